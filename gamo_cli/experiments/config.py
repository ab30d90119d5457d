"""Reading a config into an experiment. Every fault is found here, before any work."""

import itertools
import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.checkpoints import Checkpoints
from gamo_cli.experiments.experiment import Experiment, Settings, column_values
from gamo_cli.markov.solve import check_solvable
from gamo_cli.problems import PROBLEMS, Problem
from gamo_cli.problems.user.problem import EARLIER_TRIALS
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
from gamo_cli.support.errors import InputError, brief, suggest
from gamo_cli.support.notices import note, warn

SECTIONS: dict[str, Registry[Any]] = {
    "algorithm": ALGORITHMS,
    "problem": PROBLEMS,
    "representations": REPRESENTATIONS,
}
_MOST_FITS_SHOWN = 10
Config = str | os.PathLike[str] | Mapping[str, Any]


def load_experiment(source: Config, overrides: Mapping[str, Any] | None = None, out: Path | None = None) -> Experiment:
    """If a job was stopped in the folder `out`, its slow functions need not be tried again in full."""
    config, place = _read(source, overrides, Checkpoints(out / WORK) if out else None)
    experiment = _expand(config, place)
    for cell in experiment.cells:
        _check_cell(cell, config, place)
    rows = sum(cell.budget.kept_count for cell in experiment.cells)
    if rows > limits.CURVE_ROWS:
        raise place.error(
            f"the curves would have {rows:,} rows (cells × generations), and the limit is {limits.CURVE_ROWS:,}. "
            f"Keep fewer, as with curve_points: {min(limits.CURVE_ROWS // len(experiment.cells), 1000)}"
        )
    _fit_algorithms(experiment)
    _tell_of_caveats(experiment)
    return experiment


def load_problems(source: Config, overrides: Mapping[str, Any] | None, checkpoints: Checkpoints) -> Experiment:
    """For a job that makes no search. One stand-in takes the place of any algorithms."""
    config, place = _read(source, overrides, checkpoints)
    config["algorithm"] = "es"
    experiment = _expand(config, place)
    for message in dict.fromkeys(message for problem in experiment.problems for message in problem.notes()):
        note(message)
    return experiment


def _read(
    source: Config, overrides: Mapping[str, Any] | None, earlier: Checkpoints | None
) -> tuple[dict[str, Any], Place]:
    config, place = (dict(source), Place()) if isinstance(source, Mapping) else _read_file(os.fspath(source))
    place.found[EARLIER_TRIALS] = earlier.trials() if earlier else {}
    return apply_overrides(config, overrides or {}), place


def _expand(config: dict[str, Any], place: Place) -> Experiment:
    _check_keys(config, place)
    config = placed_copy(config)
    config.setdefault("representations", list(PAPER_REPRESENTATIONS))

    top_level = placed_copy(config)
    for section in SECTIONS:
        del top_level[section]
    settings = validate(Settings, top_level, place)
    if settings.generations is not None and settings.evaluations is not None:
        raise place.inside(config, "evaluations").error("give either generations or evaluations, not both")

    sections = [_read_section(config[key], SECTIONS[key], place.inside(config, key)) for key in SECTIONS]
    count = math.prod(map(len, sections))
    if count > limits.CELLS:
        raise place.error(f"the sweeps make {count:,} cells, and the limit is {limits.CELLS:,}")
    algorithms, problems, representations = ([entry for entry, _ in section] for section in sections)
    experiment = Experiment(algorithms, problems, representations, settings)
    _check_widths(problems, sections[2])
    return experiment


def _check_widths(problems: list[Problem], representations: list[tuple[Representation, Place]]) -> None:
    owners = {bits: problem.names and problem.names[n] for problem in problems for n, bits in enumerate(problem.widths)}
    for representation, where in representations:
        for bits in filter(None, owners):
            try:
                representation.check_bits(bits)
            except InputError as error:
                raise where.error(
                    f"the variable '{owners[bits]}' has {bits} bits: " * bool(owners[bits]) + str(error)
                ) from None
    if any(own.spare_if_set() for own, _ in representations) and not any(problem.has_spares for problem in problems):
        warn("spare has no effect, since every variable's count of levels is a power of 2.")


def _fit_algorithms(experiment: Experiment) -> None:
    """Here, so that no worker has to."""
    lines: dict[str, None] = {}
    for cell in experiment.cells:
        given, fitted = cell.algorithm.parameters(), cell.fitted_algorithm.parameters()
        if found := [f"{key} {fitted[key]:.8g}" for key, value in given.items() if value == "auto"]:
            lines[f"for {cell.algorithm.title} on {cell.problem.title}, auto gives {' and '.join(found)}."] = None
    for line in itertools.islice(lines, _MOST_FITS_SHOWN):
        note(line)


def _tell_of_caveats(experiment: Experiment) -> None:
    parts = {
        (id(part), cell.generations): part
        for cell in experiment.cells
        for part in (cell.algorithm, cell.problem, cell.representation)
    }
    for message in dict.fromkeys(message for part in parts.values() for message in part.notes()):
        note(message)
    for message in dict.fromkeys(message for (_, length), part in parts.items() for message in part.caveats(length)):
        warn(message)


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
            advice = f"It is a parameter: did you mean '{owners[-1]}.{key}'?" if owners else suggest(str(key), valid)
            raise place.inside(config, key).error(f"unknown key. {advice}")
    for key in ("algorithm", "problem"):
        if key not in config:
            raise place.error(f"the key '{key}' is missing. Expected one of: {', '.join(SECTIONS[key].named())}.")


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
    if cell.genome_bits > limits.GENOME_BITS:
        raise place.inside(config, "problem").error(
            f"the genome has {cell.genome_bits:,} bits, and the limit is {limits.GENOME_BITS:,}"
        )
    if cell.genome_bits * cell.algorithm.batch() > limits.POPULATION_BITS:
        raise place.inside(config, "algorithm").error(
            f"population × genome bits is {cell.genome_bits * cell.algorithm.batch():,}, "
            f"and the limit is {limits.POPULATION_BITS:,}"
        )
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
            check_solvable(cell.algorithm, cell.problem, cell.representation, cell.genome_bits, cell.lucks)
        except InputError as error:
            raise place.inside(config, "method").error(str(error)) from None
