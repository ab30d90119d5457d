"""Finished work, kept on disk until the job is over, so that a stopped job can carry on."""

import contextlib
import json
import os
import shutil
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np

from gamo_cli.experiments.blocks import Block, BlockResult
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.problems.user.trial import Trial
from gamo_cli.support.hashing import digest
from gamo_cli.support.version import __version__

_SECONDS_WORTH_KEEPING_A_TRIAL = 0.2  # for one call


class Checkpoints:
    def __init__(self, work: Path) -> None:
        work = work.absolute()
        self._blocks = work / "blocks"
        self._function = work / "function"
        self._trials = self._function / f"trials-{__version__}.json"

    def value_log(self, problems: list[UserFunction]) -> Path:
        """Named after the functions' code and values, so that a change to their data starts a new one."""
        functions = [problem.function_fingerprint(strict=True) for problem in problems]
        return self._function / f"{digest([sorted(set(map(digest, functions))), __version__])}.sqlite"

    def _path(self, block: Block, is_paused: bool = False) -> Path:
        """Named after all that the block depends on, so a stale one is never found."""
        inputs = [block.cell.fingerprint, block.save_runs, block.trace, __version__, np.__version__]
        return self._blocks / f"{digest(inputs)}-{block.number}.{'paused' if is_paused else 'npz'}"

    def save(self, block: Block, result: BlockResult) -> None:
        self._blocks.mkdir(parents=True, exist_ok=True)
        draft = self._blocks / "draft"
        try:
            with draft.open("wb") as file:
                np.savez(file, **result)  # type: ignore[arg-type]
            os.replace(draft, self._path(block, Block.is_paused(result)))
        finally:
            draft.unlink(missing_ok=True)
        if block.paused and not Block.is_paused(result):
            self._path(block, is_paused=True).unlink(missing_ok=True)

    def load(self, block: Block, is_paused: bool = False) -> BlockResult:
        with self._path(block, is_paused).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return dict(arrays)

    def _load_if_whole(self, block: Block, is_paused: bool) -> BlockResult:
        """Reading it checks each array's CRC."""
        try:
            return self.load(block, is_paused)
        except Exception:  # however it is damaged, the cure is to compute it again
            return {}

    def has(self, block: Block) -> bool:
        return "curve_cost" in self._load_if_whole(block, is_paused=False)

    def resumed(self, block: Block) -> Block:
        """The block, from where it was last paused."""
        state = self._load_if_whole(block, is_paused=True)
        return replace(block, paused=state) if Block.is_paused(state) else block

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
        for folder in (self._blocks, self._function):
            shutil.rmtree(folder, ignore_errors=True)
