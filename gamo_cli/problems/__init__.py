"""Objective functions over integer phenotypes."""

from gamo_cli.problems import bbob, dejong, multimodal, onemax
from gamo_cli.problems.base import Problem, SeparableProblem

__all__ = ["BUILT_IN_PROBLEMS", "Problem", "SeparableProblem"]

BUILT_IN_PROBLEMS: tuple[type[Problem], ...] = (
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
)
