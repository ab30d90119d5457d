"""A function's trial, and a few of the values that it gave afterwards."""

import math
import random
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gamo_cli.objective.checks.trial import FunctionTrial
from gamo_cli.objective.close_looks import CloseLook

_MOST_OTHERS = 12

_sampler = random.Random(0)


class Sample(NamedTuple):
    """A value that the function gave."""

    point: list[float]
    value: float
    seed: int | None = None  # of its noise


@dataclass
class FunctionEvidence:
    """A trial, and some of the values that were saved after it: the best, and a random few.

    Problems that differ in nothing that the trial depends on share one of these.
    """

    trial: FunctionTrial
    first_points: list[list[float]]
    best: Sample | None = None
    others: list[Sample] = field(default_factory=list)
    offered: int = 0  # how many finite values have been candidates for `others`
    slots_folder: str | None = None  # see Objective. It is set only while a job runs, and is not saved
    # Some best points, and what a call at each showed, so that a slow function is not called again. It is not saved.
    close_looks: dict[tuple[float, ...], CloseLook] = field(default_factory=dict)
    audited: dict[int, int] = field(default_factory=dict)  # how much of each piece's sample. It is not saved

    @property
    def samples(self) -> list[Sample]:
        """All that are kept, with the best first and the infinite last."""
        others = sorted(self.others, key=_is_infinite)
        if self.best is None:
            return others
        return [self.best, *others]

    def offer(self, sample: Sample, sign: int) -> None:
        """Keep a sample if it is the best so far, or else by chance. `sign` turns a value into a cost."""
        if self.best is not None and not sign * sample.value < sign * self.best.value:
            self._offer_to_others(sample)
            return
        former_best = self.best
        self.best = sample
        if former_best is not None:
            self._offer_to_others(former_best)

    def _offer_to_others(self, sample: Sample) -> None:
        """Sample the finite values evenly, as a reservoir does. They take the places of any that are not finite."""
        if sample == self.best or sample in self.others:
            return
        is_finite = math.isfinite(sample.value)
        if is_finite:
            self.offered += 1
        self.others.sort(key=_is_infinite)
        if len(self.others) < _MOST_OTHERS:
            self.others.append(sample)
        elif is_finite and _is_infinite(self.others[-1]):
            self.others[-1] = sample
        elif is_finite:
            place = _sampler.randrange(self.offered)
            if place < _MOST_OTHERS:
                self.others[place] = sample

    def forget_samples(self) -> None:
        self.best = None
        self.others = []
        self.offered = 0
        self.close_looks = {}
        self.audited = {}

    def as_plain_data(self) -> dict[str, Any]:
        return {
            "trial": self.trial.as_plain_data(),
            "first_points": self.first_points,
            "best": self.best,
            "others": self.others,
            "offered": self.offered,
        }

    @classmethod
    def from_plain_data(cls, saved: dict[str, Any]) -> "FunctionEvidence":
        return cls(
            trial=FunctionTrial.from_plain_data(saved["trial"]),
            first_points=saved["first_points"],
            best=Sample(*saved["best"]) if saved["best"] else None,
            others=[Sample(*fields) for fields in saved["others"]],
            offered=saved["offered"],
        )


def _is_infinite(sample: Sample) -> bool:
    return math.isinf(sample.value)
