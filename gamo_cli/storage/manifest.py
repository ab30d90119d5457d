"""What a folder's manifest says, as typed records. No other module looks inside the stored mapping.

A manifest may be missing, or edited by hand. A part that is not as gamo wrote it reads as absent, and is named in
`Manifest.damaged`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError, model_validator

T = TypeVar("T")
D = TypeVar("D", bound="StoredDefinition")


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class StoredDefinition(_Record):
    """An algorithm, a problem or a representation. A sweep has one for each of its values, all with one label."""

    name: str = ""  # of its kind
    label: str = ""
    user_class: str | None = Field(None, alias="class")
    function: Any = None  # the user's, if it is one: of an algorithm, that is an outside optimiser
    keys: dict[Any, Any]  # all that is stored of it, in order, the fields above included

    @model_validator(mode="before")
    @classmethod
    def _keep_every_key(cls, stored: object) -> object:
        if not isinstance(stored, dict):
            return stored
        return stored | {"keys": stored}

    @property
    def title(self) -> str:
        """Its name in tables and figures. The user's code is stored as "file.py:name", and is known by that name."""
        code_name = str(self.user_class or self.function or "").rpartition(":")[2]
        return self.label or self.name or code_name


class StoredStage(_Record):
    """One stage of a schedule."""

    use: "StoredRepresentation"
    until: int | None = None
    every: int | None = None


class StoredRepresentation(StoredDefinition):
    """A representation, which has stages if it is a schedule."""

    stages: list[StoredStage] = Field([], alias="schedule")


class StoredSections(_Record):
    """The definitions of an experiment or a landscape."""

    algorithms: list[StoredDefinition] = Field([], alias="algorithm")
    problems: list[StoredDefinition] = Field([], alias="problem")
    representations: list[StoredRepresentation] = []


class StoredLandscape(StoredSections):
    """What a report needs of a landscape, and landscape.csv lacks. gamo 1.1.0 did not write it."""

    config: str  # as YAML
    descents: int | None
    sentences: list[str] = []  # one for each problem


class TuningRequest(_Record):
    """The flags that gamo tune was given."""

    tuning_runs: int
    metric: str | None
    outside: list[str] = []  # the labels of the outside optimisers that have fresh runs beside the tuned ones


class WordedPoint(_Record):
    """The best point of a whole tuning on one problem, in words."""

    problem: str
    lines: list[str]  # all of it in brief
    value: str  # a paragraph on its value, or on why there is no point
    table: list[list[str]]  # of its variables. It is empty if there is no point


class TuningAnswer(_Record):
    """What a finished tuning chose, and its answer in the words that it printed."""

    best: dict[str, StoredDefinition] = {}  # the algorithm of each representation, by the name of that
    choice: str = ""  # the algorithm, the representation and the settings. gamo 1.2.0 had it among the remarks
    points: list[WordedPoint] = []  # gamo 1.2.0 kept none
    standings: list[str] = []  # of each outside optimiser
    verdict: str = ""
    scope: str = ""
    remarks: list[str] = []
    heading: str = ""  # of the table
    table: list[list[str]] = []
    effort: str = ""
    searched: list[str] = []

    def as_manifest_part(self) -> dict[str, Any]:
        """Return what a stored manifest gains from it, in the form that `Manifest.of` reads."""
        best = {name: algorithm.keys for name, algorithm in self.best.items()}
        return {"tuning": {"best": best, **self.model_dump(exclude={"best"})}}


@dataclass(frozen=True)
class Manifest:
    """What made a folder's results. With no arguments, it is that of a folder that has none."""

    software: dict[str, str] = field(default_factory=dict)  # versions, by name
    written: str = ""  # the time, in ISO format
    is_complete: bool = True  # False if gamo was stopped while it replaced the files
    files: list[str] = field(default_factory=list)
    key_columns: list[str] = field(default_factory=list)
    row_counts: dict[str, int] = field(default_factory=dict)  # by file
    fingerprint: object = None  # of the experiment, to be compared with another's
    experiment: StoredSections = field(default_factory=StoredSections)
    records_noise: bool = False  # whether summary.csv marks each noisy problem, as gamo 1.2.0 and earlier did not
    tuning_request: TuningRequest | None = None
    tuning_answer: TuningAnswer | None = None  # None for a tuning too, if it was stopped
    landscape: StoredLandscape | None = None
    damaged: list[str] = field(default_factory=list)  # the keys that could not be read

    @classmethod
    def of(cls, stored: Mapping[str, Any] | None) -> "Manifest":
        """Read the mapping that manifest.json holds."""
        stored = stored or {}
        damaged: list[str] = []

        def read(within: object, key: str, kind: Any, absent: T) -> T:
            if not isinstance(within, Mapping) or within.get(key) is None:
                return absent
            try:
                return _reader(kind).validate_python(within[key])
            except ValidationError:
                damaged.append(key)
                return absent

        return cls(
            software=read(stored, "software", dict[str, str], {}),
            written=read(stored, "written", str, ""),
            is_complete=stored.get("complete") is not False,
            files=read(stored, "files", list[str], []),
            key_columns=read(stored, "keys", list[str], []),
            row_counts=read(stored, "rows", dict[str, int], {}),
            fingerprint=stored.get("experiment"),
            experiment=read(stored, "experiment", StoredSections, StoredSections()),
            records_noise=read(stored, "records_noise", bool, False),
            tuning_request=read(stored.get("experiment"), "tuning", TuningRequest, None),
            tuning_answer=read(stored, "tuning", TuningAnswer, None),
            landscape=read(stored, "landscape", StoredLandscape, None),
            damaged=damaged,
        )


def labelled(definitions: list[D], label: str) -> list[D]:
    """Return those with this label: several for a sweep, and none if the manifest is lost."""
    return [definition for definition in definitions if definition.label == label]


@cache
def _reader(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
