"""Looking up what a panel shows, in a results folder's summary, curves and manifest."""

from typing import Any

import pandas as pd

from gamo_cli.figures.curves import Curve, curve_of
from gamo_cli.figures.gaps import gap_curve
from gamo_cli.figures.pages import family_of
from gamo_cli.figures.style import recorded_kinds, styles_for
from gamo_cli.statistics.groups import Group, Series, split
from gamo_cli.statistics.noise import Noisiness, noisiness_by_problem
from gamo_cli.statistics.tuned import chosen_algorithms
from gamo_cli.storage.columns import CURVES, SUMMARY
from gamo_cli.storage.manifest import Manifest
from gamo_cli.support.errors import InputError


class RunTables:
    """The summary and the curves, split into groups. A group is an algorithm on a problem, and gets one panel.

    The manifest adds what the tables do not say. If it is lost, the figures do without.
    """

    def __init__(self, summary: pd.DataFrame, curves: pd.DataFrame, manifest: Manifest) -> None:
        self.summary_groups = split(summary, SUMMARY)
        self.curve_groups = split(curves, CURVES)
        self._cells: dict[tuple[str, str], pd.Series[Any]] = {}  # by the group's title and the series' name
        for group in self.summary_groups:
            for series in group.series:
                self._cells[group.title, series.name] = series.rows.iloc[0]
        self._check_that_each_curve_has_a_cell()
        self.styles = styles_for(summary["representation"], recorded_kinds(manifest))
        self.x_column = _fair_x_column(summary, curves)
        self._switch_generations = _switch_generations(manifest)
        self._manifest = manifest
        self._noisiness = noisiness_by_problem(self.summary_groups, [], manifest)
        self._curve_cache: dict[tuple[str, str], list[Curve]] = {}  # by the group's title and the column

    def _check_that_each_curve_has_a_cell(self) -> None:
        for group in self.curve_groups:
            for series in group.series:
                if (group.title, series.name) not in self._cells:
                    raise InputError(f"{CURVES.file} has {series.name} for {group.title}, and {SUMMARY.file} does not")

    def cell(self, group: Group, series: Series) -> "pd.Series[Any]":
        """Return the summary's row for a series of either table."""
        return self._cells[group.title, series.name]

    def cells(self, group: Group) -> "list[pd.Series[Any]]":
        """Return the summary's row for each series of a group."""
        return [self.cell(group, series) for series in group.series]

    def is_maximised(self, group: Group) -> bool:
        """Return whether higher fitness is better on a group's problem."""
        return self.cell(group, group.series[0])["goal"] == "max"

    def is_noisy(self, group: Group) -> bool:
        """Return whether a group's problem is known to be noisy."""
        return self._noisiness[group.problem_key] is Noisiness.PRESENT

    def curves(self, group: Group, column: str) -> list[Curve]:
        """Return one column of the curves, for each series of a group."""
        key = (group.title, column)
        if key not in self._curve_cache:
            self._curve_cache[key] = [self._curve(group, series, column) for series in group.series]
        return self._curve_cache[key]

    def _curve(self, group: Group, series: Series, column: str) -> Curve:
        runs = self.cell(group, series)["runs"]
        switch_generations = self._switch_generations.get(series.representation, [])
        return curve_of(series, column, runs, self.x_column, switch_generations)

    def family_curves(self, group: Group, column: str) -> list[Curve]:
        """Return the curves of all groups in the same units as this one. They choose the kind of scale together."""
        curves = []
        for relative in family_of(group, self.curve_groups):
            curves += self.curves(relative, column)
        return curves

    def gap_curves(self, group: Group) -> list[Curve]:
        """Return the gap to the optimum, for each series of a group."""
        return [
            gap_curve(curve, cell["optimum"], maximise=cell["goal"] == "max")
            for cell, curve in zip(self.cells(group), self.curves(group, "fitness"), strict=True)
        ]

    def row_names(self, group: Group) -> list[str]:
        """Return a name for each series. In a tuning it names the algorithm too, since each may have another."""
        algorithms = chosen_algorithms(group, self._manifest)
        names = []
        for series in group.series:
            algorithm = algorithms.get(series.name)
            if algorithm and algorithm.title:
                names.append(f"{series.name}, {algorithm.title}")
            else:
                names.append(series.name)
        return names


def _fair_x_column(summary: pd.DataFrame, curves: pd.DataFrame) -> str:
    """Return the column to draw curves along: generations, unless one costs some cells more than others."""
    has_one_algorithm = summary["algorithm"].nunique() == 1
    if has_one_algorithm and curves.groupby("generation")["evaluations"].nunique().max() == 1:
        return "generation"
    return "evaluations"


def _switch_generations(manifest: Manifest) -> dict[str, list[int]]:
    """Return the last generation of each stage of a schedule, by the label of each representation."""
    switches = {}
    for stored in manifest.experiment.representations:
        switches[stored.label] = [stage.until for stage in stored.stages if stage.until is not None]
    return switches
