"""Seeing where the user's code draws random numbers, and how many.

What is seen: a generator from `DrawWatcher.generator`, one from `default_rng`, and the functions of `np.random` and
`random`, under any name that a module has for them. Any other source of random numbers goes unseen.
"""

import contextlib
import inspect
import random
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from types import CodeType, FrameType, FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

import numpy as np

from gamo_cli.user_code.locations import place_of

T = TypeVar("T")
Namespace = dict[str, Any]

SHUFFLES = ("shuffle", "permutation")

_NOT_DRAWS = ("bit_generator", "spawn", "seed", "get_state", "set_state", "getstate", "setstate")
_SMALLEST_RANGE_OF_A_SEED = 100_000

_PATCHING = threading.RLock()  # so that two threads cannot undo their patches out of order


class Site(NamedTuple):
    """A point in the user's code that draws. Two draws on one line differ, as do a helper's for two callers."""

    stack: tuple[tuple[CodeType, int], ...]  # the user's functions, innermost first, each with its instruction
    place: str | None  # of the innermost, as a message shows it
    function: str  # such as "integers"


@dataclass
class Draws:
    """What one call of the user's code drew."""

    amounts: dict[Site, float] = field(default_factory=dict)  # of independent outcomes
    calls: int = 0  # of functions that draw
    latest_site: Site | None = None
    seed_sites: set[Site] = field(default_factory=set)  # whose numbers seem to seed another generator

    def take_latest_for_a_seed(self) -> None:
        """Record that a generator has just been seeded, if the latest draw was of one number."""
        if self.latest_site is not None and self.amounts[self.latest_site] == 1:
            self.seed_sites.add(self.latest_site)


class DrawWatcher:
    """Counts the draws of the calls that are made through it, while it is `installed`."""

    def __init__(self, is_users_file: Callable[[str], bool]) -> None:
        self.used_a_global_generator = False  # set when the patches are undone
        self.first_global_place: str | None = None
        self._is_users_file = is_users_file
        self._thread: int | None = None  # the one that is watched
        self._draws: Draws | None = None  # None when a draw is not to be counted
        self._outer_frame: FrameType | None = None
        self._seeds = np.random.SeedSequence(0)

        methods = {
            name: self._watched(name, getattr(np.random.Generator, name))
            for name in _drawing_methods(np.random.Generator)
        }
        self._generator_class = type("Generator", (np.random.Generator,), methods)

    def generator(self) -> np.random.Generator:
        """Return a new watched generator. A watcher always gives the same series of them."""
        [seed] = self._seeds.spawn(1)
        return self._generator_class(np.random.SFC64(seed))

    def draws_of(self, call: Callable[[], T]) -> tuple[T, Draws]:
        """Make a call, and return its result and what it drew."""
        draws = Draws()
        self._outer_frame = sys._getframe()
        self._draws = draws
        try:
            return call(), draws
        finally:
            self._draws = None
            self._outer_frame = None

    @contextlib.contextmanager
    def installed(self, functions: Iterable[FunctionType]) -> Iterator[None]:
        """Watch `np.random` and `random`, also under the names that the modules of these functions have for them.

        The global generators get a fixed seed, and are put back afterwards.
        """
        with _PATCHING, contextlib.ExitStack() as undoing:
            undoing.enter_context(self._global_generators_seeded())
            self._thread = threading.get_ident()
            undoing.callback(setattr, self, "_thread", None)  # a module imported meanwhile may keep a watched function
            replacements = self._replacements()
            for namespace in [vars(np.random), vars(random), *self._users_namespaces(functions)]:
                for name, value in list(namespace.items()):
                    replacement: object = replacements.get(id(value))
                    if type(value) is np.random.Generator:
                        replacement = self.generator()
                    if replacement is not None:
                        undoing.callback(namespace.__setitem__, name, value)
                        namespace[name] = replacement
            yield

    @contextlib.contextmanager
    def _global_generators_seeded(self) -> Iterator[None]:
        """Seed them for the block. Their states then show any use of them, even one by a library."""
        numpy_state = np.random.get_state(legacy=False)
        python_state = random.getstate()
        try:
            _seed_global_generators()
            yield
            following = (np.random.random(), random.random())
            _seed_global_generators()
            self.used_a_global_generator = following != (np.random.random(), random.random())
        finally:
            np.random.set_state(numpy_state)
            random.setstate(python_state)

    def _replacements(self) -> dict[int, Callable[..., Any]]:
        """Return a watched function for each that `np.random` and `random` have, by the id of the plain one."""
        replacements = {id(np.random.default_rng): self._watched_default_rng(np.random.default_rng)}
        for module, generator_class in ((np.random, np.random.RandomState), (random, random.Random)):
            for name in _drawing_methods(generator_class):
                function = getattr(module, name, None)
                if callable(function):
                    replacements[id(function)] = self._watched(name, function, is_global=True)
        return replacements

    def _users_namespaces(self, functions: Iterable[FunctionType]) -> list[Namespace]:
        """Return the globals of these functions, and of the user's other functions and modules that those hold."""
        namespaces: dict[int, Namespace] = {}
        waiting: list[object] = list(functions)
        while waiting:
            value = waiting.pop()
            if type(value) is FunctionType:
                namespace = value.__globals__
                file = value.__code__.co_filename
            elif type(value) is ModuleType:
                namespace = vars(value)
                file = namespace.get("__file__") or ""
            else:
                continue
            if file and id(namespace) not in namespaces and self._is_users_file(file):
                namespaces[id(namespace)] = namespace
                waiting.extend(namespace.values())
        return list(namespaces.values())

    def _watched_default_rng(self, default_rng: Callable[..., np.random.Generator]) -> Callable[..., Any]:
        def watched(seed: Any = None) -> np.random.Generator:
            if threading.get_ident() != self._thread:
                return default_rng(seed)
            if seed is None:
                return self.generator()
            if self._draws is not None and isinstance(seed, int | np.integer):
                self._draws.take_latest_for_a_seed()
            return self._generator_class(default_rng(seed).bit_generator)

        return watched

    def _watched(self, name: str, function: Callable[..., Any], is_global: bool = False) -> Callable[..., Any]:
        """Return a function that draws as this one does, and counts that. If not global, it is a method."""

        def watched(*arguments: Any, **keywords: Any) -> Any:
            draws = self._draws
            if draws is None or threading.get_ident() != self._thread:
                return function(*arguments, **keywords)
            self._draws = None  # `choice` calls `integers`, which is no second draw
            try:
                result = function(*arguments, **keywords)
            finally:
                self._draws = draws
            draw = _Draw(name, arguments if is_global else arguments[1:], keywords, result)
            self._count(draw, is_global, draws)
            return result

        return watched

    def _count(self, draw: "_Draw", is_global: bool, draws: Draws) -> None:
        frames = []
        frame = inspect.currentframe()
        while frame is not None and frame is not self._outer_frame:
            if self._is_users_file(frame.f_code.co_filename):
                frames.append(frame)
            frame = frame.f_back
        place = place_of(frames[0]) if frames else None
        if is_global and self.first_global_place is None:
            self.first_global_place = place

        draws.calls += 1
        amount = draw.amount()
        if amount:
            stack = tuple((frame.f_code, frame.f_lasti) for frame in frames)
            site = Site(stack, place, draw.function)
            draws.amounts[site] = draws.amounts.get(site, 0) + amount
            draws.latest_site = site
            if draw.looks_like_a_seed():
                draws.seed_sites.add(site)


class _Draw(NamedTuple):
    """One call of a function that draws."""

    function: str
    arguments: tuple[Any, ...]
    keywords: dict[str, Any]
    result: Any

    def amount(self) -> float:
        """Return how many independent outcomes it stands for. An order is one outcome, however much it moves."""
        if self.function in SHUFFLES:
            return 1
        if self.function == "permuted":
            axis = self.keywords.get("axis")
            if axis is None:
                return 1
            return self.result.size // max(self.result.shape[axis], 1)
        if self.function == "choice":
            size = self._argument(1, "size")
            return 1 if size is None else int(np.prod(size))
        # One count can stand for many independent trials, such as the flips in the genomes of all runs.
        if self.function in ("binomial", "binomialvariate"):
            return self._total(self._argument(0, "n", default=1))
        if self.function == "poisson":
            return self._total(self._argument(0, "lam", default=1))
        if isinstance(self.result, list):
            return len(self.result)
        return getattr(self.result, "size", 1)

    def looks_like_a_seed(self) -> bool:
        """Return whether it gives raw bits, or integers from a range too wide for much else than a seed."""
        if self.function in ("bytes", "randbytes", "getrandbits"):
            return True
        if self.function not in ("integers", "randint", "randrange"):
            return False
        bounds = [*self.arguments[:2], self.keywords.get("high"), self.keywords.get("low")]
        return any(
            isinstance(bound, int | float | np.integer) and bound >= _SMALLEST_RANGE_OF_A_SEED for bound in bounds
        )

    def _argument(self, position: int, name: str, default: Any = None) -> Any:
        if position < len(self.arguments):
            return self.arguments[position]
        return self.keywords.get(name, default)

    def _total(self, parameter: Any) -> float:
        """Return the sum of a parameter over all the numbers drawn."""
        return float(np.broadcast_to(parameter, np.shape(self.result)).sum())


def _drawing_methods(generator_class: type) -> list[str]:
    """Return the names of a generator's methods that draw."""
    return [name for name in dir(generator_class) if not name.startswith("_") and name not in _NOT_DRAWS]


def _seed_global_generators() -> None:
    np.random.seed(0)
    random.seed(0)
