"""Reading a config into an experiment. Every fault is found here, before any work."""

import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from gamo_cli.engine.algorithm import check_size
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.experiment import Experiment, Settings, column_values
from gamo_cli.experiments.sections import PROBLEMS, SECTIONS
from gamo_cli.jobs.checkpoints import FUNCTIONS
from gamo_cli.markov.solve import check_solvable
from gamo_cli.objective.problem import HISTORIES, UNTRIED
from gamo_cli.problems import Problem
from gamo_cli.reading.definitions import Registry, validate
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

_MOST_FITS_SHOWN = 10
Config = str | os.PathLike[str] | Mapping[str, Any]


def load_experiment(
    source: Config,
    overrides: Mapping[str, Any] | None = None,
    out: Path | None = None,
    complete: Callable[[dict[str, Any]], object] | None = None,
) -> Experiment:
    """If a job was stopped in the folder `out`, its functions are checked against what it saved.

    `complete` may change the config as it was read.
    """
    config, place = _read(source, overrides, out and out / WORK)
    if complete:
        complete(config)
    experiment = _expand(config, place)
    try:
        for cell in experiment.cells:
            _check_cell(cell, config, place)
    except ParameterError as error:
        raise place.inside(config, error.key).error(str(error)) from None
    _tell_of_cells_left_out(experiment, place.inside(config, "representations"))
    rows = sum(cell.budget.kept_count for cell in experiment.cells)
    if rows > limits.CURVE_ROWS:
        raise place.error(
            f"the curves would have {rows:,} rows (cells × generations), and the limit is {limits.CURVE_ROWS:,}. "
            f"Keep fewer, as with curve_points: {min(limits.CURVE_ROWS // len(experiment.cells), 1000)}"
        )
    _fit_algorithms(experiment)
    _tell_of_caveats(experiment)
    return experiment


def load_problems(source: Config, overrides: Mapping[str, Any] | None, work: Path) -> Experiment:
    """For a job that makes no search. One stand-in takes the place of any algorithms."""
    config, place = _read(source, overrides, work)
    config["algorithm"] = "es"
    experiment = _expand(config, place)
    _tell_each_once(notice for problem in experiment.problems for notice in problem.notes())
    return experiment


def load_untried(source: Config, overrides: Mapping[str, Any] | None) -> Experiment:
    """To describe, and not to run. The user's objective function is not run, and there may be no algorithms."""
    config, place = _read(source, overrides, None)
    place.found[UNTRIED] = True
    if "algorithm" in config:
        return _expand(config, place)
    config["algorithm"] = "es"
    return replace(_expand(config, place), algorithms=[])


def load_problem(entry: Mapping[str, Any]) -> Problem:
    """Return the problem of one entry, ready to be evaluated. The user's function is tried first."""
    return PROBLEMS.parse(dict(entry), Place())


def _read(source: Config, overrides: Mapping[str, Any] | None, work: Path | None) -> tuple[dict[str, Any], Place]:
    config, place = (dict(source), Place()) if isinstance(source, Mapping) else _read_file(os.fspath(source))
    place.found[HISTORIES] = work and work.absolute() / FUNCTIONS
    return apply_overrides(config, overrides or {}), place


def _expand(config: dict[str, Any], place: Place) -> Experiment:
    _check_keys(config, place)
    config = placed_copy(config)
    is_default = "representations" not in config
    config.setdefault("representations", list(PAPER_REPRESENTATIONS))

    top_level = placed_copy(config)
    for section in SECTIONS:
        del top_level[section]
    settings = validate(Settings, top_level, place)
    if settings.generations is not None and settings.evaluations is not None:
        raise place.inside(config, "evaluations").error("give either generations or evaluations, not both")

    sections = [_read_section(config[key], SECTIONS[key], place.inside(config, key)) for key in SECTIONS]
    if is_default and not all(algorithm.can_use(sections[2][0][0]) for algorithm, _ in sections[0]):
        sections[2] += _read_section("native", REPRESENTATIONS, place)
    count = math.prod(map(len, sections))
    if count > limits.CELLS:
        raise place.error(f"the sweeps make {count:,} cells, and the limit is {limits.CELLS:,}")
    algorithms, problems, representations = ([entry for entry, _ in section] for section in sections)
    experiment = Experiment(algorithms, problems, representations, settings)
    _check_widths(problems, sections[2])
    return experiment


def _check_widths(problems: list[Problem], representations: list[tuple[Representation, Place]]) -> None:
    owners = {bits: own.names and own.names[n] for own in problems for n, bits in enumerate(own.widths)}
    for representation, where in representations:
        for bits in filter(None, owners):
            try:
                representation.check_bits(bits)
            except InputError as error:
                raise where.error(
                    f"the variable '{owners[bits]}' has {bits} bits: " * bool(owners[bits]) + str(error)
                ) from None
    if any(own.spare_if_set() for own, _ in representations) and not any(problem.has_spares for problem in problems):
        warn(Topic.SETTING, "spare has no effect, since every variable's count of levels is a power of 2.")


def _tell_of_cells_left_out(experiment: Experiment, place: Place) -> None:
    reasons: dict[str, Notice] = {}
    for algorithm in experiment.algorithms:
        if unused := [own for own in experiment.representations if not algorithm.can_use(own)]:
            needs = "bits" if unused[0].native_step else "levels, which only native gives"
            titles = ", ".join(dict.fromkeys(own.title for own in unused))
            reason = f"{algorithm.title} works on {needs}, so it is not run under {titles}."
            reasons[reason] = Notice(Level.NOTE, Topic.CELLS_LEFT_OUT, reason, algorithm.title)
    if not experiment.cells:
        raise place.error(f"{' '.join(reasons)} That leaves nothing to run.")
    _tell_each_once(reasons.values())


def _fit_algorithms(experiment: Experiment) -> None:
    """Here, so that no worker has to."""
    lines: dict[str, None] = {}
    for cell in experiment.cells:
        given, fitted = cell.algorithm.parameters(), cell.fitted_algorithm.parameters()
        if found := [f"{key} {fitted[key]:.8g}" for key, value in given.items() if value == "auto"]:
            lines[f"for {cell.algorithm.title} on {cell.problem.title}, auto gives {' and '.join(found)}."] = None
    for line in itertools.islice(lines, _MOST_FITS_SHOWN):
        note(Topic.SETTING, line)


def _tell_of_caveats(experiment: Experiment) -> None:
    parts = {
        (id(part), cell.generations): part
        for cell in experiment.cells
        for part in (cell.algorithm, cell.problem, cell.representation)
    }
    _tell_each_once(notice for part in parts.values() for notice in part.notes())
    _tell_each_once(notice for (_, length), part in parts.items() for notice in part.caveats(length))


def _tell_each_once(notices: Iterable[Notice]) -> None:
    for notice in dict.fromkeys(notices):
        tell(notice)


def _read_file(written: str) -> tuple[dict[str, Any], Place]:
    path = find_file(written, Path())
    place = Place(str(path), folder=path.parent)
    text = read_text(path, limits.CONFIG_BYTES)
    config = read_yaml(without_fences(text), lambda line: f"{path}, line {line}")
    text.warn_if_guessed(_keys_and_values(config))
    if config is None:
        raise place.error("the file is empty. It needs at least an algorithm and a problem: see gamo init.")
    if not isinstance(config, dict):
        raise place.error(f"expected lines of 'key: value', such as 'algorithm: sa', got {brief(config)}")
    return config, place


def _keys_and_values(config: object) -> Iterator[object]:
    if isinstance(config, dict | list):
        for part in [*config, *config.values()] if isinstance(config, dict) else config:
            yield from _keys_and_values(part)
    else:
        yield config


def _check_keys(config: dict[str, Any], place: Place) -> None:
    valid = [*SECTIONS, *Settings.model_fields]
    for key in config:
        if key not in valid:
            owners = [name for name, kinds in SECTIONS.items() if any(key in kind.model_fields for kind in kinds)]
            owners = ["problem"] if key == "function" else owners  # a code may have one too, but seldom does
            advice = f"It is a parameter: did you mean '{owners[-1]}.{key}'?" if owners else suggest(str(key), valid)
            raise place.inside(config, key).error(f"unknown key. {advice}")
    for key in ("algorithm", "problem"):
        if key not in config:
            advice = " Or let gamo tune choose." * (key == "algorithm")
            raise place.error(
                f"the key '{key}' is missing. Expected one of: {', '.join(SECTIONS[key].named())}.{advice}"
            )


def _read_section(value: Any, registry: Registry[Any], place: Place) -> list[tuple[Any, Place]]:
    """Each definition in the section, with sweeps expanded, and where it was written."""
    value = split_names(value) if isinstance(value, str) else value
    is_one_table = is_list(value) and len(value) > 1 and all(map(_is_number, value))
    entries = value if is_list(value) and not is_one_table else [value]
    if len(entries) == 0:
        raise place.error(f"expected at least one {registry.noun}")
    found: dict[str, tuple[Any, Place]] = {}
    for index, entry in enumerate(entries):
        where = place.inside(entries, index)
        for definition in registry.sweep(entry, where):
            row = repr([definition.title, sorted(column_values(definition).items())])
            if row in found:
                raise where.error(f"'{definition.title}' is given twice. Drop one, or give each its own label.")
            found[row] = definition, where
        if len(found) > limits.CELLS:
            raise place.error(f"these entries make more than the limit of {limits.CELLS:,} cells")
    return list(found.values())


def _is_number(value: object) -> bool:
    try:
        return read_number(value) is not None
    except InputError:
        return True


def _check_cell(cell: Cell, config: dict[str, Any], place: Place) -> None:
    check_size(cell.algorithm.batch(), cell.genome_bits)
    budget = place.inside(config, "evaluations" if "evaluations" in config else "generations")
    most = limits.EXACT_GENERATIONS if cell.exact else limits.GENERATIONS
    if cell.generations > most:
        method = " for the exact method" * cell.exact
        raise budget.error(f"that is {cell.generations:,} generations, and the limit{method} is {most:,}")
    if cell.budget.kept_count > limits.CURVE_POINTS:
        raise budget.error(
            f"that is {cell.generations:,} generations, and the limit is {limits.CURVE_POINTS - 1:,} while every one "
            "is kept in the curves. Add a line such as curve_points: 1000"
        )
    if cell.exact:
        try:
            check_solvable(cell.algorithm, cell.problem, cell.representation, cell.genome_bits, cell.alignment_count)
        except InputError as error:
            raise place.inside(config, "method").error(str(error)) from None
