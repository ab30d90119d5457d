"""Objective functions over integer phenotypes."""

from gamo_cli.problems import bbob, dejong, multimodal, onemax
from gamo_cli.problems.base import Problem, SeparableProblem
from gamo_cli.problems.user.problem import UserFunction
from gamo_cli.reading.definitions import Registry

__all__ = ["PROBLEMS", "Problem", "SeparableProblem"]

PROBLEMS: Registry[Problem] = Registry("problem")
PROBLEMS.register(
    onemax.OneMax,
    onemax.CountOnes,
    dejong.Sphere,
    dejong.Rosenbrock,
    dejong.Step,
    dejong.NoisyQuartic,
    dejong.Foxholes,
    multimodal.Rastrigin,
    multimodal.Schwefel,
    multimodal.Griewank,
    bbob.Bbob,
    UserFunction,
)
