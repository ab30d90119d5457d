"""The three sections of a config, and the kinds of entry that each can hold."""

from typing import Any

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.objective.problem import UserFunction
from gamo_cli.problems import BUILT_IN_PROBLEMS, Problem
from gamo_cli.reading.definitions import Registry
from gamo_cli.representations import REPRESENTATIONS

PROBLEMS: Registry[Problem] = Registry("problem")
PROBLEMS.register(*BUILT_IN_PROBLEMS, UserFunction)

SECTIONS: dict[str, Registry[Any]] = {
    "algorithm": ALGORITHMS,
    "problem": PROBLEMS,
    "representations": REPRESENTATIONS,
}
