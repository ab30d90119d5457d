"""What a job remembers of a function, so that after a stop it can tell whether its saved values still hold."""

import contextlib
import itertools
import json
import math
import os
import random
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gamo_cli.objective.calling.caller import Caller, Objective
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.objective.calling.ways import Way
from gamo_cli.objective.checks.effort import agree, quietly, spread_of, while_quick
from gamo_cli.objective.checks.trial import SECONDS_FOR_A_CHECK, FunctionTrial
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path
from gamo_cli.support.version import __version__

_MOST_SAMPLES = 12
_FEWEST_CHECKED = 3


class Sample(NamedTuple):
    point: list[float]
    value: float
    seed: int | None = None  # of its noise


@dataclass
class FunctionEvidence:
    """A trial, and some of the values that were saved after it: the best, and a random few."""

    trial: FunctionTrial
    first_points: list[list[float]]
    best: Sample | None = None
    others: list[Sample] = field(default_factory=list)
    offered: int = 0
    slots: str | None = None  # see Objective. It lasts only while a job runs

    def offer(self, sample: Sample, sign: int) -> None:
        if self.best is None or sign * sample.value < sign * self.best.value:
            self.best, sample = sample, self.best or sample
        if sample == self.best or sample in self.others:
            return
        self.offered += math.isfinite(sample.value)
        # Reservoir sampling of the finite values, which take the places of any that are not.
        self.others.sort(key=lambda own: math.isinf(own.value))
        if len(self.others) < _MOST_SAMPLES:
            self.others.append(sample)
        elif math.isfinite(sample.value):
            slot = _MOST_SAMPLES - 1 if math.isinf(self.others[-1].value) else _sampler.randrange(self.offered)
            if slot < _MOST_SAMPLES:
                self.others[slot] = sample

    def forget_samples(self) -> None:
        self.best, self.others, self.offered = None, [], 0

    @property
    def samples(self) -> list[Sample]:
        return [*filter(None, [self.best]), *sorted(self.others, key=lambda own: math.isinf(own.value))]

    def change(self, objective: Objective) -> str | None:
        """What shows that the function is no longer the same. A slow one is called at only a few of the points."""
        trial = self.trial
        spread, faults, has_agreed = spread_of(trial.values), [], False
        with replace(objective, way=trial.way).loaded() as call, quietly():
            if not trial.repeats:
                return "has changed by far more than its noise" if self._is_beyond_noise(call) else None
            failed: list[Sample] = []  # they get another turn after the rest, in case the fault has passed
            for sample in itertools.chain(while_quick(self.samples, SECONDS_FOR_A_CHECK, _FEWEST_CHECKED), failed):
                point, saved, _ = sample
                try:
                    now = value_with_retries(call, sample)
                except FaultError as fault:
                    if sample in failed:
                        faults.append(fault)
                    elif math.isfinite(saved):
                        failed.append(sample)
                    continue
                if not agree(saved, now, spread, is_exact=trial.divisible or trial.noisy):
                    where = objective.arguments.shown(np.array(point))
                    return f"gave {saved:.10g} at {where}, and gives {now:.10g} there now"
                has_agreed = True
            # If it fails everywhere, the cause is likely outside it, and nothing is shown to be wrong.
            if faults and not (has_agreed and objective.survives_failures):
                faults[0].advice = "It had a value there before. When it works again, the same command carries on."
                raise call.explain(faults[0])
            if faults:
                return f"now fails at {objective.arguments.shown(np.atleast_2d(faults[0].x)[0])}, where it had a value"
            if not self._first_values_hold(call):
                return "gives other values at the points where it was first tried"
        return None

    def _is_beyond_noise(self, call: Caller) -> bool:
        """At most of the first three points, for a function whose noise cannot be drawn again."""
        points, rng = np.array(self.first_points[:3]), np.random.default_rng(0)
        readings = [np.resize(call.outcomes(points, rng)[0], len(points)) for _ in range(3)]
        gaps = np.abs(np.median(readings, axis=0) - self.trial.values[:3])
        noise = np.nanmax(np.ptp(readings, axis=0))  # a few readings of a rare or a coarse noise may show none
        return bool(noise > 0 and (gaps > 10 * noise).sum() > 1)

    def _first_values_hold(self, call: Caller) -> bool:
        trial = self.trial
        if trial.seconds_for(len(trial.values)) > SECONDS_FOR_A_CHECK:
            return True
        values = call.made(trial.first_way).outcomes(np.array(self.first_points), np.random.default_rng(0))[0]
        saved = np.array(trial.values)[: len(values)]
        worked = ~(np.isnan(saved) | np.isnan(values))
        return agree(saved[worked], values[worked], spread_of(saved), is_exact=True)


_sampler = random.Random(0)


def value_with_retries(call: Caller, saved: Sample) -> float:
    """A passing fault says nothing about a value that was saved, even if the function made an infinity of it."""
    point = np.array(saved.point)
    for each in (call, call.made(call.way.one_by_one())):
        with contextlib.suppress(FaultError):
            if math.isfinite(value := each.alone(point, saved.seed)) or value == saved.value:
                return value
    return call.alone(point, saved.seed)


@dataclass
class History:
    """Saved work is filed under its `stamp`, so a new history finds none."""

    stamp: str = field(default_factory=lambda: os.urandom(16).hex())
    evidence: dict[str, FunctionEvidence] = field(default_factory=dict)  # for each grid on which it was tried
    # The user's files that it imported, by their paths from the config: where each was, and its digest.
    modules: dict[str, tuple[str, str]] = field(default_factory=dict)

    def as_json(self) -> str:
        return json.dumps(asdict(self) | {"version": __version__})

    @classmethod
    def read(cls, path: Path) -> "History | None":
        try:
            saved = json.loads(path.read_bytes())
            history = cls(saved["stamp"], modules=saved["modules"])
            for key, own in saved["evidence"].items():
                trial = FunctionTrial(**own["trial"] | {"way": Way(*own["trial"]["way"])})
                best, others = own["best"] and Sample(*own["best"]), [Sample(*each) for each in own["others"]]
                history.evidence[key] = FunctionEvidence(trial, own["first_points"], best, others, own["offered"])
            return history if saved["version"] == __version__ else None
        except (OSError, ValueError, TypeError, KeyError, AttributeError):  # then its work is done again
            return None

    def note_modules(self, files: list[Path], folder: Path) -> None:
        for file in files:
            self.modules.setdefault(relative_path(file, folder), (str(file), _digest_of(file)))

    def change(self, objective: Objective, folder: Path) -> str | None:
        """`folder` is the one that the modules' paths start from."""
        for name, (old_place, saved) in self.modules.items():
            if (_digest_of(folder / name) or _digest_of(Path(old_place))) != saved:  # the project may have moved alone
                return f"imports {name}, which has changed"
        return next(filter(None, (own.change(objective) for own in self.evidence.values())), None)


def _digest_of(file: Path) -> str:
    try:
        return digest(file.read_bytes())
    except OSError:
        return ""
