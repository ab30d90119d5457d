"""The rows of tuning.csv: every setting that was tried, and how it did."""

from typing import Any

from gamo_cli.experiments.experiment import column_values
from gamo_cli.tuning.plan import Contender, TuningPlan
from gamo_cli.tuning.racing import Entry, Race
from gamo_cli.tuning.space import Setting
from gamo_cli.tuning.study import ChosenSettings

Row = dict[str, Any]


def tried_rows(plan: TuningPlan, chosen: ChosenSettings) -> list[Row]:
    """Return the rows of each contender in turn, in the order of its race's `entries`."""
    entries = {contender: _entries(race, chosen.best[contender]) for contender, race in chosen.races.items()}

    # Every row has a column for each key of any algorithm.
    blank_columns: Row = {}
    for contender in plan.contenders:
        for entry in entries[contender]:
            blank_columns |= dict.fromkeys(column_values(entry.setting.algorithm))

    rows = []
    for contender in plan.contenders:
        for entry in entries[contender]:
            names = _name_columns(contender, entry.setting)
            settings = blank_columns | _setting_columns(entry.setting)
            outcome = _outcome_columns(entry, chosen.best[contender], len(plan.given.problems))
            rows.append(names | settings | outcome)
    return rows


def _entries(race: Race, best: Setting) -> list[Entry]:
    """Return a race's entries. A best setting that was taken from a rival is added, with no runs."""
    entries = race.entries
    if any(entry.setting.identity == best.identity for entry in entries):
        return entries
    return [Entry(best), *entries]


def _name_columns(contender: Contender, setting: Setting) -> Row:
    return {"representation": contender.name, "algorithm": setting.algorithm.title}


def _setting_columns(setting: Setting) -> Row:
    """Return the algorithm's values. One that has no effect is left empty."""
    return column_values(setting.algorithm) | dict.fromkeys(setting.algorithm.idle_keys())


def _outcome_columns(entry: Entry, best: Setting, problem_count: int) -> Row:
    """Return the last columns.

    Add a new one to TUNING_COLUMNS in storage/columns.py too. A user's field of that name then gets the column
    `algorithm_<name>`, in every table. Nothing reads tuning.csv back, so it needs no new FORMAT_VERSION.
    """
    return {
        "runs": entry.runs_per_problem * problem_count,
        "score": entry.score,
        "score_se": entry.error,
        "is_default": entry.setting is entry.setting.space.default,
        "is_chosen": entry.setting.identity == best.identity,
    }
