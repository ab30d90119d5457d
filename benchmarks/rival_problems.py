"""The problems on which gamo's tuned answer is set beside other optimisers. All are minimised, and take batches."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from gamo_cli.support.arrays import Array

_ITEMS = 60
_UNKNOWNS = 12
_JOBS = 30
_MACHINES = 5


def tanks(count: Array, radius: Array, height: Array, material: Array) -> Array:
    """Return the price of some closed tanks that hold 100 m³, or infinity if they are too small or too tall."""
    is_steel = material == "steel"
    surface = 2 * np.pi * radius * (radius + height)
    price = count * (np.where(is_steel, 90, 55) * surface + 400)
    holds_enough = count * np.pi * radius**2 * height >= 100
    stands = height <= np.where(is_steel, 6, 2.5)
    return np.where(holds_enough & stands, price, np.inf)


def vessel(shell: Array, head: Array, radius: Array, length: Array) -> Array:
    """Return the cost of a pressure vessel, or infinity if it is too weak or small. Plates come in 1/16 inch."""
    shell_inches = shell / 16
    head_inches = head / 16
    volume = np.pi * radius**2 * (length + 4 / 3 * radius)
    is_sound = (shell_inches >= 0.0193 * radius) & (head_inches >= 0.00954 * radius) & (volume >= 1_296_000)
    material = 0.6224 * shell_inches * radius * length + 1.7781 * head_inches * radius**2
    welding = shell_inches**2 * (3.1661 * length + 19.84 * radius)
    return np.where(is_sound, material + welding, np.inf)


@dataclass(frozen=True)
class _Knapsack:
    weights: Array
    profits: Array
    capacity: int
    best_profit: float


@cache
def _knapsack() -> _Knapsack:
    """Draw an instance whose profits follow its weights, and solve it by dynamic programming."""
    rng = np.random.default_rng(1)
    weights = rng.integers(10, 100, _ITEMS)
    profits = np.maximum(weights + rng.integers(-20, 21, _ITEMS), 1)
    capacity = int(weights.sum() * rng.uniform(0.25, 0.6))
    best_by_room = np.zeros(capacity + 1)
    for weight, profit in zip(weights, profits, strict=True):
        best_by_room[weight:] = np.maximum(best_by_room[weight:], best_by_room[:-weight] + profit)
    return _Knapsack(weights, profits, capacity, best_by_room[-1])


def knapsack(is_taken: Array) -> Array:
    """Return the percentage by which a load's profit falls short of the best, or 100 plus its excess weight."""
    instance = _knapsack()
    load = np.asarray(is_taken, dtype=float)
    excess = load @ instance.weights - instance.capacity
    shortfall = 100 * (1 - load @ instance.profits / instance.best_profit)
    return np.where(excess > 0, 100 + excess, shortfall)


@cache
def _lattice() -> tuple[Array, Array]:
    """Draw a slanted basis, and the whole numbers that are to be found."""
    rng = np.random.default_rng(1)
    basis = np.eye(_UNKNOWNS) + 0.25 * rng.standard_normal((_UNKNOWNS, _UNKNOWNS))
    return basis, rng.integers(5, 46, _UNKNOWNS)


def least_squares(x: Array) -> Array:
    """Return the squared distance from one point of a lattice to another, which is 0 at best."""
    basis, target = _lattice()
    return (((x - target) @ basis) ** 2).sum(axis=-1)


def spring(wire: Array, coil: Array, turns: Array) -> tuple[Array, list[Array]]:
    """Return the volume of a coil spring, and its constraints on deflection, stress, frequency and width."""
    deflection = coil**3 * turns / (71785 * wire**4)
    stress = coil * (4 * coil - wire) / (12566 * wire**3 * (coil - wire)) + 1 / (5108 * wire**2)
    frequency = 140.45 * wire / (coil**2 * turns)
    width = (wire + coil) / 1.5
    return (turns + 2) * coil * wire**2, [1 - deflection, stress - 1, 1 - frequency, width - 1]


@cache
def _durations() -> Array:
    """Draw each job's time on each machine."""
    return np.random.default_rng(1).integers(10, 100, (_JOBS, _MACHINES))


def makespan(machine: Array) -> Array:
    """Return when the last machine finishes, given the machine of each job."""
    is_assigned = np.asarray(machine)[..., None] == np.arange(_MACHINES)
    return (is_assigned * _durations()).sum(axis=-2).max(axis=-1)


@dataclass(frozen=True)
class Contest:
    """A problem as a config gives it, and the budget of a run."""

    problem: dict[str, Any]
    evaluations: int


def _of_function(name: str, **variables: dict[str, Any]) -> dict[str, Any]:
    return {"function": f"{__file__}:{name}", "variables": variables}


_TANKS = _of_function(
    "tanks",
    count={"integer": [1, 20]},
    radius={"real": [0.2, 2], "log": True, "bits": 8},
    height={"real": [0.5, 6], "step": 0.01},
    material={"choice": ["steel", "plastic"]},
)
_VESSEL = _of_function(
    "vessel",
    shell={"integer": [1, 99]},
    head={"integer": [1, 99]},
    radius={"real": [10, 200], "bits": 16},
    length={"real": [10, 200], "bits": 16},
)
_SPRING = _of_function(
    "spring",
    wire={"real": [0.05, 0.2], "bits": 16},
    coil={"real": [0.25, 1.3], "bits": 16},
    turns={"integer": [2, 15]},
)

CONTESTS = {
    "tanks": Contest(_TANKS, 1500),
    "vessel": Contest(_VESSEL, 1500),
    "knapsack": Contest(_of_function("knapsack", is_taken={"choice": [False, True], "count": _ITEMS}), 1500),
    "BBOB 10": Contest({"name": "bbob", "id": 10, "variables": 10, "bits": 16}, 3000),
    "least squares": Contest(_of_function("least_squares", x={"integer": [0, 50], "count": _UNKNOWNS}), 1500),
    # cma was developed on the five above. These three were chosen before any optimiser was run on them.
    "spring": Contest(_SPRING | {"constrained": True}, 1500),
    "BBOB 17": Contest({"name": "bbob", "id": 17, "variables": 10, "bits": 16}, 3000),
    "makespan": Contest(_of_function("makespan", machine={"choice": list(range(_MACHINES)), "count": _JOBS}), 1500),
}
