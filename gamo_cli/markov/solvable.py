"""Refusing a cell that the exact method cannot solve."""

from gamo_cli.algorithms import Algorithm
from gamo_cli.engine.operators.native import NativeSteps
from gamo_cli.markov.chains import CHAINS
from gamo_cli.problems import Problem
from gamo_cli.representations import Representation
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError


def check_solvable(
    algorithm: Algorithm, problem: Problem, representation: Representation, genome_bits: int, alignment_count: int
) -> None:
    """Check that a cell has a chain, and that the chain is not too large."""
    chain = CHAINS.get(type(algorithm))
    if chain is None:
        solvable_names = ", ".join(kind.name for kind in CHAINS)
        raise _refusal(f"has no chain for {algorithm.default_title()}, only for {solvable_names}")
    if problem.noisy:
        raise _refusal(f"needs a noise-free problem, and {problem.title} is noisy")
    if genome_bits > chain.max_bits:
        raise _refusal(
            f"works to a genome of {chain.max_bits} bits for {algorithm.name}, and this one has {genome_bits}"
        )
    if representation.has_shifts_per_run and representation.keyed:
        raise _refusal("cannot follow shift: random through a schedule")

    steps = NativeSteps(problem, representation.native_step) if representation.native_step else None
    if chain.move_count(genome_bits, steps) * alignment_count > limits.EXACT_MOVES:
        cause = f"{alignment_count:,} rotations" if alignment_count > 1 else f"{representation.native_step} steps"
        raise _refusal(
            f"works to {limits.EXACT_MOVES:,} moves between states, and {cause} of {genome_bits} bits make more"
        )


def _refusal(reason: str) -> InputError:
    return InputError(f"the exact method {reason}. Simulate it instead, with method: simulate.")
