"""A folder's problems and methods, as gamo understood them. They come from the manifest, so no user's file is run."""

import json
from typing import Any

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem
from gamo_cli.problems.named import NamedVariables
from gamo_cli.problems.variables import shown_value
from gamo_cli.reading.definitions import validate
from gamo_cli.reading.places import Place
from gamo_cli.reports.page.parts import MOST_UNFOLDED, Content, Page, Part, Table
from gamo_cli.reports.plain_text import joined
from gamo_cli.reports.plan import variable_rows
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.storage.manifest import (
    StoredDefinition,
    StoredSections,
)
from gamo_cli.support.errors import InputError

_MOST_TABLES = 4
_MOST_VALUES = 8
_LONGEST_VALUE = 300
_NOT_SETTINGS = {"label", "function", "variables", "bounds", "bits", "goal", "vectorized"}  # or are shown otherwise

Entry = dict[str, Any]  # of a section of the manifest's experiment


def by_label(entries: list[StoredDefinition]) -> dict[str, list[Entry]]:
    """A sweep has an entry for each of its values."""
    together: dict[str, list[Entry]] = {}
    for entry in entries:
        together.setdefault(entry.label, []).append(entry.keys)
    return together


def rebuilt(entries: list[Entry]) -> list[Problem]:
    """Of the user's function, only the variables. One that cannot be built here, for want of ioh, is left out."""
    problems = []
    for entry in entries:
        kind = PROBLEMS.named().get(entry["name"], NamedVariables)
        try:
            problems.append(validate(kind, {key: entry[key] for key in kind.model_fields if key in entry}, Place()))
        except InputError:
            continue
    return problems


def add_problems(page: Page, experiment: StoredSections) -> None:
    problems = by_label(experiment.problems)
    parts = [Part(label, _described(own), len(problems) > MOST_UNFOLDED) for label, own in problems.items()]
    page.problems += [part for part in parts if part not in page.problems]
    for section, registry in ((experiment.representations, REPRESENTATIONS), (experiment.algorithms, ALGORITHMS)):
        for entry in section:
            kind = registry.named().get(entry.name)
            own = "A schedule, which changes code during a run." if entry.name == "schedule" else "The author's own."
            page.meanings[entry.label] = kind.summary().replace("`", "") if kind else own


def _described(entries: list[Entry]) -> list[Content]:
    kind = PROBLEMS.kinds[entries[0]["name"]]
    what, hidden = kind.summary(), _NOT_SETTINGS
    if kind is UserFunction:
        aim = _values(["maximise" if own.get("goal") == "max" else "minimise" for own in entries])
        what = f"The aim is to {aim} the Python function {entries[0]['function']}."
        hidden = hidden if "optimum" in entries[0] else hidden | {"tolerance"}  # it only says what counts as a hit
    settings = [
        f"{key} {_values([shown_value(own.get(key, field.default)) for own in entries])}"
        for key, field in kind.model_fields.items()
        if key not in hidden and any(key in own for own in entries)
    ]
    tables = list({json.dumps(rows): rows for rows in map(variable_rows, rebuilt(entries))}.values())
    return [
        f"{what} It was run with {joined(settings)}." if settings else what,
        *(Table("The levels are the values that a search can try.", rows, 2) for rows in tables[:_MOST_TABLES]),
        "The config has its other sets of variables." * (len(tables) > _MOST_TABLES),
    ]


def _values(texts: list[str]) -> str:
    texts = [own if len(own) <= _LONGEST_VALUE else f"{own[:_LONGEST_VALUE]}..." for own in dict.fromkeys(texts)]
    return " or ".join(texts) if len(texts) <= _MOST_VALUES else f"{texts[0]} to {texts[-1]} ({len(texts)} values)"
