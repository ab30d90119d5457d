"""The reproduction in words: a README and LaTeX tables for its folder, and a few lines for the terminal."""

from collections import Counter
from dataclasses import dataclass

from gamo_cli.paper.claims import Claim, ClaimVerdict
from gamo_cli.paper.evidence import QUICK_DIVISOR
from gamo_cli.paper.tables import ES_RULE, GA_RULE, EsCell, GaCell, relative_gap
from gamo_cli.reports.latex import latex_table
from gamo_cli.reports.markdown import markdown_table
from gamo_cli.reports.plain_text import aligned

_FIGURE_TITLES = {
    "sa_a31": "Simulated annealing at a = 31",
    "sa_a15": "Simulated annealing at a = 15",
    "convergence_sa": "Convergence under simulated annealing",
    "convergence_es": "Convergence under (1+1)-ES",
    "ga_first_generations": "The GA's first 20 generations",
    "hypercubes": "The 3-bit codes on a cube",
}
_KEY_COLUMNS = 2  # each of the two tables begins with so many columns of text


@dataclass(frozen=True)
class PaperReport:
    """All that the reproduction found."""

    es_cells: list[EsCell]
    ga_cells: list[GaCell]
    claims: list[Claim]
    quick: bool

    def failures(self) -> list[str]:
        """Return the names of the table cells that are outside their tolerance."""
        return [cell.name for cell in self._all_cells() if not cell.within_tolerance]

    def text(self) -> str:
        """Return the tables, the statements that do not simply hold, and the headline, for a terminal."""
        departures = [[claim.verdict.value, claim.statement] for claim in self._departures()]
        sections = [
            f"(1+1)-ES\n{aligned(self._es_rows(), text_columns=_KEY_COLUMNS, indent=2)}",
            f"GA\n{aligned(self._ga_rows(), text_columns=_KEY_COLUMNS, indent=2)}",
            f"Statements to read with care\n{aligned(departures, text_columns=2, indent=2)}",
            "\n".join(self._headline()),
        ]
        return "\n\n".join(sections)

    def markdown(self) -> str:
        """Return the folder's README."""
        upheld = [claim for claim in self.claims if claim.verdict is ClaimVerdict.HOLDS]
        ubl_draws = next(cell.draws for cell in self.ga_cells if cell.draws is not None)
        sections = [
            "# Revisiting Locality in Binary-Integer Representations, recomputed\n",
            "`gamo reproduce` wrote this report on the paper by Hrishee Shastri and Eitan Frachtenberg.\n",
            "## Verdicts\n",
            "".join(f"- {line}\n" for line in self._headline()),
            "The rule behind each verdict is in [claims.csv](claims.csv).\n",
            "### Where the text and the computation differ\n",
            _claims_table(self._departures()),
            "### What holds\n",
            _claims_table(upheld),
            "## Tables\n",
            "### (1+1)-ES: evaluations to the optimum\n",
            "The paper's mean is over the runs that reach the optimum. The exact chain also gives their share, and "
            f"the mean over all runs if none is stopped. {ES_RULE} Also as [CSV](es_table.csv) and "
            "[LaTeX](es_table.tex).\n",
            markdown_table(self._es_rows(), text_columns=_KEY_COLUMNS),
            "### GA: online performance\n",
            f"Lower is better. Each ubl value is a mean over {ubl_draws} drawn tables, where the paper has "
            f"one. {GA_RULE} Also as [CSV](ga_table.csv) and [LaTeX](ga_table.tex).\n",
            markdown_table(self._ga_rows(), text_columns=_KEY_COLUMNS),
            "## Figures\n",
            "Bands are 95% intervals, and are often thinner than the line.\n",
        ]
        for stem, title in _FIGURE_TITLES.items():
            sections.append(f"### {title}\n\n![{title}]({stem}.png)\n")
        return "\n".join(sections)

    def es_latex(self) -> str:
        """Return the ES table as LaTeX."""
        caption = "(1+1)-ES on 5-bit onemax: evaluations to the optimum"
        return latex_table(self._es_rows(), _KEY_COLUMNS, caption)

    def ga_latex(self) -> str:
        """Return the GA table as LaTeX."""
        caption = "GA on De Jong's functions: online performance, lower is better"
        return latex_table(self._ga_rows(), _KEY_COLUMNS, caption)

    def _all_cells(self) -> list[EsCell | GaCell]:
        return [*self.es_cells, *self.ga_cells]

    def _departures(self) -> list[Claim]:
        """Return the claims that do not simply hold."""
        return [claim for claim in self.claims if claim.verdict is not ClaimVerdict.HOLDS]

    def _headline(self) -> list[str]:
        """Return the few sentences that sum up the reproduction."""
        sentences = []
        if self.quick:
            sentences.append(f"This is a quick run, with 1/{QUICK_DIVISOR} of the runs and tolerances widened to fit.")

        cell_count = len(self._all_cells())
        sentences.append(f"{cell_count - len(self.failures())} of {cell_count} table cells are within tolerance.")

        es_gap = max(abs(relative_gap(cell)) for cell in self.es_cells)
        ga_gap = max(abs(relative_gap(cell)) for cell in self.ga_cells)
        ga_gap_without_ubl = max(abs(relative_gap(cell)) for cell in self.ga_cells if cell.draws is None)
        sentences.append(
            f"The largest gap is {es_gap:.1%} in the ES table and {ga_gap_without_ubl:.1%} in the GA table "
            f"({ga_gap:.1%} with its ubl column, which depends on the table drawn)."
        )

        counts = Counter(claim.verdict for claim in self.claims)
        verdicts = ", ".join(f"{verdict.value} ({count})" for verdict, count in counts.most_common())
        sentences.append(f"The verdicts on {len(self.claims)} statements: {verdicts}.")
        return sentences

    def _es_rows(self) -> list[list[str]]:
        header = ["target", "code", "published", "reproduced ± SE", "exact", "hit rate", "with no budget", "passes"]
        return [header, *map(_es_row, self.es_cells)]

    def _ga_rows(self) -> list[list[str]]:
        header = [
            "problem",
            "code",
            "published",
            "reproduced ± SE",
            "gap",
            "SD of draws",
            "Caruana & Schaffer",
            "passes",
        ]
        return [header, *map(_ga_row, self.ga_cells)]


def _es_row(cell: EsCell) -> list[str]:
    return [
        str(cell.target),
        cell.representation,
        f"{cell.published:.1f}",
        f"{cell.reproduced:.2f} ± {cell.se:.2f}",
        f"{cell.exact:.2f}",
        f"{cell.exact_hit_rate:.1%}",
        f"{cell.expected_evals:,.1f}",
        _yes_or_no(cell.within_tolerance),
    ]


def _ga_row(cell: GaCell) -> list[str]:
    return [
        cell.problem,
        cell.representation,
        f"{cell.published:.2f}",
        f"{cell.reproduced:.3f} ± {cell.se:.3f}",
        f"{relative_gap(cell):+.1%}",
        _number_or_blank(cell.spread),
        _number_or_blank(cell.caruana_schaffer),
        _yes_or_no(cell.within_tolerance),
    ]


def _yes_or_no(passes: bool) -> str:
    return "yes" if passes else "NO"


def _number_or_blank(value: float | None) -> str:
    return "" if value is None else f"{value:.2f}"


def _claims_table(claims: list[Claim]) -> str:
    header = ["statement", "verdict", "published", "computed"]
    rows = [[claim.statement, claim.verdict.value, claim.published, claim.computed] for claim in claims]
    return markdown_table([header, *rows], text_columns=len(header))
