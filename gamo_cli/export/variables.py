"""An exported file's variables, and which functions it gets between levels and points."""

import itertools

from gamo_cli.export.literals import INDENT, bracketed, literal, one_a_line, pairs
from gamo_cli.problems import Problem
from gamo_cli.problems.grid import Grid, GridProblem
from gamo_cli.problems.named import NamedVariables
from gamo_cli.problems.variables import Variable
from gamo_cli.representations import Representation


def named_variables(problem: Problem) -> dict[str, Variable]:
    """Return a problem's variables by name, or none if its points are plain lists."""
    return problem.named if isinstance(problem, NamedVariables) else {}


def variable_constants(problem: Problem, representation: Representation) -> list[str]:
    """Return the statements that define VARIABLES, which has each variable's values, and LEVELS, which counts them."""
    if named_variables(problem):
        return _named_constants(problem)
    return [_listed_variables(problem, representation), "LEVELS = [len(values) for values in VARIABLES]"]


def _named_constants(problem: Problem) -> list[str]:
    variables = named_variables(problem)
    entries = [_named_entry(name, variable, problem.bits) for name, variable in variables.items()]
    definition = one_a_line("VARIABLES = {", entries, "}")
    counts = {name: variable.count for name, variable in variables.items() if variable.count}
    if not counts:
        return [definition, "LEVELS = [len(values) for values in VARIABLES.values()]"]
    return [
        definition,
        bracketed("COUNTS = {", pairs(counts), "}  # these are lists of so many"),
        "VALUES = [values for name, values in VARIABLES.items() for _ in range(COUNTS.get(name, 1))]",
        "LEVELS = [len(values) for values in VALUES]",
    ]


def _named_entry(name: str, variable: Variable, default_bits: int) -> str:
    """Return a variable's `name: values` in VARIABLES."""
    key = f"{literal(name)}: "
    if variable.choice:
        return bracketed(f"{key}[", map(literal, variable.choice), "]", indent=INDENT)
    return key + _numeric_values(variable, variable.level_count(default_bits))


def _numeric_values(variable: Variable, levels: int) -> str:
    """Return the source of the sequence of an integer or real variable's values."""
    low, high = variable.ends
    if variable.integer and variable.step:
        return f"range({low}, {high + 1}, {variable.step:.0f})"
    if variable.integer:
        return f"range({low}, {high + 1})"
    if levels == 1:
        return f"Reals({low!r}, {high!r}, levels=1)"
    [evenly_spaced] = _grid_values(variable.grid(levels))
    if variable.log:
        return f"LogScale({low!r}, {high!r}, exponents={evenly_spaced})"
    return evenly_spaced


def _listed_variables(problem: Problem, representation: Representation) -> str:
    """Return the definition of VARIABLES as a list, in which neighbours that are alike are written once."""
    sources = _unnamed_values(problem, representation)
    repeats = [(source, len(list(alike))) for source, alike in itertools.groupby(sources)]
    if len(sources) == 1:
        return f"VARIABLES = [{sources[0]}]"
    if len(repeats) == 1:
        return f"VARIABLES = [{sources[0]}] * {len(sources)}"
    elements = [source if count == 1 else f"*[{source}] * {count}" for source, count in repeats]
    return one_a_line("VARIABLES = [", elements, "]")


def _unnamed_values(problem: Problem, representation: Representation) -> list[str]:
    """Return the source of the sequence of each variable's values."""
    if isinstance(problem, GridProblem):
        return _grid_values(problem.grid)
    if problem.counts_ones:
        return [f"range({representation.gene_bits(bits) + 1})" for bits in problem.widths]
    return [f"range({count})" for count in problem.level_counts]


def _grid_values(grid: Grid) -> list[str]:
    sequence_class = "Reals" if grid.is_exact else "Floats"
    ends = zip(grid.low.flat, grid.high.flat, strict=True)
    return [f"{sequence_class}({literal(low)}, {literal(high)}, levels={grid.steps + 1})" for low, high in ends]


def point_choices(problem: Problem) -> dict[str, str]:
    """Return which of the functions in standalone/points.py suit the problem's points."""
    variables = named_variables(problem).values()
    if any(variable.count for variable in variables):
        kind = "counted"
    elif variables:
        kind = "named"
    else:
        kind = "listed"
    return {"point_at": f"{kind}_point_at", "levels_at": f"{kind}_levels_at"}
