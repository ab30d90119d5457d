"""Which problem, representation and algorithm of a config are exported."""

from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.algorithm import check_size
from gamo_cli.experiments.cells import Cell
from gamo_cli.experiments.config import load_problem
from gamo_cli.experiments.experiment import Experiment, column_values, varying_parameters
from gamo_cli.export.algorithms import has_search
from gamo_cli.export.call_forms import CallForms, forms_of_built_in, tried_forms, written_forms
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import Problem
from gamo_cli.reading.yaml_writer import yaml_line
from gamo_cli.representations import REPRESENTATIONS, Representation
from gamo_cli.representations.schedules import Schedule
from gamo_cli.support.errors import InputError
from gamo_cli.support.notices import Topic, note

_MOST_LISTED = 12


@dataclass(frozen=True)
class Picked:
    """What one exported file is for."""

    problem: Problem
    representation: Representation
    algorithm: dict[str, Any] | None  # its entry, with a number for each setting
    evaluations: int | None
    call_forms: CallForms | None = None  # if the file has a search
    lack_of_search: str = ""  # why it has none


def pick(experiment: Experiment, rep: str | None, number: int | None, with_trial: bool = False) -> Picked:
    """Choose by the flags --rep and --problem. If they leave a choice open, raise an error that lists the flags.

    `with_trial` is whether to run the user's function, to find how a search is to call it.
    """
    problem = _pick_problem(experiment.problems, number)
    representation = _pick_representation(experiment.representations, rep)
    _check_can_be_exported(problem, representation)
    _tell_what_is_left_out(experiment, problem, representation)
    algorithm = _pick_algorithm(experiment.algorithms, representation)
    if algorithm is None:
        lack = "the config has no algorithm for this representation. Add a flag such as --set algorithm=es"
        return Picked(problem, representation, None, experiment.settings.evaluations, lack_of_search=lack)

    cell = experiment.cell_of(algorithm, problem, representation)
    if not has_search(algorithm.name):
        lack = "the algorithm is your own code, which gamo does not copy"
        return Picked(problem, representation, _settings_as_numbers(cell), cell.evaluations, lack_of_search=lack)
    is_tried = with_trial or bool(algorithm.keys_to_fit())  # `auto` needs the function's values
    if is_tried:
        cell = replace(cell, problem=load_problem(problem.as_config(Path())))
    call_forms = _call_forms(cell.problem, is_tried)
    return Picked(problem, representation, _settings_as_numbers(cell), cell.evaluations, call_forms)


def tell_of_search(picked: Picked) -> None:
    """Note how to use the file's search, or why it has none."""
    if picked.call_forms is None:
        note(Topic.EXPORT, f"the file has no search(), because {picked.lack_of_search}.")
        return
    function = picked.problem.function.name if isinstance(picked.problem, UserFunction) else "your_function"
    note(Topic.EXPORT, f"save this as a .py file, and import search from it: point, value = search({function})")


def _check_can_be_exported(problem: Problem, representation: Representation) -> None:
    if isinstance(representation, Schedule):
        stages = _listed(_flags_for(_stages(representation)))
        raise InputError(f"'{representation.title}' is a schedule, and a file holds one code. Pick a stage:{stages}")
    for bits in set(problem.widths) - {0}:
        representation.check_bits(bits)
    check_size(1, representation.genome_bits(problem.widths))
    if problem.counts_ones and representation.native_step:
        raise InputError("count-ones counts a genotype's bits, and native has none. Pick a code with --rep.")


def _tell_what_is_left_out(experiment: Experiment, problem: Problem, representation: Representation) -> None:
    randomly_aligned = [other for other in experiment.problems if other.alignment == "random"]
    if _apart_from_alignment(problem) in map(_apart_from_alignment, randomly_aligned):
        note(Topic.EXPORT, "alignment: random is drawn for each run, so the file leaves it out.")
    if representation.has_shifts_per_run:
        note(Topic.EXPORT, "shift: random is drawn for each run, so the file has a shift of 0.")


def _listed(lines: list[str]) -> str:
    """Return the first of these lines, indented, to end a message."""
    shown = lines[:_MOST_LISTED]
    if len(shown) < len(lines):
        shown.append(f"and {len(lines) - _MOST_LISTED:,} more")
    return "".join(f"\n  {line}" for line in shown)


# The problem


def _pick_problem(problems: list[Problem], number: int | None) -> Problem:
    """Return the problem with this number, counted from 1. Two that differ only in their alignment count as one."""
    choices = list({_apart_from_alignment(problem): problem for problem in problems}.values())
    if len(choices) == 1 and number is None:
        return choices[0]
    if number is not None and 1 <= number <= len(choices):
        return choices[number - 1]

    telling_keys = set(varying_parameters(problems)) - {"alignment"}
    flags = []
    for place, problem in enumerate(choices, start=1):
        details = [f"{key} {value}" for key, value in column_values(problem).items() if key in telling_keys]
        flags.append(", ".join([f"--problem {place}  {problem.title}", *details]))
    fault = f"the config has {len(choices)} problems" if number is None else f"the config has no problem {number}"
    raise InputError(f"{fault}. Pick one:{_listed(flags)}")


def _apart_from_alignment(problem: Problem) -> str:
    """Return a key that is the same for problems that would give the same file."""
    return repr({key: value for key, value in problem.as_config(Path()).items() if key not in ("alignment", "label")})


# The representation


def _pick_representation(given: list[Representation], rep: str | None) -> Representation:
    matches = given if rep is None else _matching(rep, given)
    flags = _flags_for(matches)
    if len(flags) > 1:
        called = "" if rep is None else f" called '{rep}'"
        raise InputError(f"the config has {len(flags)} representations{called}. Pick one:{_listed(flags)}")
    return matches[0]


def _matching(rep: str, given: list[Representation]) -> list[Representation]:
    """Return what --rep may mean: the config's with that title, else its schedules' stages, else a new entry."""
    stages = []
    for representation in given:
        if isinstance(representation, Schedule):
            stages += _stages(representation)
    return _titled(given, rep) or _titled(stages, rep) or [_read_as_entry(rep, [*given, *stages])]


def _titled(representations: list[Representation], title: str) -> list[Representation]:
    """Return those with this title, or failing that with this title in another letter case."""
    exact = [candidate for candidate in representations if candidate.title == title]
    return exact or [candidate for candidate in representations if candidate.title.casefold() == title.casefold()]


def _read_as_entry(rep: str, given: list[Representation]) -> Representation:
    """Build the representation that --rep describes, with a note if the config does not have it."""
    try:
        described = REPRESENTATIONS.parse_flag(rep)
    except InputError as error:
        raise InputError(f"{error}\nThe config has:{_listed(_flags_for(given))}") from None
    if _unlabelled_entry(described) not in map(_unlabelled_entry, given):
        text = f"--rep {rep} is not among the config's representations, so any settings were not chosen for it."
        note(Topic.EXPORT, text)
    return described


def _stages(schedule: Schedule) -> list[Representation]:
    return [stage.use.model_copy(update={"spare": schedule.spare}) for stage in schedule.schedule]


def _unlabelled_entry(representation: Representation) -> str:
    entry = representation.as_config(Path())
    entry.pop("label", None)
    return yaml_line(entry)


def _flags_for(representations: list[Representation]) -> list[str]:
    """Return the flag that asks for each distinct one: by its title if no other has that, and else by its entry."""
    titles = {yaml_line(candidate.as_config(Path())): candidate.title for candidate in representations}
    counts = Counter(titles.values())
    flags = []
    for entry, title in titles.items():
        name = title if counts[title] == 1 else entry
        flags.append(f'--rep "{name}"')
    return flags


# The algorithm


def _pick_algorithm(algorithms: list[Algorithm], representation: Representation) -> Algorithm | None:
    """Return the first that can use the representation, with a note if there are several."""
    usable = [algorithm for algorithm in algorithms if algorithm.can_use(representation)]
    if not usable:
        return None
    if len(usable) > 1:
        text = (
            f"the config has {len(usable)} algorithms or settings, and the file states the first, {usable[0].title}. "
            "To state another, add a flag such as --set algorithm=ga."
        )
        note(Topic.EXPORT, text)
    return usable[0]


def _settings_as_numbers(cell: Cell) -> dict[str, Any]:
    """Return the algorithm's entry, with a number in place of each `auto` and each rate such as 1/L."""
    algorithm = cell.fitted_algorithm
    settings = algorithm.as_config(Path()) | algorithm.parameters_at(cell.genome_bits)
    if algorithm.name == "cma":
        settings["offspring"] = algorithm.batch()  # its default depends on the problem
    return settings


# The function


def _call_forms(problem: Problem, is_tried: bool) -> CallForms:
    """Return how to call the function, with a note of anything that only its trial could settle."""
    if not isinstance(problem, UserFunction):
        return forms_of_built_in(problem)
    if is_tried:
        return tried_forms(problem)
    forms = written_forms(problem)
    name = problem.function.name
    if forms.has_unknown_parameters:
        text = (
            f"the file of '{name}' does not show its parameters, so search() guesses how to pass the variables, and "
            "passes no rng. To have gamo run it and find out, add --trial."
        )
        note(Topic.EXPORT, text)
    if forms.has_unchecked_integers:
        text = f"search() gives '{name}' arrays of 64-bit integers. If gamo run said that those overflow, add --trial."
        note(Topic.EXPORT, text)
    return forms
