"""The reproduction in words: a README for its folder, and a few lines for the terminal."""

from collections import Counter
from dataclasses import dataclass

from gamo_cli.paper.claims import HOLDS, Claim
from gamo_cli.paper.evidence import QUICK_DIVISOR
from gamo_cli.paper.tables import ES_RULE, GA_RULE, Row, es_for_reading, ga_for_reading, relative_gap
from gamo_cli.reports.markdown import markdown_table
from gamo_cli.reports.plain_text import aligned

_FIGURES = {
    "sa_a31": "Simulated annealing at a = 31",
    "sa_a15": "Simulated annealing at a = 15",
    "convergence_sa": "Convergence under simulated annealing",
    "convergence_es": "Convergence under (1+1)-ES",
    "ga_first_generations": "The GA's first 20 generations",
    "hypercubes": "The 3-bit codes on a cube",
}


@dataclass(frozen=True)
class PaperReport:
    es: list[Row]
    ga: list[Row]
    claims: list[Claim]
    quick: bool

    def failures(self) -> list[str]:
        return [
            f"{row.get('problem') or 'ES at a = ' + str(row['target'])} under {row['representation']}"
            for row in self.es + self.ga
            if not row["within_tolerance"]
        ]

    def headline(self) -> list[str]:
        cells = len(self.es) + len(self.ga)
        es_gap, ga_gap = (max(abs(relative_gap(row)) for row in rows) for rows in (self.es, self.ga))
        fixed_gap = max(abs(relative_gap(row)) for row in self.ga if row["draws"] is None)
        counts = Counter(claim.verdict for claim in self.claims).most_common()
        verdicts = ", ".join(f"{verdict} ({count})" for verdict, count in counts)
        quick = f"This is a quick run, with 1/{QUICK_DIVISOR} of the runs and tolerances widened to fit."
        return [
            *[quick] * self.quick,
            f"{cells - len(self.failures())} of {cells} table cells are within tolerance.",
            f"The largest gap is {es_gap:.1%} in the ES table and {fixed_gap:.1%} in the GA table "
            f"({ga_gap:.1%} with its ubl column, which depends on the table drawn).",
            f"The verdicts on {len(self.claims)} statements: {verdicts}.",
        ]

    def text(self) -> str:
        tables = [
            f"{title}\n{aligned(rows, text_columns=2, indent=2)}"
            for title, rows in (("(1+1)-ES", es_for_reading(self.es)), ("GA", ga_for_reading(self.ga)))
        ]
        departures = [[claim.verdict, claim.claim] for claim in self.claims if claim.verdict != HOLDS]
        findings = f"Statements to read with care\n{aligned(departures, text_columns=2, indent=2)}"
        return "\n\n".join([*tables, findings, "\n".join(self.headline())])

    def markdown(self) -> str:
        def claims_table(holding: bool) -> str:
            claims = [claim for claim in self.claims if (claim.verdict == HOLDS) == holding]
            rows = [[claim.claim, claim.verdict, claim.published, claim.computed] for claim in claims]
            return markdown_table([["statement", "verdict", "published", "computed"], *rows], text_columns=4)

        sections = [
            "# Revisiting Locality in Binary-Integer Representations, recomputed\n",
            "`gamo reproduce` wrote this report on the paper by Hrishee Shastri and Eitan Frachtenberg.\n",
            "## Verdicts\n",
            "".join(f"- {line}\n" for line in self.headline()),
            "The rule behind each verdict is in [claims.csv](claims.csv).\n",
            "### Where the text and the computation differ\n",
            claims_table(holding=False),
            "### What holds\n",
            claims_table(holding=True),
            "## Tables\n",
            "### (1+1)-ES: evaluations to the optimum\n",
            "The paper's mean is over the runs that reach the optimum. The exact chain also gives their share, and "
            f"the mean over all runs if none is stopped. {ES_RULE} Also as [CSV](es_table.csv) and "
            "[LaTeX](es_table.tex).\n",
            markdown_table(es_for_reading(self.es), text_columns=2),
            "### GA: online performance\n",
            f"Lower is better. Each ubl value is a mean over {self.ga[-1]['draws']} drawn tables, where the paper has "
            f"one. {GA_RULE} Also as [CSV](ga_table.csv) and [LaTeX](ga_table.tex).\n",
            markdown_table(ga_for_reading(self.ga), text_columns=2),
            "## Figures\n",
            "Bands are 95% intervals, and are often thinner than the line.\n",
            *(f"### {title}\n\n![{title}]({stem}.png)\n" for stem, title in _FIGURES.items()),
        ]
        return "\n".join(sections)
