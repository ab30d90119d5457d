"""What an exported file needs for its algorithm."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

import numpy as np

from gamo_cli.algorithms.cma import learning_rates
from gamo_cli.export.literals import INDENT, bracketed, literal, one_a_line, pairs
from gamo_cli.problems import Problem

# The function in standalone/ that runs each built-in algorithm.
_RUNNERS = {
    "sa": "run_annealing",
    "es": "run_evolution_strategy",
    "ga": "run_genetic_algorithm",
    "chc": "run_chc",
    "climber": "run_climber",
    "de": "run_differential_evolution",
    "cma": "run_cma",
    "random-search": "run_random_search",
}


def has_search(name: str) -> bool:
    """Return whether a file can run the algorithm of this name."""
    return name in _RUNNERS


def algorithm_choices(settings: Mapping[str, Any]) -> dict[str, str]:
    """Return which of the functions in standalone/ run a built-in algorithm at these settings."""
    choices = {"run_algorithm": _RUNNERS[settings["name"]]}
    if settings["name"] == "ga":
        choices["select"] = f"select_by_{settings['selection']}"
        choices["places_to_swap"] = f"{settings['crossover'].replace('-', '_')}_places"
    return choices


def algorithm_constants(settings: Mapping[str, Any], problem: Problem) -> list[str]:
    """Return the definitions of what gamo works out from the settings."""
    if settings["name"] != "cma":
        return []
    rates = asdict(learning_rates(int(np.count_nonzero(problem.widths)), settings["offspring"]))
    weights = bracketed('"weights": [', map(literal, rates.pop("weights")), "]", indent=INDENT)
    start = "RATES = {  # of CMA-ES. They follow from `offspring`, so to change that, export again"
    return [one_a_line(start, [weights, *pairs(rates)], "}")]
