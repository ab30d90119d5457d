"""Reading a config into an experiment. Every fault is found here, before any work.

The steps: read the file and apply the overrides; expand each section's sweeps into definitions, giving the user's
function its trial as it comes; check the cells; and tell the user of gamo's choices and doubts.
"""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.engine.algorithm import Algorithm, check_size
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import DEFAULT_RETESTS, Experiment, Settings, column_values
from gamo_cli.experiments.sections import PROBLEMS, SECTIONS
from gamo_cli.markov.solvable import check_solvable
from gamo_cli.objective.loading import FunctionLoader
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Definition, Registry, validate
from gamo_cli.reading.fields import is_list, split_names
from gamo_cli.reading.numbers import read_number
from gamo_cli.reading.overrides import apply_overrides
from gamo_cli.reading.places import Place, placed_copy
from gamo_cli.reading.text import find_file, read_text, without_fences
from gamo_cli.reading.yaml_reader import read_yaml
from gamo_cli.representations import PAPER_REPRESENTATIONS, REPRESENTATIONS, Representation
from gamo_cli.storage.folder import WORK
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, ParameterError, brief, suggest
from gamo_cli.support.notices import Level, Notice, Topic, note, tell, warn
from gamo_cli.support.sequences import without_repeats

Config = str | os.PathLike[str] | Mapping[str, Any]  # the path of a YAML file, or what one would hold

EVERY_ALGORITHM = "all"  # an entry that stands for each built-in algorithm but the baseline

_MOST_FITS_SHOWN = 10
_SUGGESTED_CURVE_POINTS = 1000
_STAND_IN_ALGORITHM = "es"  # for a job that runs none

D = TypeVar("D", bound=Definition)


@dataclass(frozen=True)
class _Written(Generic[D]):
    """A definition, and where in the config it was written."""

    definition: D
    place: Place
    is_implied: bool = False  # by the entry `all`


def load_experiment(
    source: Config,
    overrides: Mapping[str, Any] | None = None,
    out: Path | None = None,
    complete: Callable[[dict[str, Any]], object] | None = None,
) -> Experiment:
    """Return the experiment of a config, checked and ready to run.

    If a job was stopped in the folder `out`, its functions are checked against what it saved.
    `complete` may change the config as it was read.
    """
    config, place = _read(source, overrides)
    if complete:
        complete(config)
    experiment = _expand(config, place, FunctionLoader(out / WORK if out else None))
    try:
        for cell in experiment.cells:
            _check_cell(cell, config, place)
    except ParameterError as error:
        raise place.inside(config, error.key).error(str(error)) from None
    _tell_of_cells_left_out(experiment, place.inside(config, "representations"))
    _check_curve_rows(experiment, place)
    _fit_algorithms(experiment)
    _warn_of_idle_retests(experiment)
    _tell_of_choices_and_caveats(experiment)
    return experiment


def load_problems(source: Config, overrides: Mapping[str, Any] | None, work: Path) -> Experiment:
    """Return a config's experiment for a job that makes no search. One stand-in takes the place of any algorithms."""
    config, place = _read(source, overrides)
    config["algorithm"] = _STAND_IN_ALGORITHM
    experiment = _expand(config, place, FunctionLoader(work))
    _tell_each_once(notice for problem in experiment.problems for notice in problem.notes())
    return experiment


def load_untried(source: Config, overrides: Mapping[str, Any] | None) -> Experiment:
    """Return a config's experiment, to describe and not to run. The user's function is neither imported nor called.

    The config need not have an algorithm.
    """
    config, place = _read(source, overrides)
    if "algorithm" in config:
        return _expand(config, place, loader=None)
    config["algorithm"] = _STAND_IN_ALGORITHM
    return replace(_expand(config, place, loader=None), algorithms=[])


def load_problem(entry: Mapping[str, Any]) -> Problem:
    """Return the problem of one entry, ready to be evaluated. The user's function is tried first."""
    problem = PROBLEMS.parse(dict(entry), Place())
    if isinstance(problem, UserFunction):
        FunctionLoader().load(problem, entry, Place())
    return problem


# Reading


def _read(source: Config, overrides: Mapping[str, Any] | None) -> tuple[dict[str, Any], Place]:
    """Return the config with the overrides applied, and the place of its top level."""
    if isinstance(source, Mapping):
        return apply_overrides(dict(source), overrides or {}), Place()
    path = find_file(os.fspath(source), Path())
    place = Place(str(path), folder=path.parent)
    return apply_overrides(_read_file(path, place), overrides or {}), place


def _read_file(path: Path, place: Place) -> dict[str, Any]:
    text = read_text(path, limits.CONFIG_BYTES)
    config = read_yaml(without_fences(text), lambda line: f"{path}, line {line}")
    text.warn_if_guessed(_keys_and_values(config))
    if config is None:
        raise place.error("the file is empty. It needs at least an algorithm and a problem: see gamo init.")
    if not isinstance(config, dict):
        raise place.error(f"expected lines of 'key: value', such as 'algorithm: sa', got {brief(config)}")
    return config


def _keys_and_values(node: object) -> Iterator[object]:
    """Yield every key and scalar in nested mappings and lists."""
    if isinstance(node, dict):
        children = [*node, *node.values()]
    elif isinstance(node, list):
        children = node
    else:
        yield node
        return
    for child in children:
        yield from _keys_and_values(child)


# Expanding the sections


def _expand(config: dict[str, Any], place: Place, loader: FunctionLoader | None) -> Experiment:
    """Return the experiment that a config describes. With no `loader`, the user's functions get no trial."""
    _check_keys(config, place)
    config = placed_copy(config)
    names_representations = "representations" in config
    config.setdefault("representations", list(PAPER_REPRESENTATIONS))
    settings = _read_settings(config, place)

    def read_section(key: str) -> list[_Written[Any]]:
        return _read_section(config[key], SECTIONS[key], place.inside(config, key), loader)

    written_algorithms: list[_Written[Algorithm]] = read_section("algorithm")
    algorithms = _definitions(written_algorithms)
    problems: list[Problem] = _definitions(read_section("problem"))
    representations: list[_Written[Representation]] = read_section("representations")
    if not names_representations:
        a_default = representations[0].definition
        if not all(algorithm.can_use(a_default) for algorithm in algorithms):
            representations += _read_section("native", REPRESENTATIONS, place, loader)
    algorithms = _algorithms_that_fit(written_algorithms, problems, _definitions(representations))

    count = math.prod([len(algorithms), len(problems), len(representations)])
    if count > limits.CELLS:
        raise place.error(f"the sweeps make {count:,} cells, and the limit is {limits.CELLS:,}")
    experiment = Experiment(algorithms, problems, _definitions(representations), settings)
    _check_widths(problems, representations)
    _warn_of_idle_spare(problems, _definitions(representations))
    return experiment


def _algorithms_that_fit(
    algorithms: list[_Written[Algorithm]], problems: list[Problem], representations: list[Representation]
) -> list[Algorithm]:
    """Return the algorithms without those that `all` brought in, and that cannot take so many variables."""
    variables = max(len(problem.level_counts) for problem in problems)
    fitting = []
    for written in algorithms:
        algorithm = written.definition
        if not written.is_implied or variables <= algorithm.most_variables:
            fitting.append(algorithm)
        elif any(map(algorithm.can_use, representations)):
            limit = f"it takes at most {algorithm.most_variables:,} variables, and a problem has {variables:,}"
            note(Topic.SETTING, f"{algorithm.title} is left out, since {limit}.", algorithm.title)
    return fitting


def has_every_algorithm(section: object) -> bool:
    """Return whether a config's algorithms, as they are written, have the entry `all`."""
    return any(map(_is_every_algorithm, _entries_in(section)))


def _is_every_algorithm(entry: object) -> bool:
    return isinstance(entry, str) and entry.strip().lower() == EVERY_ALGORITHM


def _names_of_every_algorithm() -> list[str]:
    """Return the names that the entry `all` stands for."""
    return [kind.name for kind in ALGORITHMS if not (kind.keyed or kind.is_baseline)]


def _definitions(section: list[_Written[D]]) -> list[D]:
    return [written.definition for written in section]


def _check_keys(config: dict[str, Any], place: Place) -> None:
    """Check that the top level has no unknown key, and that it has an algorithm and a problem."""
    valid = [*SECTIONS, *Settings.model_fields]
    for key in config:
        if key not in valid:
            raise place.inside(config, key).error(f"unknown key. {_advice_on_unknown_key(key, valid)}")
    for key, advice in (("algorithm", " Or let gamo tune choose."), ("problem", "")):
        if key not in config:
            names = ", ".join(SECTIONS[key].named())
            raise place.error(f"the key '{key}' is missing. Expected one of: {names}.{advice}")


def _advice_on_unknown_key(key: object, valid: list[str]) -> str:
    if key == "function":  # a code may have one too, but seldom does
        sections = ["problem"]
    else:
        sections = [name for name, kinds in SECTIONS.items() if any(key in kind.model_fields for kind in kinds)]
    if sections:
        return f"It is a parameter: did you mean '{sections[-1]}.{key}'?"
    return suggest(str(key), valid)


def _read_settings(config: dict[str, Any], place: Place) -> Settings:
    top_level = placed_copy(config)
    for section in SECTIONS:
        del top_level[section]
    settings = validate(Settings, top_level, place)
    if settings.generations is not None and settings.evaluations is not None:
        raise place.inside(config, "evaluations").error("give either generations or evaluations, not both")
    return settings


def _read_section(value: Any, registry: Registry[D], place: Place, loader: FunctionLoader | None) -> list[_Written[D]]:
    """Return each definition in a section, with its sweeps expanded."""
    entries = _entries_in(value)
    if len(entries) == 0:
        raise place.error(f"expected at least one {registry.noun}")
    by_row: dict[str, _Written[D]] = {}  # by what would tell its rows from the others' in the results
    for index, entry in enumerate(entries):
        entry_place = place.inside(entries, index)
        is_implied = registry is SECTIONS["algorithm"] and _is_every_algorithm(entry)
        members = _names_of_every_algorithm() if is_implied else [entry]
        sweeps = (_read_entry(member, registry, entry_place, loader) for member in members)
        for definition in itertools.chain.from_iterable(sweeps):
            row = repr([definition.title, sorted(column_values(definition).items())])
            if row in by_row:
                raise entry_place.error(f"'{definition.title}' is given twice. Drop one, or give each its own label.")
            by_row[row] = _Written(definition, entry_place, is_implied)
        if len(by_row) > limits.CELLS:
            raise place.error(f"these entries make more than the limit of {limits.CELLS:,} cells")
    return list(by_row.values())


def _read_entry(entry: object, registry: Registry[D], place: Place, loader: FunctionLoader | None) -> list[D]:
    """Return the definitions of one entry's sweep. A function is tried at once, so faults show in written order."""
    definitions: list[D] = []
    for definition in registry.sweep(entry, place):
        definitions.append(definition)
        if loader is not None and isinstance(definition, UserFunction):
            loader.load(definition, entry, place)
    return definitions


def _entries_in(section: Any) -> Any:
    """Return a section as a list of entries. It may be written as one entry, or as names with commas between."""
    if isinstance(section, str):
        section = split_names(section)
    if not is_list(section):
        return [section]
    is_one_table = len(section) > 1 and all(map(_is_number, section))  # a code, written out
    return [section] if is_one_table else section


def _is_number(value: object) -> bool:
    try:
        return read_number(value) is not None
    except InputError:  # it is meant as one, though it is not clear which
        return True


# Checking the whole


def _check_widths(problems: list[Problem], representations: list[_Written[Representation]]) -> None:
    """Check that each representation has a code for each variable's count of bits."""
    variable_with: dict[int, str | None] = {}  # for each count of bits, a variable that a message can name
    for problem in problems:
        for index, bits in enumerate(problem.widths):
            if bits:
                variable_with[bits] = problem.names[index] if problem.names else None
    for written in representations:
        for bits, name in variable_with.items():
            try:
                written.definition.check_bits(bits)
            except InputError as error:
                message = f"the variable '{name}' has {bits} bits: {error}" if name else str(error)
                raise written.place.error(message) from None


def _check_cell(cell: Cell, config: dict[str, Any], place: Place) -> None:
    """Check that a cell is within gamo's limits, and that it can be solved if the method is exact."""
    check_size(cell.algorithm.batch(), cell.genome_bits)
    budget_place = place.inside(config, "evaluations" if "evaluations" in config else "generations")
    length = f"that is {cell.generations:,} generations"
    if cell.exact and cell.generations > limits.EXACT_GENERATIONS:
        raise budget_place.error(f"{length}, and the limit for the exact method is {limits.EXACT_GENERATIONS:,}")
    if not cell.exact and cell.generations > limits.GENERATIONS:
        raise budget_place.error(f"{length}, and the limit is {limits.GENERATIONS:,}")
    if cell.budget.kept_count > limits.CURVE_POINTS:
        raise budget_place.error(
            f"{length}, and the limit is {limits.CURVE_POINTS - 1:,} while every one is kept in the curves. "
            f"Add a line such as curve_points: {_SUGGESTED_CURVE_POINTS}"
        )
    if cell.exact:
        try:
            check_solvable(cell.algorithm, cell.problem, cell.representation, cell.genome_bits, cell.alignment_count)
        except InputError as error:
            raise place.inside(config, "method").error(str(error)) from None


def _check_curve_rows(experiment: Experiment, place: Place) -> None:
    rows = sum(cell.budget.kept_count for cell in experiment.cells)
    if rows > limits.CURVE_ROWS:
        points = min(limits.CURVE_ROWS // len(experiment.cells), _SUGGESTED_CURVE_POINTS)
        raise place.error(
            f"the curves would have {rows:,} rows (cells × generations), and the limit is {limits.CURVE_ROWS:,}. "
            f"Keep fewer, as with curve_points: {points}"
        )


# Telling the user


def _warn_of_idle_spare(problems: list[Problem], representations: list[Representation]) -> None:
    is_set = any(representation.spare_if_set() for representation in representations)
    if is_set and not any(problem.has_spares for problem in problems):
        warn(Topic.SETTING, "spare has no effect, since every variable's count of levels is a power of 2.")


def _warn_of_idle_retests(experiment: Experiment) -> None:
    is_set = experiment.settings.retests not in (0, DEFAULT_RETESTS)
    if is_set and not any(problem.noisy for problem in experiment.problems):
        text = "retests has no effect, since no problem is noisy. A noisy function should draw from an argument rng."
        warn(Topic.SETTING, text)


def _tell_of_cells_left_out(experiment: Experiment, place: Place) -> None:
    """Tell of each algorithm that cannot use some representations. Refuse the config if no cell is left."""
    notices = []
    for algorithm in experiment.algorithms:
        unusable = [code for code in experiment.representations if not algorithm.can_use(code)]
        if unusable:
            needs = " and on ".join(without_repeats(map(algorithm.needs, unusable)))
            titles = ", ".join(without_repeats(code.title for code in unusable))
            text = f"{algorithm.title} works on {needs}, so it is not run under {titles}."
            notices.append(Notice(Level.NOTE, Topic.CELLS_LEFT_OUT, text, algorithm.title))
    if not experiment.cells:
        reasons = " ".join(without_repeats(notice.text for notice in notices))
        raise place.error(f"{reasons} That leaves nothing to run.")
    _tell_each_once(notices)


def _fit_algorithms(experiment: Experiment) -> None:
    """Work out each cell's `auto` settings, and tell the user. A cell keeps them, so no worker has to do it again."""
    lines = []
    for cell in experiment.cells:
        fitted = cell.fitted_algorithm.parameters()
        settings = [f"{key} {fitted[key]:.8g}" for key in cell.algorithm.keys_to_fit()]
        if settings:
            lines.append(f"for {cell.algorithm.title} on {cell.problem.title}, auto gives {' and '.join(settings)}.")
    for line in itertools.islice(without_repeats(lines), _MOST_FITS_SHOWN):
        note(Topic.SETTING, line)


def _tell_of_choices_and_caveats(experiment: Experiment) -> None:
    """Tell every definition's notes, and then its caveats, which depend on the length of a run."""
    uses: dict[tuple[int, int], Definition] = {}  # by the definition's id, and the generations that it is run for
    for cell in experiment.cells:
        for definition in (cell.algorithm, cell.problem, cell.representation):
            uses[id(definition), cell.generations] = definition
    _tell_each_once(notice for definition in uses.values() for notice in definition.notes())
    caveats: list[Notice] = []
    for (_, generations), used in uses.items():
        caveats += used.caveats(generations)
    _tell_each_once(caveats)


def _tell_each_once(notices: Iterable[Notice]) -> None:
    for notice in without_repeats(notices):
        tell(notice)
