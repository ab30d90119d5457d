"""Finished work, kept on disk until the job is over, so that a stopped job can carry on."""

import contextlib
import json
import logging
import os
import shutil
from dataclasses import asdict, replace
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from gamo_cli.experiments.pieces import Piece, Result, is_paused
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.problems.user.trial import Trial
from gamo_cli.support.hashing import digest
from gamo_cli.support.version import __version__

_SECONDS_WORTH_KEEPING_A_TRIAL = 0.2  # for one call

logger = logging.getLogger(__name__)


class Saved(Protocol):
    @property
    def fingerprint(self) -> str: ...

    @property
    def number(self) -> int: ...


S = TypeVar("S", bound=Saved)


class Checkpoints:
    def __init__(self, work: Path) -> None:
        self._work = work = work.absolute()
        self._pieces = work / "blocks"
        self._function = work / "function"
        self._trials = self._function / f"trials-{__version__}.json"

    def value_log(self, problems: list[UserFunction]) -> Path:
        """Named after the functions' code and values, so that a change to their data starts a new one."""
        functions = [problem.function_fingerprint(strict=True) for problem in problems]
        return self._function / f"{digest([sorted(set(map(digest, functions))), __version__])}.sqlite"

    def _path(self, piece: Saved, unfinished: bool = False) -> Path:
        """Named after all that the piece depends on, so a stale one is never found."""
        inputs = [piece.fingerprint, __version__, np.__version__]
        return self._pieces / f"{digest(inputs)}-{piece.number}.{'paused' if unfinished else 'npz'}"

    def save(self, piece: Saved, result: Result) -> None:
        self._pieces.mkdir(parents=True, exist_ok=True)
        draft = self._pieces / "draft"
        try:
            with draft.open("wb") as file:
                np.savez(file, **result)  # type: ignore[arg-type]
            os.replace(draft, self._path(piece, is_paused(result)))
        finally:
            draft.unlink(missing_ok=True)
        if not is_paused(result):
            self._path(piece, unfinished=True).unlink(missing_ok=True)

    def load(self, piece: Saved, unfinished: bool = False) -> Result:
        with self._path(piece, unfinished).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return dict(arrays)

    def _load_if_whole(self, piece: Saved, unfinished: bool) -> Result:
        """Reading it checks each array's CRC."""
        try:
            return self.load(piece, unfinished)
        except Exception:  # however it is damaged, the cure is to compute it again
            return {}

    def missing(self, pieces: list[S]) -> list[S]:
        left = [piece for piece in pieces if not self._load_if_whole(piece, unfinished=False)]
        if len(left) < len(pieces):
            logger.info("Carrying on: %s of %s blocks are already done.", len(pieces) - len(left), len(pieces))
        return left

    def resumed(self, piece: Piece) -> Piece:
        """The piece, from where it was last paused."""
        state = self._load_if_whole(piece, unfinished=True)
        return replace(piece, paused=state) if is_paused(state) else piece

    def save_trials(self, problems: list[UserFunction]) -> None:
        slow = (problem for problem in problems if problem.seconds_for(1) > _SECONDS_WORTH_KEEPING_A_TRIAL)
        if trials := {problem.trial_key: asdict(problem.trial) for problem in slow}:
            self._function.mkdir(parents=True, exist_ok=True)
            self._trials.write_text(json.dumps(trials), encoding="utf-8")

    def trials(self) -> dict[str, Trial]:
        with contextlib.suppress(OSError, ValueError, TypeError, AttributeError):
            return {key: Trial(**trial) for key, trial in json.loads(self._trials.read_bytes()).items()}
        return {}

    def clear(self) -> None:
        for folder in (self._pieces, self._function):
            shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            self._work.rmdir()  # unless another job has left something in it
