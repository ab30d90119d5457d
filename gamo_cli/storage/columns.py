"""The files of a results folder, and the columns of its tables. docs/outputs.md says what each means."""

from dataclasses import dataclass

CONFIG_FILE = "config.yaml"
BEST_FILE = "best.yaml"
RANKING_FILE = "ranking.csv"
LANDSCAPE_FILE = "landscape.csv"
REPORT_FILE = "report.html"

# Each table starts with these columns, and then has one for each swept parameter. Together they name a cell.
ALWAYS_FILLED_COLUMNS = ["algorithm", "problem", "representation", "bits"]
LEADING_COLUMNS = [*ALWAYS_FILLED_COLUMNS, "target"]

TEXT_COLUMNS = {
    "algorithm",
    "problem",
    "representation",
    "method",
    "goal",
    "best_x",
    "bounds",
    "args",
    "spare",
    "alignment",
    "step",
}
# These hold numbers, unless some value is text. So does any other swept parameter that the manifest names.
MIXED_COLUMNS = {"variables", "temperature", "cooling", "shift", "mutation_rate", "selection", "crossover"}


@dataclass(frozen=True)
class ResultFile:
    """One of the tables that an experiment writes."""

    file: str
    columns: list[str]  # after the leading ones and the swept parameters
    never_empty: int  # how many of the first columns always have a value


def with_errors(*means: str) -> list[str]:
    """Return these columns of means, each followed by the column of its standard error."""
    columns = []
    for mean in means:
        columns += [mean, f"{mean}_se"]
    return columns


_AT_A_GENERATION = with_errors("fitness", "at_optimum", "solved_share", "feasible")

SUMMARY = ResultFile(
    "summary.csv",
    [
        "method",
        "generations",
        "evaluations",
        "goal",
        "runs",
        "optimum",
        *_AT_A_GENERATION,
        *with_errors("best_fitness", "online", "hit_rate", "evals_to_optimum", "ert"),
        "expected_evals",
        "best_found",
        "best_x",
    ],
    never_empty=4,
)
CURVES = ResultFile("curves.csv", ["generation", "evaluations", *_AT_A_GENERATION], never_empty=2)
RUNS = ResultFile("runs.csv", ["run", "fitness", "best_fitness", "best_x", "online", "evals_to_optimum"], never_empty=4)
IMPROVEMENTS = ResultFile("improvements.csv", ["run", "evaluation", "best_fitness"], never_empty=3)

# The files whose content a report shows. It is out of date once any of them changes.
REPORT_SOURCES = {SUMMARY.file, CURVES.file, RUNS.file, CONFIG_FILE, BEST_FILE, RANKING_FILE, LANDSCAPE_FILE}

TUNING_COLUMNS = ("runs", "score", "score_se", "is_default", "is_chosen")  # of tuning.csv, after the settings
_COMPARISON_COLUMNS = (
    "metric",
    "rank",
    "successes",
    "median",
    "mean",
    "draws",
    "basis",
    "versus",
    "effect",
    "verdict",
    "finding",
    "runs_needed",
    "draws_needed",
    "mean_rank",
    "problems",
)
# The names that a swept parameter's column must not take.
TABLE_COLUMNS = {
    *LEADING_COLUMNS,
    *SUMMARY.columns,
    *CURVES.columns,
    *RUNS.columns,
    *IMPROVEMENTS.columns,
    *_COMPARISON_COLUMNS,
}

# The columns of runs.csv that representations can be compared on, and their names in a sentence.
METRICS = {
    "best_fitness": "best fitness",
    "fitness": "final fitness",
    "online": "online performance",
    "evals_to_optimum": "evaluations to the optimum",
}
