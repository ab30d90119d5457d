"""The part of a trial that watches what a user's class draws: from which generators, and for which runs."""

import contextlib
import io
import math
import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from gamo_cli.algorithms.ask_tell.base import AskTell, Space
from gamo_cli.algorithms.ask_tell.calls import is_built_in
from gamo_cli.algorithms.ask_tell.search import AskTellSearch
from gamo_cli.algorithms.ask_tell.sharing import SharedDraw, SharingCheck, WatchedCalls
from gamo_cli.support.errors import InputError
from gamo_cli.user_code.coverage import CallCoverage
from gamo_cli.user_code.draws import DrawWatcher
from gamo_cli.user_code.locations import file_of, is_users_file, methods_of

_FIRST_STEPS = 30
_STEPS_AT_ONCE = 5

# Watching is slow for a class that draws in Python loops, so these limit its calls of functions that draw.
_MOST_FIRST_DRAW_CALLS = 3000
_MOST_DRAW_CALLS = 50_000

BeginSearch = Callable[[Callable[[Space], WatchedCalls], np.random.Generator], AskTellSearch[WatchedCalls]]


@dataclass(frozen=True)
class Randomness:
    """What was seen of a class's draws."""

    shared_draw: SharedDraw | None = None
    uses_a_global_generator: bool = False  # that of `np.random`, or of `random`
    global_place: str | None = None  # of the first such draw, if that is known


def watch_randomness(
    algorithm_class: type[AskTell], make_algorithm: Callable[[Space], AskTell], searches: Iterable[BeginSearch]
) -> Randomness:
    """Watch a search's first steps. If they leave some of the class's code unreached, watch it to its end.

    If some is unreached even then, the rest of the `searches` each get a few steps. They have other kinds of cost.
    """
    methods = [method for method in methods_of(algorithm_class) if not is_built_in(method)]
    files = {file_of(method) for method in methods}

    @cache
    def is_users(file: str) -> bool:
        return file in files or any(is_users_file(file, Path(known_file).parent) for known_file in files)

    watcher = DrawWatcher(is_users)

    def new_calls(space: Space) -> WatchedCalls:
        return WatchedCalls(make_algorithm(space), watcher)

    begin_usual, *begin_others = searches
    coverage = CallCoverage(is_users)
    with _watching(watcher, methods):
        search = begin_usual(new_calls, watcher.generator())
        _watch_usual_search(search, coverage)
        shared_draw = _shared_draw_in(search, new_calls, watcher)
    # The real runs may never have the other kinds of cost, so those give no warning of a global generator.
    randomness = Randomness(shared_draw, watcher.used_a_global_generator, watcher.first_global_place)

    for begin_search in begin_others:
        if shared_draw is not None or coverage.is_complete():
            break
        with _watching(watcher, methods):
            search = begin_search(new_calls, watcher.generator())
            with contextlib.suppress(InputError), coverage.measuring():
                _advance(search, _STEPS_AT_ONCE, _MOST_FIRST_DRAW_CALLS)
            shared_draw = _shared_draw_in(search, new_calls, watcher)
    return replace(randomness, shared_draw=shared_draw)


@contextlib.contextmanager
def _watching(watcher: DrawWatcher, methods: list[Any]) -> Iterator[None]:
    """Count the draws within the block, and hide what the class prints or warns of. The real runs will show that."""
    with watcher.installed(methods), contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        yield


def _watch_usual_search(search: AskTellSearch[WatchedCalls], coverage: CallCoverage) -> None:
    """Advance the search as far as need be."""
    with contextlib.suppress(InputError):  # a late fault may be the stand-in's alone, so the real runs must show it
        with coverage.measuring():
            _advance(search, _FIRST_STEPS, _MOST_FIRST_DRAW_CALLS)
        if not coverage.is_complete():
            _advance(search, math.inf, _MOST_DRAW_CALLS)


def _shared_draw_in(
    search: AskTellSearch[WatchedCalls], new_calls: Callable[[Space], WatchedCalls], watcher: DrawWatcher
) -> SharedDraw | None:
    """Return the first shared draw in the calls that a search has recorded."""
    recorded = search.calls.recorded
    for call in recorded:
        shared_draw = SharingCheck(partial(new_calls, search.space), watcher, start=recorded[0]).shared_draw_in(call)
        if shared_draw is not None:
            return shared_draw
    return None


def _advance(search: AskTellSearch[WatchedCalls], most_steps: float, most_draw_calls: int) -> None:
    steps = 0
    while not search.is_finished and steps < most_steps and search.calls.draw_calls < most_draw_calls:
        search.advance(_STEPS_AT_ONCE)
        steps += _STEPS_AT_ONCE
