"""Changing the representation during a run."""

import itertools
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, ValidationInfo, WithJsonSchema, model_validator

from gamo_cli.reading.definitions import Parameters, validate
from gamo_cli.reading.fields import Whole, is_list
from gamo_cli.reading.places import Place
from gamo_cli.representations.base import REPRESENTATIONS, Representation
from gamo_cli.representations.codes import Code
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, ParameterError, brief
from gamo_cli.support.notices import Level, Notice, Topic

Generation = Annotated[int, Whole(1, limits.GENERATIONS)]


def _read_use(entry: object, info: ValidationInfo) -> Representation:
    assert isinstance(info.context, Place)
    representation = REPRESENTATIONS.parse(entry, info.context.inside(None, "use"))
    if isinstance(representation, Schedule):
        raise InputError("a schedule cannot hold another schedule")
    if representation.native_step:
        raise InputError("a schedule switches between codes, and native is none")
    if not representation.bijective:
        raise InputError(f"a switch re-encodes each solution, which needs a bijection: {representation.name} is not")
    return representation


class Stage(Parameters):
    use: Annotated[
        Representation,
        PlainValidator(_read_use),
        WithJsonSchema({"type": ["string", "object", "array"], "description": "A representation."}),
    ]
    until: Generation | None = None
    every: Generation | None = None

    @model_validator(mode="after")
    def _check_every(self) -> "Stage":
        if self.every and self.use.redrawn(0) is None:
            raise ParameterError("every", f"'{self.use.title}' is a single code, so it cannot be drawn anew")
        return self

    def timing(self) -> dict[str, int]:
        return {key: value for key, value in (("until", self.until), ("every", self.every)) if value}


def _read_stages(entries: Any, info: ValidationInfo) -> list[Stage]:
    assert isinstance(info.context, Place)
    if not is_list(entries) or len(entries) == 0:
        raise InputError(f"expected a list such as [{{use: ubl, until: 100}}, {{use: brg}}], got {brief(entries)}")
    stages: list[Stage] = []
    for index, entry in enumerate(entries):
        place = info.context.inside(None, "schedule").inside(entries, index)
        stage = validate(Stage, entry if isinstance(entry, dict) else {"use": entry}, place)
        until = place.inside(entry, "until")
        if index == len(entries) - 1:
            if stage.until is not None:
                raise until.error("the last stage lasts to the end of the run, so it takes no 'until'")
        elif stage.until is None:
            raise until.error("every stage but the last needs the generation that it lasts until")
        elif stages and stage.until <= (stages[-1].until or 0):
            raise until.error(f"expected a generation after the previous stage's {stages[-1].until}")
        stages.append(stage)
    return stages


class Schedule(Representation):
    """Switches code in mid-run: [{use: ubl, until: 100}, {use: brg}]."""

    name = "schedule"
    keyed = True

    schedule: Annotated[list[Stage], PlainValidator(_read_stages, json_schema_input_type=list[Stage])]

    @model_validator(mode="after")
    def _share_one_spare_rule(self) -> "Schedule":
        rules = {
            part.spare for part in (self, *(stage.use for stage in self.schedule)) if "spare" in part.model_fields_set
        }
        if len(rules) > 1:
            raise ParameterError("spare", "a switch keeps each solution's value, so all stages need the same rule")
        self.settle("spare", rules.pop() if rules else self.spare)
        return self

    def default_title(self) -> str:
        return " then ".join(
            stage.use.title + (f" every {stage.every}" if stage.every else "") for stage in self.schedule
        )

    def caveats(self, generations: int) -> Iterator[Notice]:
        if any((stage.until or -1) >= generations for stage in self.schedule):
            text = f"'{self.title}' never reaches its last stage in {generations:,} generations."
            yield Notice(Level.WARNING, Topic.SETTING, text, self.title)

    @property
    def has_own_shifts(self) -> bool:
        return any(stage.use.has_own_shifts for stage in self.schedule)

    def check_bits(self, bits: int) -> None:
        for stage in self.schedule:
            stage.use.check_bits(bits)

    def code(self, bits: int) -> Code:
        raise InputError("a schedule is several codes, not one")

    def for_widths(self, widths: Iterable[int]) -> Representation:
        distinct = set(widths)
        stages = [stage.model_copy(update={"use": stage.use.for_widths(distinct)}) for stage in self.schedule]
        return self.model_copy(update={"schedule": stages})

    def phases(self) -> Iterator[tuple[Representation, int | None]]:
        done = 0
        for stage in self.schedule:
            use = stage.use.model_copy(update={"spare": self.spare})
            if stage.every is None:
                yield use, stage.until
            else:
                for start in itertools.count(done, stage.every):
                    if stage.until is not None and start >= stage.until:
                        break
                    end = start + stage.every
                    yield use.redrawn(start) or use, min(end, stage.until or end)
            done = stage.until or 0

    def identity(self) -> dict[str, Any]:
        return {
            "schedule": [{"use": stage.use.identity(), **stage.timing()} for stage in self.schedule],
            **self.spare_if_set(),
        }

    def as_config(self, folder: Path) -> dict[str, Any]:
        stages = [{"use": stage.use.as_config(folder), **stage.timing()} for stage in self.schedule]
        return {**super().as_config(folder), "schedule": stages}
