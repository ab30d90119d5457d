"""Which problem, representation and algorithm of a config are exported."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gamo_cli.experiments.experiment import Experiment, column_values, varying_parameters
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.problems import Problem
from gamo_cli.reading.places import Place
from gamo_cli.reading.yaml_writer import yaml_line
from gamo_cli.representations import REPRESENTATIONS, Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, note

_MOST_LISTED = 12


@dataclass(frozen=True)
class Picked:
    problem: Problem
    representation: Representation
    algorithm: dict[str, Any] | None  # its entry, with a number for each setting
    evaluations: int | None


def pick(experiment: Experiment, rep: str | None, number: int | None) -> Picked:
    problem, representation = _problem(experiment.problems, number), _representation(experiment.representations, rep)
    if isinstance(representation, Schedule):
        stages = _listed(_flags(_stages(representation)))
        raise InputError(f"'{representation.title}' is a schedule, and a file holds one code. Pick a stage:{stages}")
    for bits in set(problem.widths) - {0}:
        representation.check_bits(bits)
    if problem.counts_ones and representation.native_step:
        raise InputError("count-ones counts a genotype's bits, and native has none. Pick a code with --rep.")
    rotated = (own for own in experiment.problems if own.alignment == "random")
    if _apart_from_alignment(problem) in map(_apart_from_alignment, rotated):
        note(Topic.EXPORT, "alignment: random is drawn for each run, so the file leaves it out.")
    if representation.has_own_shifts:
        note(Topic.EXPORT, "shift: random is drawn for each run, so the file has a shift of 0.")
    return Picked(problem, representation, *_settings(experiment, problem, representation))


def _problem(problems: list[Problem], number: int | None) -> Problem:
    keys = [key for key in varying_parameters(problems) if key != "alignment"]
    choices = list({_apart_from_alignment(own): own for own in problems}.values())
    if len(choices) == 1 and number is None:
        return choices[0]
    if number is not None and 1 <= number <= len(choices):
        return choices[number - 1]
    lines = [
        ", ".join([f"--problem {n}  {own.title}", *(f"{k} {v}" for k, v in column_values(own).items() if k in keys)])
        for n, own in enumerate(choices, start=1)
    ]
    fault = f"the config has {len(choices)} problems" if number is None else f"the config has no problem {number}"
    raise InputError(f"{fault}. Pick one:{_listed(lines)}")


def _apart_from_alignment(problem: Problem) -> str:
    return repr({key: value for key, value in problem.as_config(Path()).items() if key not in ("alignment", "label")})


def _representation(given: list[Representation], rep: str | None) -> Representation:
    stages = [stage for own in given if isinstance(own, Schedule) for stage in _stages(own)]
    matches = given if rep is None else _titled(given, rep) or _titled(stages, rep) or [_other(rep, [*given, *stages])]
    if len(flags := _flags(matches)) > 1:
        called = "" if rep is None else f" called '{rep}'"
        raise InputError(f"the config has {len(flags)} representations{called}. Pick one:{_listed(flags)}")
    return matches[0]


def _titled(representations: list[Representation], title: str) -> list[Representation]:
    exact = [own for own in representations if own.title == title]
    return exact or [own for own in representations if own.title.casefold() == title.casefold()]


def _other(rep: str, given: list[Representation]) -> Representation:
    try:
        other = REPRESENTATIONS.parse_flag(rep)
    except InputError as error:
        raise InputError(f"{error}\nThe config has:{_listed(_flags(given))}") from None
    if not any(_entry(other, label=False) == _entry(own, label=False) for own in given):
        note(
            Topic.EXPORT,
            f"--rep {rep} is not among the config's representations, so any settings were not chosen for it.",
        )
    return other


def _stages(schedule: Schedule) -> list[Representation]:
    return [stage.use.model_copy(update={"spare": schedule.spare}) for stage in schedule.schedule]


def _entry(representation: Representation, label: bool = True) -> str:
    return yaml_line({key: own for key, own in representation.as_config(Path()).items() if label or key != "label"})


def _flags(representations: list[Representation]) -> list[str]:
    """How to ask for each: by its title if no other has it, and else by its entry."""
    titles = {_entry(own): own.title for own in representations}
    counts = Counter(titles.values())
    return [f'--rep "{title if counts[title] == 1 else entry}"' for entry, title in titles.items()]


def _listed(lines: list[str]) -> str:
    more = [f"and {len(lines) - _MOST_LISTED:,} more"] * (len(lines) > _MOST_LISTED)
    return "".join(f"\n  {line}" for line in [*lines[:_MOST_LISTED], *more])


def _settings(
    experiment: Experiment, problem: Problem, representation: Representation
) -> tuple[dict[str, Any] | None, int | None]:
    """The algorithm's entry and its evaluations."""
    usable = [own for own in experiment.algorithms if own.can_use(representation)]
    if not usable:
        if experiment.algorithms:
            note(
                Topic.EXPORT, f"no algorithm of the config runs under {representation.title}, so the file states none."
            )
        return None, experiment.settings.evaluations
    if len(usable) > 1:
        note(
            Topic.EXPORT,
            f"the config has {len(usable)} algorithms or settings, and the file states the first, {usable[0].title}. "
            "To state another, add a flag such as --set algorithm=ga.",
        )
    cell = experiment.cell_of(usable[0], problem, representation)
    algorithm = cell.algorithm
    if algorithm.name == "sa" and "auto" in algorithm.parameters().values():  # which needs the function's values
        algorithm = replace(cell, problem=PROBLEMS.parse(problem.as_config(Path()), Place())).fitted_algorithm
    return algorithm.as_config(Path()) | algorithm.parameters_at(cell.genome_bits), cell.evaluations
