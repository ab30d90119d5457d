"""The user's own objective function as a problem."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.objective.calling.arguments import ArgumentError, Arguments
from gamo_cli.objective.calling.caller import Noise, Objective
from gamo_cli.objective.calling.returns import FaultError
from gamo_cli.objective.checks.probes import RANDOM_POINTS, first_points, probes_of
from gamo_cli.objective.checks.trial import FunctionTrial, try_out
from gamo_cli.objective.constants import Constants, as_plain_data
from gamo_cli.objective.memory.history import FunctionEvidence, History, Sample
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.failures import Failures
from gamo_cli.problems.named import NamedVariables
from gamo_cli.reading.fields import Bits, Choice, Flag, Real
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.hashing import digest, digest_of_object
from gamo_cli.support.notices import Level, Notice, Topic, note
from gamo_cli.user_code.sources import SourceField

HISTORIES = "histories"  # in Place.found: the folder where a stopped job may have left its functions' histories
UNTRIED = "untried"  # in Place.found: only the variables are wanted, so the function is neither imported nor called
_MOST_SAMPLES_OF_NOISE = 8  # each costs a call

_GOAL = Choice("min", "max", minimise="min", minimize="min", maximise="max", maximize="max")


class UserFunction(NamedVariables):
    """Your own function, as my_model.py:cost. gamo runs that file."""

    name = "function"
    keyed = True
    tabulate = False
    may_be_infeasible = True
    later_keys = ("alignment", "cache", "on_error")

    function: SourceField
    args: Annotated[dict[str, Any], Constants()] | None = None
    bits: Bits = 16
    goal: Annotated[str, _GOAL] = "min"
    optimum: Annotated[float, Real()] | None = None
    vectorized: Flag = True
    cache: Flag = True
    on_error: Annotated[str, Choice("stop", "infeasible")] = "stop"

    _folder: Path = PrivateAttr()  # of its config
    _history: History = PrivateAttr()
    _trial_key: str = PrivateAttr()

    @model_validator(mode="after")
    def _check_names(self, info: ValidationInfo) -> "UserFunction":
        for section, names in (("variables", self.named), ("args", self.args or {})):
            for name in names:
                if name == "rng" or (section == "args" and name in self.named):
                    taken_by = "the random generator" if name == "rng" else "a variable"
                    raise self._place_of(info.context, section, name).error(f"this name is taken by {taken_by}")
        return self

    def _place_of(self, place: Place | None, section: str, name: str) -> Place:
        return (place or Place()).inside(None, section).inside(getattr(self, section), name)

    @model_validator(mode="after")
    def _try_it(self, info: ValidationInfo) -> "UserFunction":
        place: Place = info.context or Place()
        self._folder = place.folder.absolute()
        if UNTRIED in place.found:
            return self
        asked = self.vectorized if "vectorized" in self.model_fields_set else None
        self._trial_key = digest([self.cache_name, self.level_counts, digest(first_points(self).tobytes()), asked])
        try:
            self._history = place.once(self.cache_name, lambda: self._earlier_history(place.found.get(HISTORIES)))
            if self._trial_key not in self._history.evidence:
                self._first_trial(asked)
        except InputError as error:
            if isinstance(error, ArgumentError) and error.key:
                raise self._place_of(place, *error.key).error(str(error)) from None
            raise ParameterError("function", str(error)) from error
        self.settle("vectorized", self.trial.vectorized)
        return self

    def _earlier_history(self, folder: Path | None) -> History:
        earlier = History.read(folder / f"{self.cache_name}.json") if folder else None
        if earlier and (change := earlier.change(self._untried(), self._folder)):
            note(
                Topic.SAVED_WORK,
                f"'{self.function.name}' {change}. So what a stopped job saved of it is not used.",
                self.function.name,
            )
            return History()
        if earlier and not all(own.trial.repeats for own in earlier.evidence.values()):
            note(
                Topic.SAVED_WORK,
                f"'{self.function.name}' has noise that does not come from rng, which would hide a small change in its "
                f"data. If that has changed since the job stopped, delete {folder and folder.parent}.",
                self.function.name,
            )
        return earlier or History()

    def _first_trial(self, asked: bool | None) -> None:
        probes = probes_of(self)
        trial = try_out(self._untried(), probes, asked)
        self._history.evidence[self._trial_key] = FunctionEvidence(trial, probes.first.tolist())
        best = int(np.nanargmin([*(self.sign * np.array(trial.values)), np.inf])) % len(trial.values)
        is_as_tried = trial.way == trial.first_way
        self.remember(
            Sample(probes.first[best].tolist(), trial.values[best]), is_repeatable=is_as_tried and not self.noisy
        )
        self.note_modules()

    def remember(self, sample: Sample, is_repeatable: bool) -> None:
        """A value that is saved, by which to tell later whether the function has changed."""
        evidence = self.evidence
        if not is_repeatable:  # then it is evaluated again, with a fixed noise
            is_known = any(own.point == sample.point for own in evidence.samples)
            if is_known or evidence.offered >= _MOST_SAMPLES_OF_NOISE or not self.trial.repeats:
                return
            with contextlib.suppress(FaultError), self.objective.loaded() as call:
                evidence.offer(sample._replace(value=call.alone(np.array(sample.point))), self.sign)
        elif not math.isnan(sample.value):
            evidence.offer(sample, self.sign)

    def note_modules(self) -> None:
        self._history.note_modules(self.function.other_files(), self._folder)

    @property
    def history(self) -> History:
        return self._history

    @cached_property
    def evidence(self) -> FunctionEvidence:
        return self._history.evidence[self._trial_key]

    @cached_property
    def rechecked(self) -> set[str]:
        """The samples that have held. Each round of a tuning would pay for them again."""
        return set()

    @property
    def trial(self) -> FunctionTrial:
        return self.evidence.trial

    @property
    def trial_key(self) -> str:
        """A digest of all that the trial depends on."""
        return self._trial_key

    @cached_property
    def cache_name(self) -> str:
        """The same for problems that differ only in where they call the function, or in what counts as a hit."""
        meanings = [[name, bool(own.integer), repr(own.choice), own.count] for name, own in self.named.items()]
        function = [self.function.fingerprint(strict=True), self.function.reference(self._folder)]
        args = self.args and [digest_of_object(dict(self.args)), repr(as_plain_data(self.args))]
        return digest([*function, self.goal, meanings, args])

    @property
    def saved_name(self) -> str:
        """What its saved values are filed under. It changes when they are shown to be stale or wrong."""
        return f"{self.cache_name}-{self._history.stamp}"

    @property
    def survives_failures(self) -> bool:
        return self.on_error == "infeasible"

    def _untried(self) -> Objective:
        return Objective(
            self.function, Arguments(self.named, dict(self.args or {})), self.maximise, self.survives_failures
        )

    @property
    def objective(self) -> Objective:
        return replace(self._untried(), way=self.trial.way, slots=self.evidence.slots)

    def notes(self) -> Iterator[Notice]:
        name = self.function.name
        for reason in self.trial.notes:
            yield Notice(Level.NOTE, Topic.CALLING, f"'{name}' {reason}", name)

    def caveats(self, generations: int) -> Iterator[Notice]:
        yield from super().caveats(generations)
        if not self.trial.repeats:
            text = (
                f"'{self.function.name}' gives different values for the same points, so results will not repeat. "
                "Give it an argument named rng, and draw its noise from that."
            )
            yield Notice(Level.WARNING, Topic.CALLING, text, self.function.name)

    def random_values(self) -> Array:
        return np.array(self.trial.values + self.trial.random_values)

    def values_for_spread(self) -> Array:
        """They are kept with the trial, so that a stopped job need not find them again."""
        if len(self.trial.random_values) < RANDOM_POINTS:
            points = self.random_points(RANDOM_POINTS, seed=1)
            self.trial.random_values = self.values(points, np.random.default_rng(0)).tolist()
        return np.array(self.trial.random_values)

    @property
    def maximise(self) -> bool:
        return self.goal == "max"

    @property
    def noisy(self) -> bool:
        return self.trial.noisy

    @property
    def way_of_calling(self) -> tuple[object, ...]:
        return tuple(self.trial.way)

    def default_title(self) -> str:
        return self.function.name

    def noise_for(self, count: int, rng: np.random.Generator) -> Noise:
        if not self.trial.takes_rng:
            return None
        return rng if self.trial.way.in_batches else rng.bit_generator.random_raw(count)

    @contextlib.contextmanager
    def evaluator(self, failures: Failures | None = None) -> Iterator[Evaluate]:
        takes_rng = self.trial.takes_rng

        def evaluate(points: Array, rng: np.random.Generator) -> Array:
            values, faults = call.outcomes(points.T, self.noise_for(points.shape[1], rng) if takes_rng else None)
            if faults:
                whats = [call.survived(faults[row]) for row in sorted(faults)]
                self.count_failures(values, points.T, whats[0], failures or Failures())
            return values

        with self.objective.loaded() as call:
            yield evaluate

    def count_failures(self, values: Array, points: Array, first: str, failures: Failures) -> None:
        """Makes each NaN infeasible. `first` is what went wrong at the first of them."""
        has_failed = np.isnan(values)
        where = "" if failures.count else self.objective.arguments.shown(points[has_failed.argmax()])
        failures.add(int(has_failed.sum()), f"At {where}, it {first}")
        values[has_failed] = self.sign * np.inf

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        with self.evaluator() as evaluate:
            return evaluate(points, rng)

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def batch_limit(self) -> int:
        return 4096 if self.vectorized else 256

    def seconds_for(self, points: float) -> float:
        return self.trial.seconds_for(points)

    def parameters(self) -> dict[str, Any]:
        plain = {
            "variables": {name: own.as_config() for name, own in self.named.items()},
            "args": as_plain_data(self.args),
        }
        return super().parameters() | {key: value for key, value in plain.items() if value}

    def identity(self) -> dict[str, Any]:
        identity = _as_it_affects_values(super().identity()) | {"function": self.function.name}
        return identity | ({"order of variables": list(self.named)} if self.named else {})

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        # Its values stand for the data files that it reads. Rounded, since another processor may give other digits.
        values = digest([f"{value:.9e}" for value in self.trial.values] if self.trial.repeats else None)
        code = self.saved_name if strict else self.function.fingerprint()
        return _as_it_affects_values(super().fingerprint(strict)) | {
            "function's code": code,
            "function's values": values,
        }

    def as_config(self, folder: Path) -> dict[str, Any]:
        config = super().as_config(folder) | {"function": self.function.reference(folder)}
        if "vectorized" not in self.model_fields_set:  # written out, it would turn off the checks of its batches
            del config["vectorized"]
        return config


def _as_it_affects_values(parameters: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in parameters.items() if key not in ("cache", "on_error")}
