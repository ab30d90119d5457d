"""Progress: a bar on a terminal, and elsewhere, as in a batch log, a plain line now and then."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

from tqdm import tqdm

_BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_LINE = "{desc}: {percentage:.0f}% after {elapsed}, about {remaining} to go"
_SECONDS_TO_THE_FIRST_LINE = 10.0  # then the gaps double
_MOST_SECONDS_BETWEEN_LINES = 600.0

_part: ContextVar[Callable[[float], object] | None] = ContextVar("part", default=None)  # it takes a share of itself


class _Bar(tqdm):  # type: ignore[type-arg]
    monitor_interval = 0  # it needs no thread of its own


@contextlib.contextmanager
def progress_bar(total: float, title: str, is_wanted: bool) -> Iterator[Callable[[float], object]]:
    """Gives the function that advances it."""
    if part := _part.get():
        yield lambda done: part(done / (total or 1))
        return
    if is_wanted and not sys.stderr.isatty():
        yield _lines(total, title)
        return
    with _Bar(
        total=total, desc=title, bar_format=_BAR, leave=False, miniters=0, smoothing=0, disable=not is_wanted
    ) as bar:
        yield lambda done: bar.update(min(done, total * (1 - 1e-9) - bar.n))


@contextlib.contextmanager
def in_parts(
    total: float, title: str, is_wanted: bool
) -> Iterator[Callable[[float], contextlib.AbstractContextManager[None]]]:
    """One bar for a job of several steps. Within `with part(size)`, a step's own bar moves this one by that much."""

    @contextlib.contextmanager
    def part(size: float) -> Iterator[None]:
        left = size

        def move(share: float) -> None:
            nonlocal left
            step = min(share * size, left)
            left -= step
            advance(step)

        token = _part.set(move)
        try:
            yield
        finally:
            _part.reset(token)
        advance(left)

    with progress_bar(total, title, is_wanted) as advance:
        yield part


def _lines(total: float, title: str) -> Callable[[float], None]:
    started, due, so_far = time.monotonic(), _SECONDS_TO_THE_FIRST_LINE, 0.0

    def advance(done: float) -> None:
        nonlocal due, so_far
        so_far, elapsed = min(so_far + done, total), time.monotonic() - started
        if elapsed >= due:
            due = elapsed + min(elapsed, _MOST_SECONDS_BETWEEN_LINES)
            print(
                tqdm.format_meter(so_far, total, elapsed, prefix=title, bar_format=_LINE), file=sys.stderr, flush=True
            )

    return advance
