"""The files of a results folder, and the columns of its tables. docs/outputs.md says what each means."""

from collections.abc import Container
from dataclasses import dataclass, field

CONFIG_FILE = "config.yaml"
BEST_FILE = "best.yaml"
BEST_POINT_FILE = "best_point.csv"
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
    "answer_x",
    "repaired_x",
    "constraints",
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
    optional: list[list[str]] = field(default_factory=list)  # sets of columns at the end, each there only if it applies

    @property
    def optional_columns(self) -> list[str]:
        return [column for columns in self.optional for column in columns]

    def columns_with(self, filled: Container[str]) -> list[str]:
        """Return its columns, and each optional set of which any column is `filled`."""
        columns = list(self.columns)
        for optional_set in self.optional:
            if any(column in filled for column in optional_set):
                columns += optional_set
        return columns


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
    optional=[
        [  # if a problem is noisy
            "retest_calls",
            *with_errors("retested_fitness", "answers_feasible"),
            "retests_failed",
            "answer_x",
            "answer_bound",
            *with_errors("answer_fitness"),
            "answer_calls",
            "answer_failed",
        ],
        ["repaired_x"],
        ["constraints"],
        ["same_code"],
    ],
)
CURVES = ResultFile("curves.csv", ["generation", "evaluations", *_AT_A_GENERATION], never_empty=2)
RUNS = ResultFile(
    "runs.csv",
    ["run", "fitness", "best_fitness", "best_x", "online", "evals_to_optimum"],
    never_empty=4,
    optional=[
        ["answer_x", "retested_fitness", "retests_failed"],  # if a problem is noisy
        ["violation"],  # if one has constraints
        ["answer_violation"],  # if one has both
    ],
)
IMPROVEMENTS = ResultFile("improvements.csv", ["run", "evaluation", "best_fitness"], never_empty=3)

# The files whose content a report shows. It is out of date once any of them changes.
REPORT_SOURCES = {
    SUMMARY.file,
    CURVES.file,
    RUNS.file,
    CONFIG_FILE,
    BEST_FILE,
    BEST_POINT_FILE,
    RANKING_FILE,
    LANDSCAPE_FILE,
}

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
    *SUMMARY.optional_columns,
    *CURVES.columns,
    *RUNS.columns,
    *RUNS.optional_columns,
    *IMPROVEMENTS.columns,
    *_COMPARISON_COLUMNS,
}

# The columns of runs.csv that representations can be compared on, and their names in a sentence.
METRICS = {
    "best_fitness": "best fitness",
    "fitness": "final fitness",
    "online": "online performance",
    "evals_to_optimum": "evaluations to the optimum",
    "retested_fitness": "retested fitness",
}
LUCKIEST_VALUE = "luckiest value"  # what the best fitness is called if the problem is noisy


def metric_label(metric: str, is_noisy: bool) -> str:
    """Return what a sentence or an axis calls a metric."""
    if metric == "best_fitness" and is_noisy:
        return LUCKIEST_VALUE
    return METRICS[metric]
