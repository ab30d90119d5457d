"""Keeping a sample of the evaluations that a piece makes, so that they can be audited.

They are picked beforehand, by their positions in the order of the piece's evaluations. So the sample is the same
wherever the piece runs, and however often it pauses.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from gamo_cli.problems.base import Evaluate
from gamo_cli.support.arrays import Array


class SamplePick(NamedTuple):
    """An evaluation that is to be kept."""

    position: int
    rows: int  # how many rows of its batch to keep, with its own


@dataclass(frozen=True)
class SamplePlan:
    """Which of a piece's evaluations to keep."""

    picks: tuple[SamplePick, ...]
    early_count: int = 0  # the first so many are audited as soon as they have been made


class SampledEvaluation(NamedTuple):
    """One point's evaluation in a batch."""

    rows: Array  # (rows, variables): the point, and then any others of its batch
    value: float
    batch_size: int


@dataclass
class EvaluationSample:
    """The evaluations that have been kept of one piece."""

    evaluations: list[SampledEvaluation] = field(default_factory=list)
    position: int = 0  # how many the piece has made

    def copy(self) -> "EvaluationSample":
        return EvaluationSample(list(self.evaluations), self.position)

    def recording(self, evaluate: Evaluate, plan: SamplePlan | None) -> Evaluate:
        """Return `evaluate`, made to add the planned evaluations to this sample."""
        if plan is None:
            return evaluate
        waiting = sorted((pick for pick in plan.picks if pick.position >= self.position), reverse=True)

        def evaluate_and_record(points: Array, rng: np.random.Generator, *numbers: list[Array]) -> Array:
            values = evaluate(points, rng, *numbers)  # see EvaluateInFull
            start = self.position
            self.position += len(values)
            while waiting and waiting[-1].position < self.position:
                pick = waiting.pop()
                self._keep(points, values, pick.position - start, pick.rows)
            return values

        return evaluate_and_record

    def _keep(self, points: Array, values: Array, row: int, count: int) -> None:
        batch_size = len(values)
        rows = np.arange(row, row + min(count, batch_size)) % batch_size
        self.evaluations.append(SampledEvaluation(points.T[rows], float(values[row]), batch_size))

    def as_arrays(self) -> dict[str, Array]:
        """Return what a checkpoint holds of it, which is nothing if no sample was planned."""
        arrays = {"sample position": np.array(self.position)} if self.position else {}
        if self.evaluations:
            rows, values, batch_sizes = zip(*self.evaluations, strict=True)
            arrays["sampled rows"] = np.concatenate(rows)
            arrays["sampled row counts"] = np.array(list(map(len, rows)))
            arrays["sampled values"] = np.array(values)
            arrays["sampled batch sizes"] = np.array(batch_sizes)
        return arrays

    @classmethod
    def taken_from(cls, arrays: dict[str, Array]) -> "EvaluationSample":
        """Return the sample in a checkpoint's arrays, and remove it from them."""
        position = int(arrays.pop("sample position", 0))
        if "sampled rows" not in arrays:
            return cls([], position)
        ends = arrays.pop("sampled row counts").cumsum()
        rows = np.split(arrays.pop("sampled rows"), ends[:-1])
        values = arrays.pop("sampled values").tolist()
        batch_sizes = arrays.pop("sampled batch sizes").tolist()
        return cls(list(map(SampledEvaluation, rows, values, batch_sizes)), position)
