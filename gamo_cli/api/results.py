"""An experiment's results, as the API hands them out: the stored tables, and ways to look at them."""

from typing import TYPE_CHECKING

from gamo_cli.reports.summary import summary_html
from gamo_cli.storage.results import StoredResults, manifest_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Results(StoredResults):
    """An experiment's tables. `summary` is read at once, `curves` and `runs` when they are first used."""

    def plot(self, name: str = "fitness") -> "Figure":
        """Return the first page of one of the figures that `gamo run` draws. It writes nothing."""
        from gamo_cli.figures.runs import RunFigures  # matplotlib is slow to import

        return RunFigures(self.summary, self.curves, manifest_of(self)).figure(name)

    def _repr_html_(self) -> str:
        from gamo_cli.reports.page.solutions import variable_names_by_label  # which brings in the page's templates

        names_by_label = variable_names_by_label(manifest_of(self).experiment)
        return summary_html(self.summary, [names_by_label.get(label) for label in self.summary["problem"]])
