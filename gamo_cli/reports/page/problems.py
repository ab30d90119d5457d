"""A folder's problems and methods, as gamo understood them. They come from the manifest, so no user's file is run."""

from dataclasses import replace

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem
from gamo_cli.problems.named import NamedVariables
from gamo_cli.problems.variables import shown_value
from gamo_cli.reading.definitions import Definition, validate
from gamo_cli.reading.places import Place
from gamo_cli.reports.document import Content, Part, Table
from gamo_cli.reports.page.page import MOST_UNFOLDED, Page
from gamo_cli.reports.plain_text import joined
from gamo_cli.reports.plan import variables_table
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.storage.manifest import StoredDefinition, StoredSections
from gamo_cli.support.errors import InputError
from gamo_cli.support.sequences import without_repeats

Sweep = list[StoredDefinition]  # all with one label: a definition for each swept value, or just one

_MOST_TABLES = 4
_MOST_VALUES = 8
_LONGEST_VALUE = 300  # characters
# The keys of a stored problem that the sentence on its settings leaves out, since the page shows them elsewhere.
_NOT_SETTINGS = {"label", "function", "variables", "bounds", "bits", "goal", "vectorized"}


def sweeps_by_label(definitions: list[StoredDefinition]) -> dict[str, Sweep]:
    """Gather the definitions that share a label."""
    sweeps: dict[str, Sweep] = {}
    for definition in definitions:
        sweeps.setdefault(definition.label, []).append(definition)
    return sweeps


def rebuild_problems(sweep: Sweep) -> list[Problem]:
    """Return the problems that the manifest describes. Of the user's function, only the variables are rebuilt.

    A problem that cannot be built here, for want of ioh, is left out.
    """
    problems = []
    for stored in sweep:
        kind = PROBLEMS.named().get(stored.name, NamedVariables)
        parameters = {key: stored.keys[key] for key in kind.model_fields if key in stored.keys}
        try:
            problems.append(validate(kind, parameters, Place()))
        except InputError:
            continue
    return problems


def add_definitions(page: Page, experiment: StoredSections) -> None:
    """Add a part on each problem, and what the names of the representations and algorithms mean."""
    sweeps = sweeps_by_label(experiment.problems)
    for label, sweep in sweeps.items():
        part = Part(label, _description(sweep), is_folded=len(sweeps) > MOST_UNFOLDED)
        if part not in page.problems:  # a run and a landscape in one folder may share it
            page.problems.append(part)
    for representation in experiment.representations:
        if representation.stages:
            page.meanings[representation.label] = "A schedule, which changes code during a run."
        else:
            page.meanings[representation.label] = _meaning(REPRESENTATIONS.named().get(representation.name))
    for algorithm in experiment.algorithms:
        page.meanings[algorithm.label] = _meaning(ALGORITHMS.named().get(algorithm.name))


def _meaning(built_in_kind: type[Definition] | None) -> str:
    if built_in_kind is None:
        return "The author's own."
    return built_in_kind.summary().replace("`", "")  # a page shows no Markdown


def _description(sweep: Sweep) -> list[Content]:
    """Return a paragraph on what a problem is and how it was set, and tables of its variables."""
    kind = PROBLEMS.kinds[sweep[0].name]
    paragraph = _aim(sweep) if kind is UserFunction else kind.summary()
    if settings := _settings(kind, sweep):
        paragraph += f" It was run with {joined(settings)}."
    tables = _distinct_tables(sweep)
    contents: list[Content] = [paragraph, *tables[:_MOST_TABLES]]
    if len(tables) > _MOST_TABLES:
        contents.append("The config has its other sets of variables.")
    return contents


def _aim(sweep: Sweep) -> str:
    """Return a sentence on what was asked of the user's function."""
    verbs = ["maximise" if stored.keys.get("goal") == "max" else "minimise" for stored in sweep]
    return f"The aim is to {_alternatives(verbs)} the Python function {sweep[0].keys['function']}."


def _settings(kind: type[Problem], sweep: Sweep) -> list[str]:
    """Return a phrase for each of a problem's stored settings, such as "alignment fixed or random"."""
    hidden = set(_NOT_SETTINGS)
    if kind is UserFunction and "optimum" not in sweep[0].keys:
        hidden.add("tolerance")  # it only says what counts as a hit
    phrases = []
    for key, field in kind.model_fields.items():
        if key not in hidden and any(key in stored.keys for stored in sweep):
            values = [shown_value(stored.keys.get(key, field.default)) for stored in sweep]
            phrases.append(f"{key} {_alternatives(values)}")
    return phrases


def _alternatives(values: list[str]) -> str:
    """Return the values of a sweep as "a or b", or as "a to z (26 values)" if there are many."""
    texts = [_shortened(value) for value in without_repeats(values)]
    if len(texts) > _MOST_VALUES:
        return f"{texts[0]} to {texts[-1]} ({len(texts)} values)"
    return " or ".join(texts)


def _shortened(value: str) -> str:
    return value if len(value) <= _LONGEST_VALUE else f"{value[:_LONGEST_VALUE]}..."


def _distinct_tables(sweep: Sweep) -> list[Table]:
    """Return a table for each different set of variables in a sweep."""
    tables = without_repeats([variables_table(problem) for problem in rebuild_problems(sweep)])
    return [replace(table, caption="The levels are the values that a search can try.") for table in tables]
