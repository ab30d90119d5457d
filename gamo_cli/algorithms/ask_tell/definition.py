"""An AskTell class as an entry of the config."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field as Key
from pydantic import PrivateAttr, ValidationInfo, create_model, model_validator

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.algorithms.ask_tell.fields import REQUIRED, Field, fields_of
from gamo_cli.algorithms.ask_tell.search import AskTellSearch
from gamo_cli.algorithms.ask_tell.trial import AlgorithmTrial, try_out
from gamo_cli.engine.algorithm import Algorithm, check_size
from gamo_cli.engine.budget import Budget, UnevenBudget
from gamo_cli.engine.evaluator import Evaluator
from gamo_cli.problems import Problem
from gamo_cli.reading.fields import Kind
from gamo_cli.reading.places import Place, PlacedError
from gamo_cli.representations import Representation
from gamo_cli.support.errors import InputError, ParameterError
from gamo_cli.support.notices import Level, Notice, Topic
from gamo_cli.user_code.sources import Source, SourceField, read_source

_BITS_IN_BLOCK = 2**20  # of a generation's genomes, which take a byte for each bit and should fit the cache
_CURVE_POINTS = 5000


class AskTellAlgorithm(Algorithm):
    default_evaluations = 5000
    makes_own_moves = True

    _fields: dict[str, Field] = PrivateAttr()
    _trials: dict[object, AlgorithmTrial] = PrivateAttr(
        default_factory=dict
    )  # by what the algorithm can see of a problem
    _trial: AlgorithmTrial | None = PrivateAttr(None)  # once it is bound to a problem
    _follows_schedule: bool = PrivateAttr(False)

    def kind(self) -> type[AskTell]:
        raise NotImplementedError

    def load(self) -> None:
        self.kind()

    @property
    def on_levels(self) -> bool:
        return bool(self.kind().on_levels)

    @property
    def trial(self) -> AlgorithmTrial:
        assert self._trial is not None
        return self._trial

    def searched(self, problem: Problem, evaluations: int, genome_bits: int) -> dict[str, Any]:
        return {key: field.searched for key, field in self._fields.items() if field.searched}

    def instance(self, space: Space) -> AskTell:
        algorithm, given = object.__new__(self.kind()), self.parameters_at(int(space.widths.sum()))
        vars(algorithm).update({field.attribute: given.get(key) for key, field in self._fields.items()}, space=space)
        return algorithm

    def can_use(self, representation: Representation) -> bool:
        return self.on_levels == bool(representation.native_step)

    def bound_to(self, problem: Problem, representation: Representation, evaluations: int | None) -> Algorithm:
        bits = representation.genome_bits(problem.widths)
        check_size(self.parameters().get("population", 1), bits)
        seen = bits, problem.level_counts, tuple(problem.choices), problem.maximise, evaluations
        if seen not in self._trials:
            budget = evaluations or self.default_evaluations
            self._trials[seen] = try_out(self.kind(), self.instance, problem, representation, budget)
        bound = self.model_copy()
        bound._trial, bound._trials = self._trials[seen], {}
        bound._follows_schedule = next(representation.phases())[1] is not None
        return bound

    def caveats(self, generations: int) -> Iterator[Notice]:
        for text in self.trial.warnings:
            yield Notice(Level.WARNING, Topic.CALLING, text, self.title)
        if self._follows_schedule and self.trial.own_arrays:
            text = (
                f"a schedule re-encodes the genomes of {self.title}, and not the arrays that it keeps of its own "
                f"({', '.join(self.trial.own_arrays)}). Any of those that speak of bits will be out of date."
            )
            yield Notice(Level.WARNING, Topic.SETTING, text, self.title)

    def batch(self) -> int:
        return max(self.trial.population, self.trial.widest_ask)

    def evaluations_in(self, generations: int) -> int:
        return self.trial.population + generations * self.trial.widest_ask

    def budget(self, evaluations: int, generations: int | None, curve_points: int | None) -> Budget:
        return UnevenBudget(
            evaluations, 1, curve_points or (_CURVE_POINTS if generations is None else None), generations
        )

    def most_genomes(self, genome_bits: int) -> int:
        return _BITS_IN_BLOCK // genome_bits

    def seconds_to_breed(self, genomes: int, genome_bits: int) -> float:
        return 2e-4 + genomes * (1e-7 + 2e-9 * genome_bits)

    def search(
        self,
        evaluators: Iterator[tuple[Evaluator, float]],
        budget: Any,
        runs: int,
        rng: np.random.Generator,
        trace: bool,
    ) -> Any:
        return AskTellSearch(self.instance, evaluators, budget, runs, rng, trace, self.trial.seconds * runs)

    def run(self, search: Any) -> None:
        search.advance()


class _BuiltIn(AskTellAlgorithm):
    written_as: ClassVar[type[AskTell]]
    written_fields: ClassVar[dict[str, Field]]

    def model_post_init(self, context: Any) -> None:
        self._fields = self.written_fields

    def kind(self) -> type[AskTell]:
        return self.written_as


def built_in(name: str, kind: type[AskTell]) -> type[Algorithm]:
    """For gamo_cli.algorithms to keep under the class's name, where pickle will look for it."""
    fields = fields_of(kind)
    keys: dict[str, Any] = {key: (Annotated[Any, own.kind], own.default) for key, own in fields.items()}
    model = create_model(
        kind.__name__, __base__=_BuiltIn, __module__="gamo_cli.algorithms", __doc__=kind.__doc__, **keys
    )
    model.name, model.written_as, model.written_fields = name, kind, fields
    return model


class OwnAlgorithm(AskTellAlgorithm):
    """Your own AskTell class, as my_ea.py:MyAlgorithm, with its fields as keys. gamo runs that file."""

    name = "class"
    keyed = True

    source: SourceField = Key(alias="class")
    _values: dict[str, Any] = PrivateAttr()
    _given: list[str] = PrivateAttr()

    model_config = AskTellAlgorithm.model_config | {"extra": "allow"}

    @classmethod
    def kinds_in(cls, entry: Mapping[str, Any], place: Place) -> dict[str, Kind | None]:
        fields = _fields_in(entry["class"], place.inside(entry, "class"))
        kinds: dict[str, Kind | None] = {key: field.kind for key, field in fields.items()}
        as_written = {key: kinds[key.lower()] for key in entry if str(key).lower() in kinds}
        return {"class": None, "label": cls.kind_of("label")} | kinds | as_written

    @model_validator(mode="wrap")
    @classmethod
    def _read_fields(cls, entry: dict[str, Any], validate: Any, info: ValidationInfo) -> "OwnAlgorithm":
        """Their values are kept apart, so that a field may have the name of any of this class's methods."""
        own = validate({key: entry[key] for key in ("class", "label") if key in entry})
        own._fields = _fields_in(entry["class"], info.context or Place())
        own._values, own._given = {key: field.default for key, field in own._fields.items()}, []
        return own.with_values({key.lower(): value for key, value in entry.items() if key.lower() in own._fields})

    def with_values(self, values: dict[str, Any]) -> "OwnAlgorithm":
        own = self.model_copy()
        own._values, own._given = dict(self._values), [key for key in self._fields if key in {*self._given, *values}]
        own._trials = {}
        for key, field in self._fields.items():
            try:
                if key in values:
                    own._values[key] = field.kind.read(values[key])
                elif own._values[key] is REQUIRED:
                    advice = ". For gamo tune to search its range, give the field a default" * bool(field.searched)
                    raise InputError(f"this key is required{advice}")
            except InputError as error:
                raise ParameterError(key, str(error)) from None
        return own

    def idle_keys(self) -> set[str]:
        """A class that starts from one genome need not know that it has a population."""
        return {"population"} - set(self._given) if self._values.get("population") == 1 else set()

    def given_keys(self) -> list[str]:
        return self._given

    def kind(self) -> Any:
        return self.source.load()

    def default_title(self) -> str:
        return self.source.name

    def parameters(self) -> dict[str, Any]:
        return dict(self._values)

    def identity(self) -> dict[str, Any]:
        chosen = {key: value for key, value in self._values.items() if value != self._fields[key].default}
        return {"class": self.source.name, **chosen}

    def fingerprint(self, strict: bool = False) -> dict[str, Any]:
        behaviour = {"in a trial": self.trial.outcome} if strict else {}
        return {"class": self.source.name, "its code": self.source.fingerprint(strict), **self._values, **behaviour}

    def as_config(self, folder: Path) -> dict[str, Any]:
        return {"class": self.source.reference(folder), **self._values, **({"label": self.label} if self.label else {})}


def _fields_in(written: Any, place: Place) -> dict[str, Field]:
    def read(source: Source) -> dict[str, Field]:
        with source.loaded() as kind:
            return fields_of(kind)

    try:
        if not isinstance(written, str | type):
            return fields_of(written)  # which refuses it
        return place.once(("fields", written), lambda: read(read_source(written, place)))
    except PlacedError:
        raise
    except InputError as error:
        raise place.error(str(error)) from None
