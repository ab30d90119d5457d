"""The tables of a results folder, and their columns. docs/outputs.md says what each means."""

from dataclasses import dataclass

LEADING_COLUMNS = ["algorithm", "problem", "representation", "bits", "target"]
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
    file: str
    columns: list[str]  # after the leading ones and the swept parameters
    never_empty: int  # how many of the first columns always have a value


def with_errors(*means: str) -> list[str]:
    return [column for mean in means for column in (mean, f"{mean}_se")]


_AT_A_GENERATION = with_errors("fitness", "at_optimum", "solved_share", "feasible")

SUMMARY = ResultFile(
    "summary.csv",
    [
        *("method", "generations", "evaluations", "goal", "runs", "optimum"),
        *_AT_A_GENERATION,
        *with_errors("best_fitness", "online", "hit_rate", "evals_to_optimum", "ert"),
        *("expected_evals", "best_found", "best_x"),
    ],
    never_empty=4,
)
CURVES = ResultFile("curves.csv", ["generation", "evaluations", *_AT_A_GENERATION], never_empty=2)
RUNS = ResultFile("runs.csv", ["run", "fitness", "best_fitness", "best_x", "online", "evals_to_optimum"], never_empty=4)
IMPROVEMENTS = ResultFile("improvements.csv", ["run", "evaluation", "best_fitness"], never_empty=3)

TUNING_COLUMNS = ("runs", "score", "score_se", "is_default", "is_chosen")  # of tuning.csv, after the settings
TABLE_COLUMNS = {
    *LEADING_COLUMNS,
    *(column for table in (SUMMARY, CURVES, RUNS, IMPROVEMENTS) for column in table.columns),
    *(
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
    ),  # of compare
}

# The columns of runs.csv that representations can be compared on, and their names in a sentence.
METRICS = {
    "best_fitness": "best fitness",
    "fitness": "final fitness",
    "online": "online performance",
    "evals_to_optimum": "evaluations to the optimum",
}
