"""Finished work, kept on disk until the job is over, so that a stopped job can carry on.

The work folder holds:

    blocks/<stem>-<number>.npz     the result of a piece
    blocks/<stem>-<number>.paused  the state of one that is partly done
    functions/<stem>...            what a supervisor keeps of the user's function
    jobs/<job>                     the stems that a job has claimed

A stem is a digest of all that a file depends on, so a stale file is never found. Several jobs may be stopped in one
folder, and each keeps the files whose stems the others have claimed.
"""

import contextlib
import shutil
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Protocol, TypeVar

import numpy as np

from gamo_cli.jobs.pieces import Piece
from gamo_cli.jobs.results import Champion, Finished, NamedArrays, Paused, PieceResult
from gamo_cli.jobs.sampling import EvaluationSample
from gamo_cli.problems.failures import Failures
from gamo_cli.storage.files import atomic_write
from gamo_cli.support.arrays import Array
from gamo_cli.support.hashing import digest
from gamo_cli.support.notices import Topic, note, say
from gamo_cli.support.version import __version__

_FINISHED = ".npz"
_PAUSED = ".paused"
_NO_WORK = ".json"  # a supervisor's file of this kind only describes others, and is not worth keeping alone
_MOST_HEADER_BYTES = 2**20


class Checkpointed(Protocol):
    """Anything whose result can be saved. It is a `Piece`, if it evaluates a problem."""

    @property
    def fingerprint(self) -> str: ...

    @property
    def number(self) -> int: ...


C = TypeVar("C", bound=Checkpointed)
R = TypeVar("R", Finished, Paused)


def supervisor_folder(work: Path) -> Path:
    """Return the folder of a supervisor's files. Each one's name is a claimed stem, up to any dash or suffix."""
    return work / "functions"


class Checkpoints:
    """One job's files in a work folder."""

    def __init__(self, work: Path, job: str = "job") -> None:
        self._work = work.absolute()
        self._pieces_folder = self._work / "blocks"
        self._claims_file = self._work / "jobs" / job
        self.supervisor_folder = supervisor_folder(self._work)

    @property
    def is_begun(self) -> bool:
        """Whether this job has claimed files here, and has not cleared them."""
        return self._claims_file.exists()

    def claim(self, pieces: Iterable[Checkpointed], supervisor_stems: Iterable[str] = ()) -> None:
        """Add to the files that this job needs, so that other jobs in the folder keep them."""
        stems = {*map(_stem_of, pieces), *supervisor_stems}
        if self.is_begun:
            earlier = _read_claims(self._claims_file)
            if stems <= earlier:
                return
            stems |= earlier
        self._write_text(self._claims_file, "\n".join(stems))

    # Saving

    def save(self, piece: Checkpointed, result: PieceResult) -> None:
        arrays = _as_arrays(result)
        path = self._path(piece, _PAUSED if isinstance(result, Paused) else _FINISHED)
        with atomic_write(path, self._pieces_folder / "draft") as draft, draft.open("wb") as file:
            np.savez(file, names=list(arrays), values=_as_one_record(arrays))
        if isinstance(result, Finished):
            self._path(piece, _PAUSED).unlink(missing_ok=True)

    def write_supervisor_file(self, name: str, text: str) -> None:
        self._write_text(self.supervisor_folder / name, text)

    def _write_text(self, path: Path, text: str) -> None:
        with atomic_write(path, self._work / "draft") as draft:
            draft.write_text(text, encoding="ascii")

    def _path(self, piece: Checkpointed, suffix: str) -> Path:
        return self._pieces_folder / f"{_stem_of(piece)}-{piece.number}{suffix}"

    # Loading

    def load(self, piece: Checkpointed) -> Finished:
        """Return the saved result of a finished piece."""
        arrays = _read_arrays(self._path(piece, _FINISHED))
        champion = _take_champion(arrays)
        failures = _take_failures(arrays)
        sample = EvaluationSample.taken_from(arrays)
        return Finished(arrays, champion, failures, sample)

    def load_paused(self, piece: Checkpointed) -> Paused:
        """Return the saved state of a paused piece."""
        arrays = _read_arrays(self._path(piece, _PAUSED))
        steps_done = int(arrays.pop("steps done"))
        champion = _take_champion(arrays)
        failures = _take_failures(arrays)
        sample = EvaluationSample.taken_from(arrays)
        return Paused(arrays, steps_done, champion, failures, sample)

    def missing(self, pieces: list[C]) -> list[C]:
        """Return the pieces that have no usable result, and tell the user if some do."""
        missing = [piece for piece in pieces if _load_if_usable(piece, self.load) is None]
        done = len(pieces) - len(missing)
        if done:
            say(Topic.RESUMING, f"Carrying on: {done:,} of {len(pieces):,} blocks are already done.", blocks=done)
        return missing

    def resumed(self, piece: Piece) -> Piece:
        """Return the piece, set to carry on from where it was last paused."""
        return replace(piece, paused=_load_if_usable(piece, self.load_paused))

    # Deleting

    def drop(self, pieces: Iterable[Checkpointed], supervisor_stem: str) -> None:
        """Delete all that is saved of a function, whose values have been shown to be wrong."""
        stems = {supervisor_stem, *map(_stem_of, pieces)}
        is_work_left = self._delete(lambda stem: stem in stems)
        if not is_work_left:
            self.clear()

    def clear(self) -> None:
        """End this job: delete every file that no other job has claimed, and the folder if no work is left."""
        self._claims_file.unlink(missing_ok=True)
        claimed: set[str] = set()
        for claims_file in self._claims_file.parent.glob("*"):
            claimed |= _read_claims(claims_file)
        is_work_left = self._delete(lambda stem: stem not in claimed)
        if is_work_left:
            text = (
                f"{self._work} still holds the work of a stopped job of another experiment. To carry that on, run its "
                "command again with --force. To give it up, delete that folder."
            )
            note(Topic.SAVED_WORK, text, str(self._work))
            return
        for folder in (self._pieces_folder, self.supervisor_folder, self._claims_file.parent):
            shutil.rmtree(folder, ignore_errors=True)
        with contextlib.suppress(OSError):
            self._work.rmdir()  # unless a job of another kind has left something in it

    def _delete(self, is_unwanted: Callable[[str], bool]) -> bool:
        """Delete the files whose stems are unwanted. Return whether any of the others holds work."""
        is_work_left = False
        for file in [*self._pieces_folder.glob("*"), *self.supervisor_folder.glob("*")]:
            stem, _, _ = file.stem.partition("-")
            if is_unwanted(stem):
                with contextlib.suppress(OSError):
                    file.unlink()
            elif file.suffix != _NO_WORK:
                is_work_left = True
        return is_work_left


def _stem_of(piece: Checkpointed) -> str:
    way_of_calling = piece.problem.way_of_calling if isinstance(piece, Piece) else None
    return digest([piece.fingerprint, way_of_calling, __version__, np.__version__])


def _read_claims(file: Path) -> set[str]:
    return set(file.read_text("ascii", "ignore").split())


def _load_if_usable(piece: Checkpointed, load: Callable[[Checkpointed], R]) -> R | None:
    """Return what is saved of a piece, unless it is damaged, or let failures pass that its problem does not."""
    try:
        result = load(piece)  # which checks its CRC
    except Exception:  # however it is damaged, the cure is to compute it again
        return None
    if result.failures.count and isinstance(piece, Piece) and not piece.problem.survives_failures:
        return None
    return result


def _as_arrays(result: PieceResult) -> NamedArrays:
    """Flatten a result into the arrays that its file holds."""
    if isinstance(result, Paused):
        arrays = result.state | {"steps done": np.array(result.steps_done)}
    else:
        arrays = dict(result.arrays)
    arrays["champion_x"] = result.champion.point
    arrays["champion_cost"] = np.array(result.champion.cost)
    failures = result.failures
    if failures.evaluations:
        counts = [failures.count, failures.evaluations, failures.count_at_start, failures.evaluations_at_start]
        arrays["failure counts"] = np.array(counts)
    if failures.count:
        arrays["first failure"] = np.array(failures.first)
    return arrays | result.sample.as_arrays()


def _take_champion(arrays: NamedArrays) -> Champion:
    return Champion(arrays.pop("champion_x"), float(arrays.pop("champion_cost")))


def _take_failures(arrays: NamedArrays) -> Failures:
    if "failure counts" not in arrays:
        return Failures()
    count, evaluations, count_at_start, evaluations_at_start = arrays.pop("failure counts").tolist()
    return Failures(count, str(arrays.pop("first failure", "")), evaluations, count_at_start, evaluations_at_start)


def _as_one_record(named: NamedArrays) -> Array:
    """Pack arrays as the fields f0, f1, ... of one. numpy takes far longer over a header than over a small array."""
    arrays = list(map(np.asarray, named.values()))
    return np.array(tuple(arrays), dtype=[("", array.dtype, array.shape) for array in arrays])


def _read_arrays(path: Path) -> NamedArrays:
    with path.open("rb") as file, np.load(file, allow_pickle=False, max_header_size=_MOST_HEADER_BYTES) as saved:
        record = saved["values"]
        return {name: np.array(record[f"f{index}"]) for index, name in enumerate(saved["names"].tolist())}
