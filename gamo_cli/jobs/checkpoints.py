"""Finished work, kept on disk until the job is over, so that a stopped job can carry on."""

import contextlib
import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems.failures import Failures
from gamo_cli.storage.files import atomic_write
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Topic, note, say
from gamo_cli.support.version import __version__

FUNCTIONS = "functions"


class Checkpointed(Protocol):
    @property
    def fingerprint(self) -> str: ...

    @property
    def number(self) -> int: ...


S = TypeVar("S", bound=Checkpointed)
R = TypeVar("R", Finished, Paused)


class Checkpoints:
    """Several jobs may be stopped in one folder. Each lists the files that it needs, and the others keep them."""

    def __init__(self, work: Path, job: str = "job") -> None:
        self._work = work = work.absolute()
        self._pieces, self._functions, self._list = work / "blocks", work / FUNCTIONS, work / "jobs" / job

    def value_log(self, problem: UserFunction) -> Path:
        return self._functions / f"{problem.saved_name}.sqlite"

    def _stem(self, piece: Checkpointed) -> str:
        """From all that the piece depends on, so a stale one is never found."""
        function = _function_of(piece)
        return digest([piece.fingerprint, function and function.trial.way, __version__, np.__version__])

    def _path(self, piece: Checkpointed, unfinished: bool = False) -> Path:
        return self._pieces / f"{self._stem(piece)}-{piece.number}.{'paused' if unfinished else 'npz'}"

    def claim(self, pieces: Iterable[Checkpointed], functions: list[UserFunction]) -> None:
        stems = {*map(self._stem, pieces), *(function.cache_name for function in functions)}
        earlier = self._list.read_text("ascii", "ignore").split() if self.is_begun else []
        _replace(self._list, "\n".join({*stems, *earlier}))

    @property
    def is_begun(self) -> bool:
        return self._list.exists()

    def save_history(self, problem: UserFunction) -> None:
        _replace(self._functions / f"{problem.cache_name}.json", problem.history.as_json())

    def save(self, piece: Checkpointed, result: PieceResult) -> None:
        arrays = _as_arrays(result)
        path = self._path(piece, unfinished=isinstance(result, Paused))
        with atomic_write(path, self._pieces / "draft") as draft, draft.open("wb") as file:
            np.savez(file, names=list(arrays), values=_as_one_record(arrays))
        if isinstance(result, Finished):
            self._path(piece, unfinished=True).unlink(missing_ok=True)

    def load(self, piece: Checkpointed) -> Finished:
        """Return the saved result of a finished piece."""
        arrays = self._read(piece, unfinished=False)
        champion = _take_champion(arrays)
        failures = _take_failures(arrays)
        return Finished(arrays, champion, failures)

    def load_paused(self, piece: Checkpointed) -> Paused:
        """Return the saved state of a paused piece."""
        arrays = self._read(piece, unfinished=True)
        steps_done = int(arrays.pop("steps done"))
        champion = _take_champion(arrays)
        failures = _take_failures(arrays)
        return Paused(arrays, steps_done, champion, failures)

    def _read(self, piece: Checkpointed, unfinished: bool) -> NamedArrays:
        with (
            self._path(piece, unfinished).open("rb") as file,
            np.load(file, allow_pickle=False, max_header_size=2**20) as arrays,
        ):
            values = arrays["values"]
            return {name: np.array(values[f"f{place}"]) for place, name in enumerate(arrays["names"].tolist())}

    def _load_if_whole(self, piece: Checkpointed, load: Callable[[Checkpointed], R]) -> R | None:
        """Reading it checks its CRC."""
        try:
            result = load(piece)
        except Exception:  # however it is damaged, the cure is to compute it again
            return None
        function = _function_of(piece)
        return None if function and result.failures.count and not function.survives_failures else result

    def missing(self, pieces: list[S]) -> list[S]:
        left = [piece for piece in pieces if not self._load_if_whole(piece, self.load)]
        if len(left) < len(pieces):
            say(
                Topic.RESUMING,
                f"Carrying on: {len(pieces) - len(left):,} of {len(pieces):,} blocks are already done.",
                blocks=len(pieces) - len(left),
            )
        return left

    def resumed(self, piece: Piece) -> Piece:
        """The piece, from where it was last paused."""
        return replace(piece, paused=self._load_if_whole(piece, self.load_paused))

    def drop(self, problem: UserFunction, pieces: Iterable[Checkpointed]) -> None:
        """All that is saved of a function, whose values have been shown to be wrong."""
        if not self._delete({problem.cache_name, *map(self._stem, pieces)}.__contains__):
            self.clear()

    def _delete(self, is_unwanted: Callable[[str], bool]) -> bool:
        """Returns whether any work is left."""
        is_left = False
        for file in [*self._pieces.glob("*"), *self._functions.glob("*")]:
            if is_unwanted(file.stem.split("-")[0]):
                with contextlib.suppress(OSError):
                    file.unlink()
            else:
                is_left |= file.suffix != ".json"
        return is_left

    def clear(self) -> None:
        self._list.unlink(missing_ok=True)
        needed = {stem for file in self._list.parent.glob("*") for stem in file.read_text("ascii", "ignore").split()}
        if self._delete(lambda stem: stem not in needed):
            note(
                Topic.SAVED_WORK,
                f"{self._work} still holds the work of a stopped job of another experiment. To carry that on, run its "
                "command again with --force. To give it up, delete that folder.",
                str(self._work),
            )
            return
        for folder in (self._pieces, self._functions, self._list.parent):
            shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            self._work.rmdir()  # unless a job of another kind has left something in it


def _as_arrays(result: PieceResult) -> NamedArrays:
    """Flatten a result into the arrays that its file holds."""
    if isinstance(result, Paused):
        arrays = result.state | {"steps done": np.array(result.steps_done)}
    else:
        arrays = dict(result.arrays)
    arrays["champion_x"] = result.champion.point
    arrays["champion_cost"] = np.array(result.champion.cost)
    if result.failures.count:
        arrays["failures"] = np.array(result.failures.count)
        arrays["first failure"] = np.array(result.failures.first)
    return arrays


def _take_champion(arrays: NamedArrays) -> Champion:
    return Champion(arrays.pop("champion_x"), float(arrays.pop("champion_cost")))


def _take_failures(arrays: NamedArrays) -> Failures:
    return Failures(int(arrays.pop("failures", 0)), str(arrays.pop("first failure", "")))


def _as_one_record(named: NamedArrays) -> Array:
    """numpy takes far longer over each array's header than over a small array's content."""
    arrays = list(map(np.asarray, named.values()))
    return np.array(tuple(arrays), dtype=[("", array.dtype, array.shape) for array in arrays])


def _function_of(piece: Checkpointed) -> UserFunction | None:
    return piece.problem if isinstance(piece, Piece) and isinstance(piece.problem, UserFunction) else None


def _replace(path: Path, text: str) -> None:
    with atomic_write(path, path.parent.parent / "draft") as draft:
        draft.write_text(text, encoding="ascii")
