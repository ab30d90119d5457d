"""The built-in problems, and the variables of any problem.

    base.py         what every problem offers: `Problem`, and `SeparableProblem` for a sum of terms
    onemax.py       the integer problems
    grid.py         real variables on an even grid, and `Formula`, the base of a built-in function of them
    dejong.py       De Jong's five functions
    multimodal.py   Rastrigin's, Schwefel's and Griewank's
    bbob.py         the BBOB suite, through ioh
    variables.py    one named variable: a whole number, a real or a choice
    named.py        a problem whose variables the user describes
    failures.py     the tally of a function's failed calls
    violations.py   how a broken constraint becomes a cost

To add a problem, copy `Sphere` in dejong.py if it is a sum of terms, or `Griewank` in multimodal.py if it is not. Then
list it in BUILT_IN_PROBLEMS below. Users see the first line of its docstring.
"""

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
