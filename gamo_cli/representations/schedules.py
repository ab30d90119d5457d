"""Changing the representation during a run."""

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
    """Return the representation of a stage, if a run can switch to it and from it."""
    assert isinstance(info.context, Place)
    representation = REPRESENTATIONS.parse(entry, info.context.inside(None, "use"))
    if isinstance(representation, Schedule):
        raise InputError("a schedule cannot hold another schedule")
    if not representation.is_encoding:
        raise InputError("a schedule switches between codes, and native is none")
    if not representation.bijective:
        raise InputError(f"a switch re-encodes each solution, which needs a bijection: {representation.name} is not")
    return representation


# One entry of a schedule. It has no docstring, since that would go into the config's schema.
class Stage(Parameters):
    use: Annotated[
        Representation,
        PlainValidator(_read_use),
        WithJsonSchema({"type": ["string", "object", "array"], "description": "A representation."}),
    ]
    until: Generation | None = None  # its last generation; None for the last stage
    every: Generation | None = None  # the generations after which its code is drawn anew

    @model_validator(mode="after")
    def _check_every(self) -> "Stage":
        if self.every and self.use.redrawn(0) is None:
            raise ParameterError("every", f"'{self.use.title}' is a single code, so it cannot be drawn anew")
        return self

    def timing(self) -> dict[str, int]:
        """Return those of the keys `until` and `every` that it has."""
        keys = {"until": self.until, "every": self.every}
        return {key: generations for key, generations in keys.items() if generations is not None}

    def short_title(self) -> str:
        """Return its part of a schedule's title, such as "random every 10"."""
        if self.every is None:
            return self.use.title
        return f"{self.use.title} every {self.every}"

    def phases(self, start: int, spare: str) -> Iterator[tuple[Representation, int | None]]:
        """Yield each code that it uses after generation `start`, with its last generation (None: to the end)."""
        representation = self.use.model_copy(update={"spare": spare})
        if self.every is None:
            yield representation, self.until
            return
        while self.until is None or start < self.until:
            end = start + self.every
            if self.until is not None:
                end = min(end, self.until)
            yield representation.redrawn(start) or representation, end
            start = end


def _read_stages(entries: Any, info: ValidationInfo) -> list[Stage]:
    """Return the stages of a schedule. A bare representation is a stage with no other key."""
    assert isinstance(info.context, Place)
    if not is_list(entries) or len(entries) == 0:
        raise InputError(f"expected a list such as [{{use: ubl, until: 100}}, {{use: brg}}], got {brief(entries)}")
    stages: list[Stage] = []
    for index, entry in enumerate(entries):
        place = info.context.inside(None, "schedule").inside(entries, index)
        stage = validate(Stage, entry if isinstance(entry, dict) else {"use": entry}, place)
        previous_until = stages[-1].until if stages else None
        is_last = index == len(entries) - 1
        _check_until(stage.until, previous_until, is_last, place.inside(entry, "until"))
        stages.append(stage)
    return stages


def _check_until(until: int | None, previous_until: int | None, is_last: bool, place: Place) -> None:
    """Check that a stage ends after the one before it, and that only the last has no end."""
    if is_last:
        if until is not None:
            raise place.error("the last stage lasts to the end of the run, so it takes no 'until'")
    elif until is None:
        raise place.error("every stage but the last needs the generation that it lasts until")
    elif previous_until is not None and until <= previous_until:
        raise place.error(f"expected a generation after the previous stage's {previous_until}")


class Schedule(Representation):
    """Switches code in mid-run: [{use: ubl, until: 100}, {use: brg}]."""

    name = "schedule"
    keyed = True

    schedule: Annotated[list[Stage], PlainValidator(_read_stages, json_schema_input_type=list[Stage])]

    @model_validator(mode="after")
    def _share_one_spare_rule(self) -> "Schedule":
        """Take the spare rule that the schedule or any of its stages was given, which must be the same one."""
        representations = [self, *(stage.use for stage in self.schedule)]
        rules = {entry.spare for entry in representations if "spare" in entry.model_fields_set}
        if len(rules) > 1:
            raise ParameterError("spare", "a switch keeps each solution's value, so all stages need the same rule")
        self.settle("spare", rules.pop() if rules else self.spare)
        return self

    def default_title(self) -> str:
        return " then ".join(stage.short_title() for stage in self.schedule)

    def caveats(self, generations: int) -> Iterator[Notice]:
        if any(stage.until is not None and stage.until >= generations for stage in self.schedule):
            text = f"'{self.title}' never reaches its last stage in {generations:,} generations."
            yield Notice(Level.WARNING, Topic.SETTING, text, self.title)

    @property
    def has_shifts_per_run(self) -> bool:
        return any(stage.use.has_shifts_per_run for stage in self.schedule)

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
        start = 0
        for stage in self.schedule:
            yield from stage.phases(start, self.spare)
            if stage.until is not None:
                start = stage.until

    def identity(self) -> dict[str, Any]:
        stages = [{"use": stage.use.identity(), **stage.timing()} for stage in self.schedule]
        return {"schedule": stages, **self.spare_if_set()}

    def as_config(self, folder: Path) -> dict[str, Any]:
        stages = [{"use": stage.use.as_config(folder), **stage.timing()} for stage in self.schedule]
        return {**super().as_config(folder), "schedule": stages}
