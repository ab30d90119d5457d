"""The user's own objective function as a problem."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import astuple, replace
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from pydantic import PrivateAttr, ValidationInfo, model_validator

from gamo_cli.jobs.supervision import Supervised, Supervisor
from gamo_cli.objective.args_field import Constants, as_plain_data
from gamo_cli.objective.calling.arguments import Arguments
from gamo_cli.objective.calling.caller import Caller, Noise, Objective, fixed_noise
from gamo_cli.objective.calling.faults import FaultError
from gamo_cli.objective.calling.signatures import RNG
from gamo_cli.objective.calling.ways import WayAsWritten
from gamo_cli.objective.checks.effort import quietly
from gamo_cli.objective.checks.probes import RANDOM_POINTS, first_points, random_probes
from gamo_cli.objective.checks.trial import FunctionTrial
from gamo_cli.objective.close_looks import CloseLook, look_at_last_call
from gamo_cli.objective.findings import Suspicion
from gamo_cli.objective.listed_args import warnings_of_listed_seeds
from gamo_cli.objective.margin_field import Margins
from gamo_cli.objective.memory.evidence import FunctionEvidence, Sample
from gamo_cli.objective.memory.history import History
from gamo_cli.objective.repairs import Repair, can_change_its_point
from gamo_cli.problems.base import Evaluate
from gamo_cli.problems.failures import Failures
from gamo_cli.problems.named import NamedVariables
from gamo_cli.reading.fields import Bits, Choice, Flag, Real
from gamo_cli.reading.places import Place
from gamo_cli.support.arrays import Array
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.hashing import digest, digest_of_object
from gamo_cli.support.notices import Level, Notice, Topic, warn
from gamo_cli.user_code.sources import SourceField

_MOST_SAMPLES_OF_NOISE = 8  # each costs a call
_MOST_POINTS_IN_BATCHES = 4096  # in one generation of a block
_MOST_POINTS_ONE_BY_ONE = 256
_KEYS_THAT_SEED_NOTHING = ("cache", "on_error", "as_lists")

_GOAL = Choice("min", "max", minimise="min", minimize="min", maximise="max", maximize="max")


class UserFunction(NamedVariables, Supervised):
    """Your own function, as my_model.py:cost. gamo runs that file."""

    # Validating one runs none of the user's code, and gives only its variables and settings. It can be evaluated or
    # fingerprinted once `loading.FunctionLoader` has given it a trial.

    name = "function"
    keyed = True  # a config chooses it by the key `function`, and not by `name`
    tabulate = False  # gamo must not call it ahead of time at every point of its grid
    may_be_infeasible = True
    later_keys = ("alignment", "cache", "on_error", "constrained")  # stored only when they are set

    function: SourceField
    args: Annotated[dict[str, Any], Constants()] | None = None
    bits: Bits = 16
    goal: Annotated[str, _GOAL] = "min"
    constrained: Flag = False
    margin: Annotated[Any, Margins()] | None = None
    optimum: Annotated[float, Real()] | None = None
    vectorized: Flag = True  # if the config leaves it out, the trial decides, and `adopt_history` fills it in
    as_lists: Flag | None = None  # if the config leaves it out, lists are used if only they work
    cache: Flag = True
    on_error: Annotated[str, Choice("stop", "infeasible")] = "stop"

    _config_folder: Path = PrivateAttr()
    _history: History = PrivateAttr()

    # What the config says

    @model_validator(mode="after")
    def _check_names(self, info: ValidationInfo) -> "UserFunction":
        place = info.context or Place()
        if RNG in self.named:
            raise self.place_of(place, "variables", RNG).error("this name is taken by the random generator")
        for name in self.args or {}:
            if name == RNG:
                raise self.place_of(place, "args", name).error("this name is taken by the random generator")
            if name in self.named:
                raise self.place_of(place, "args", name).error("this name is taken by a variable")
        return self

    @model_validator(mode="after")
    def _check_lists(self) -> "UserFunction":
        if self.as_lists and self.way_as_written.vectorized:
            raise ParameterError("as_lists", "a list holds one point, so leave out vectorized: true")
        return self

    @model_validator(mode="after")
    def _check_margin(self) -> "UserFunction":
        if self.margin is not None and not self.constrained:
            raise ParameterError("margin", "it is added to the constraints, so it needs constrained: true")
        return self

    @model_validator(mode="after")
    def _keep_config_folder(self, info: ValidationInfo) -> "UserFunction":
        self._config_folder = (info.context or Place()).folder.absolute()
        return self

    def place_of(self, entry_place: Place, section: str, name: str) -> Place:
        """Return where a name was written in the entry's `section`, which is "variables" or "args"."""
        return entry_place.inside(None, section).inside(getattr(self, section), name)

    @property
    def config_folder(self) -> Path:
        return self._config_folder

    @property
    def way_as_written(self) -> WayAsWritten:
        vectorized = self.vectorized if "vectorized" in self.model_fields_set else None
        return WayAsWritten(vectorized, self.as_lists)

    @property
    def maximise(self) -> bool:
        return self.goal == "max"

    @property
    def has_constraints(self) -> bool:
        return self.constrained

    def margins(self, constraints: int) -> Array:
        return np.resize(self.margin or 0.0, constraints)

    @property
    def survives_failures(self) -> bool:
        return self.on_error == "infeasible"

    @property
    def arguments(self) -> Arguments:
        return Arguments(self.named, dict(self.args or {}))

    @property
    def untried_objective(self) -> Objective:
        """The function, with no knowledge of how to call it."""
        return Objective(
            self.function,
            self.arguments,
            self.maximise,
            self.survives_failures,
            constrained=self.constrained,
            margin=self.margin,
        )

    def default_title(self) -> str:
        return self.function.name

    def best_value(self, gene_bits: int) -> float | None:
        return self.optimum

    def parameters(self) -> dict[str, Any]:
        parameters = super().parameters()
        if self.named:
            parameters["variables"] = {name: variable.as_config() for name, variable in self.named.items()}
        if self.args:
            parameters["args"] = as_plain_data(self.args)
        return parameters

    def as_config(self, folder: Path) -> dict[str, Any]:
        config = super().as_config(folder) | {"function": self.function.reference(folder)}
        if self.way_as_written.vectorized is None:  # written out, it would turn off the checks of its batches
            del config["vectorized"]
        return config

    # The names under which it is known, from the broadest to the narrowest

    @cached_property
    def history_name(self) -> str:
        """A digest that is the same for problems that differ only in their grids, or in what counts as a hit."""
        code = self.function.fingerprint(strict=True)
        reference = self.function.reference(self._config_folder)
        meanings = [
            [name, bool(variable.integer), repr(variable.choice), variable.count]
            for name, variable in self.named.items()
        ]
        args: object = self.args
        if self.args:
            args = [digest_of_object(dict(self.args)), repr(as_plain_data(self.args))]
        parts = [code, reference, self.goal, meanings, args]
        if self.constrained:
            parts += ["constrained", self.margin]
        return digest(parts)

    @property
    def saved_name(self) -> str:
        """What its saved values are filed under. It changes when they are shown to be stale or wrong."""
        return f"{self.history_name}-{self._history.stamp}"

    @cached_property
    def trial_key(self) -> str:
        """A digest that is the same for problems that share one trial."""
        points = digest(first_points(self).tobytes())
        return digest([self.history_name, self.level_counts, points, astuple(self.way_as_written), self.on_error])

    def identity(self) -> dict[str, Any]:
        identity = _as_it_seeds(super().identity())
        identity["function"] = self.function.name
        if self.named:
            identity["order of variables"] = list(self.named)
        return identity

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        # Its values stand for the data files that it reads. Rounded, since another processor may give other digits.
        do_first_values_repeat = self.trial.repeats or self.trial.has_rare_noise
        values = [f"{value:.9e}" for value in self.trial.values] if do_first_values_repeat else None
        code = self.saved_name if strict else self.function.fingerprint()
        fingerprint = _as_it_seeds(super().fingerprint(strict))
        fingerprint["vectorized"] = self.trial.vectorized  # a correction of the way makes no other experiment
        if self.trial.way.takes_lists:  # whether the config or the trial chose them
            fingerprint["as_lists"] = True
        return fingerprint | {"function's code": code, "function's values": digest(values)}

    # What its trial found

    def adopt_history(self, history: History) -> None:
        """Take the history that holds this problem's trial, which makes it ready to be evaluated."""
        self._history = history
        self.settle("vectorized", self.trial.vectorized and not self.trial.is_seeded_as_single)

    @property
    def history(self) -> History:
        return self._history

    @cached_property
    def evidence(self) -> FunctionEvidence:
        return self._history.evidence[self.trial_key]

    @property
    def trial(self) -> FunctionTrial:
        return self.evidence.trial

    @property
    def objective(self) -> Objective:
        """The function, and the way to call it."""
        return replace(self.trial.applied_to(self.untried_objective), slots_folder=self.evidence.slots_folder)

    @property
    def way_of_calling(self) -> tuple[object, ...]:
        return self.trial.way.as_plain_data()

    @property
    def noisy(self) -> bool:
        return self.trial.noisy

    def batch_limit(self) -> int:
        return _MOST_POINTS_IN_BATCHES if self.vectorized else _MOST_POINTS_ONE_BY_ONE

    def seconds_for(self, points: float) -> float:
        return self.trial.seconds_for(points)

    def notes(self) -> Iterator[Notice]:
        name = self.function.name
        for finding in self.trial.notes:
            yield Notice(Level.NOTE, Topic.CALLING, f"'{name}' {finding}", name)
        for suspicion in self.trial.warnings.values():
            yield Notice(Level.WARNING, Topic.CALLING, f"'{name}' {suspicion}", name)

    def caveats(self, generations: int) -> Iterator[Notice]:
        yield from super().caveats(generations)
        for text in warnings_of_listed_seeds(self.arguments.constants):
            yield Notice(Level.WARNING, Topic.SETTING, text, self.function.name)
        if not self.trial.repeats:
            text = (
                f"'{self.function.name}' gives different values for the same points, so results will not repeat. "
                "Give it an argument named rng, and draw its noise from that."
            )
            yield Notice(Level.WARNING, Topic.CALLING, text, self.function.name)

    def random_values(self) -> Array:
        """Return all the values that its trial has kept, at no further call."""
        return np.array(self.trial.values + self.trial.random_values)

    def values_for_spread(self) -> Array:
        """Return its values at the random probes. The trial keeps them, so a stopped job need not find them again."""
        if len(self.trial.random_values) < RANDOM_POINTS:
            self.trial.random_values = self.values(random_probes(self).T, fixed_noise()).tolist()
        return np.array(self.trial.random_values)

    # Evaluating it

    def values(self, points: Array, rng: np.random.Generator) -> Array:
        with self.evaluator() as evaluate:
            return evaluate(points, rng)

    @contextlib.contextmanager
    def evaluator(self, failures: Failures | None = None) -> Iterator[Evaluate]:
        takes_rng = self.trial.takes_rng
        failures = failures or Failures()
        with self.objective.loaded() as caller:

            def evaluate(points: Array, rng: np.random.Generator, numbers: list[Array] | None = None) -> Array:
                noise = self.noise_for(points.shape[1], rng) if takes_rng else None
                if numbers is None:
                    values, faults = caller.outcomes(points.T, noise)
                else:
                    values, faults, rows = caller.outcomes_with_numbers(points.T, noise)
                    numbers += list(rows)
                if faults:
                    excuses = [caller.excuse(faults[row]) for row in sorted(faults)]  # any may end the job
                    self.count_failures(values, points.T, excuses[0], failures)
                else:
                    failures.add_batch(len(values))
                return values

            yield evaluate

    def noise_for(self, count: int, rng: np.random.Generator) -> Noise:
        """Return the noise for so many points: the generator itself for a batch, and otherwise a seed for each."""
        if not self.trial.takes_rng:
            return None
        if self.trial.way.in_batches:
            return rng
        return rng.bit_generator.random_raw(count)

    def count_failures(self, values: Array, points: Array, first_excuse: str, failures: Failures) -> None:
        """Count a batch, and make each NaN infeasible. `first_excuse` says what went wrong at the first."""
        has_failed = np.isnan(values)
        if not failures.count:  # only the very first is kept, and wording a point is slow
            failures.first = f"At {self.arguments.shown(points[has_failed.argmax()])}, it {first_excuse}"
        failures.add_batch(len(values), int(has_failed.sum()))
        values[has_failed] = self.sign * np.inf

    def repaired(self, point: Array) -> Repair:
        return self._close_look_at(point).repair

    def constraints_at(self, point: Array) -> list[float] | None:
        if not self.constrained or self.noisy:
            return None
        return self._close_look_at(point).constraints

    def _close_look_at(self, point: Array) -> CloseLook:
        """Return what one call at a point shows besides its value. It is made once, and only if it could show any."""
        key = tuple(point.tolist())
        looks = self.evidence.close_looks
        if key not in looks:
            objective = replace(self.objective, way=self.trial.way.one_by_one())
            with contextlib.suppress(FaultError, InputError), objective.loaded() as caller, quietly():
                if can_change_its_point(caller) or (self.constrained and not self.noisy):
                    caller.value_at(point.astype(float))
                    looks[key] = look_at_last_call(caller)
        return looks.get(key, CloseLook())

    # During a job

    def supervisor(self) -> Supervisor:
        from gamo_cli.objective.supervisor import FunctionSupervisor  # which imports this module

        return FunctionSupervisor()

    def remember(self, sample: Sample, is_repeatable: bool) -> None:
        """Keep a value that is being saved, by which to tell later whether the function has changed.

        If the same call would not give it again, the point is evaluated with a fixed noise, and that value is kept.
        """
        if not is_repeatable:
            self._remember_with_fixed_noise(sample)
        elif not math.isnan(sample.value):
            self.evidence.offer(sample, self.sign)

    def _remember_with_fixed_noise(self, sample: Sample) -> None:
        evidence = self.evidence
        is_known = any(kept.point == sample.point for kept in evidence.samples)
        if is_known or evidence.offered >= _MOST_SAMPLES_OF_NOISE or not self.trial.repeats:
            return
        with contextlib.suppress(FaultError), self.objective.loaded() as caller:
            value = caller.value_at(np.array(sample.point))
            evidence.offer(sample._replace(value=value), self.sign)

    def warn_of(self, suspicion: Suspicion, caller: Caller) -> None:
        """Tell a suspicion that has arisen during a job, and keep it with the trial."""
        self.trial.keep_finding(suspicion, caller)
        warn(Topic.CALLING, f"'{self.function.name}' {suspicion.describe(self.arguments)}", self.function.name)

    def record_modules(self) -> None:
        """Record in its history the user's files that it has imported so far."""
        self._history.record_modules(self.function.other_files(), self._config_folder)

    @cached_property
    def rechecked(self) -> set[str]:
        """The keys of the samples that have passed a recheck. Each round of a tuning would pay for them again."""
        return set()


def _as_it_seeds(parameters: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in parameters.items() if key not in _KEYS_THAT_SEED_NOTHING}
