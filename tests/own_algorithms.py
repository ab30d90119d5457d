"""Algorithms from the literature, written as a user would. They hold AskTell to what researchers need of it."""

from typing import Literal

import numpy as np

from gamo_cli import AskTell


def take(array, places):
    """The members at these places, (runs, n), of each run."""
    return array[np.arange(len(array))[:, None], places]


def best_of(state, children, costs, count):
    """Plus selection. Children win ties."""
    genomes, costs = np.hstack([children, state["genomes"]]), np.hstack([costs, state["costs"]])
    kept = costs.argsort(axis=1, kind="stable")[:, :count]
    return {"genomes": take(genomes, kept), "costs": take(costs, kept)}


class OnePlusOne(AskTell):
    """A run sits out each ask with the chance `idle`."""

    idle: float = 0.0
    mutation_rate: float = "1/L"

    def ask(self, state, rng):
        parent = state["genomes"]
        return parent ^ (rng.random(parent.shape) < self.mutation_rate), rng.random(parent.shape[:2]) >= self.idle

    def tell(self, state, children, costs, rng):
        is_better = costs < state["costs"]
        return {
            "genomes": np.where(is_better[..., None], children, state["genomes"]),
            "costs": np.where(is_better, costs, state["costs"]),
        }


class Umda(AskTell):
    """It has no population, so it keeps its last samples."""

    population: int = 40
    selected: int = 10

    def ask(self, state, rng):
        best = take(state["genomes"], state["costs"].argsort(axis=1)[:, : self.selected])
        runs, _, bits = best.shape
        chances = best.mean(axis=1, keepdims=True).clip(1 / bits, 1 - 1 / bits)
        return rng.random((runs, self.population, bits)) < chances

    def tell(self, state, children, costs, rng):
        return {"genomes": children, "costs": costs}


class OnePlusLambdaLambda(AskTell):
    """The self-adjusting (1+(λ,λ)) GA of Doerr and Doerr. Asks alternate between mutation and crossover."""

    F: float = 1.5

    def start(self, state, rng):
        return {"size": np.ones(len(state["costs"])), "mutant": state["genomes"]}

    def ask(self, state, rng):
        parent, size = state["genomes"], state["size"][:, None, None]
        (runs, _, bits), counts = parent.shape, np.rint(state["size"]).astype(int)
        draws = rng.random((runs, counts.max(), bits))
        if state["generation"][0] % 2:
            children = np.where(draws < 1 / size, state["mutant"], parent)
        else:
            children = parent ^ (draws.argsort(axis=2) < rng.binomial(bits, size / bits))
        return children, np.arange(counts.max()) < counts[:, None]

    def tell(self, state, children, costs, rng):
        if state["generation"][0] % 2:
            return {"mutant": take(children, costs.argmin(axis=1)[:, None])}
        has_gained = costs.min(axis=1) < state["costs"][:, 0]
        size = np.where(has_gained, state["size"] / self.F, state["size"] * self.F**0.25)
        return best_of(state, children, costs, 1) | {"size": size.clip(1, children.shape[2])}


class OwnRates(AskTell):
    """Each child carries its own mutation rate, and passes it on if it survives."""

    offspring: int = 6

    def start(self, state, rng):
        return {"rate": np.full(state["costs"].shape, 0.25)}

    def ask(self, state, rng):
        runs, _, bits = state["genomes"].shape
        state["child_rates"] = (state["rate"] * rng.choice([0.5, 2], (runs, self.offspring))).clip(1 / bits, 0.25)
        return state["genomes"] ^ (rng.random((runs, self.offspring, bits)) < state["child_rates"][..., None])

    def tell(self, state, children, costs, rng):
        return best_of(state, children, costs, 1) | {"rate": take(state["child_rates"], costs.argmin(axis=1)[:, None])}


class CommaStrategy(AskTell):
    population: int = 5
    offspring: int = 35

    def ask(self, state, rng):
        parents = take(state["genomes"], rng.integers(0, self.population, (len(state["costs"]), self.offspring)))
        return parents ^ (rng.random(parents.shape) < 1 / parents.shape[2])

    def tell(self, state, children, costs, rng):
        kept = costs.argsort(axis=1)[:, : self.population]
        return {"genomes": take(children, kept), "costs": take(costs, kept)}


class BudgetAnnealing(AskTell):
    """It cools to nothing just as the budget ends."""

    temperature: float = 5.0
    shape: Literal["linear", "square"] = "linear"

    def start(self, state, rng):
        self.temperatures = (
            np.linspace(1, 0, self.space.budget + 1) ** (1 + (self.shape == "square")) * self.temperature
        )

    def ask(self, state, rng):
        runs, _, bits = state["genomes"].shape
        return state["genomes"] ^ (np.arange(bits) == rng.integers(0, bits, (runs, 1, 1)))

    def tell(self, state, children, costs, rng):
        allowed = self.temperatures[state["evaluations"], None] * rng.exponential(size=costs.shape)
        moves = costs <= state["costs"] + allowed
        return {
            "genomes": np.where(moves[..., None], children, state["genomes"]),
            "costs": np.where(moves, costs, state["costs"]),
        }


class WholeVariables(AskTell):
    """A GA whose crossover never cuts within a variable."""

    population: int = 12

    def ask(self, state, rng):
        genomes, widths = state["genomes"], self.space.widths
        mates = take(genomes, rng.integers(0, self.population, genomes.shape[:2]))
        from_mate = (rng.random((*genomes.shape[:2], len(widths))) < 0.5).repeat(widths, axis=2)
        return np.where(from_mate, mates, genomes) ^ (rng.random(genomes.shape) < 1 / widths.sum())

    def tell(self, state, children, costs, rng):
        return best_of(state, children, costs, self.population)


class IntegerStrategy(AskTell):
    """Steps are a difference of two geometric numbers (Rudolph), and a choice is drawn afresh."""

    on_levels = True
    offspring: int = 4
    step: float = 0.5

    def ask(self, state, rng):
        counts = self.space.level_counts
        shape = len(state["costs"]), self.offspring, len(counts)
        stepped = state["genomes"] + rng.geometric(self.step, shape) - rng.geometric(self.step, shape)
        return np.where(self.space.is_choice, rng.integers(0, counts, shape), stepped.clip(0, counts - 1))

    def tell(self, state, children, costs, rng):
        return best_of(state, children, costs, 1)
