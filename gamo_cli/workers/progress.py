"""Progress: a bar on a terminal, and elsewhere, as in a batch log, a plain line now and then."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from functools import partial

from tqdm import tqdm

Advance = Callable[[float], object]  # it takes the amount of work that has just been done

_BAR_FORMAT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
_LINE_FORMAT = "{desc}: {percentage:.0f}% after {elapsed}, about {remaining} to go"
_SECONDS_TO_THE_FIRST_LINE = 10.0  # then the gaps double
_MOST_SECONDS_BETWEEN_LINES = 600.0
_NEARLY_ALL = 1 - 1e-9  # a bar stops here, since tqdm complains if rounding takes it past its total


class _Bar(tqdm):  # type: ignore[type-arg]
    """A bar without tqdm's monitoring thread, which it does not need."""

    monitor_interval = 0


class _ProgressLines:
    """Lines of progress for a log, printed ever more seldom."""

    def __init__(self, total: float, title: str) -> None:
        self._total = total
        self._title = title
        self._done = 0.0
        self._start_time = time.monotonic()
        self._next_line_after = _SECONDS_TO_THE_FIRST_LINE  # in seconds from the start

    def advance(self, amount: float) -> None:
        """Count some work as done, and print a line if one is due."""
        self._done = min(self._done + amount, self._total)
        elapsed = time.monotonic() - self._start_time
        if elapsed >= self._next_line_after:
            self._next_line_after = elapsed + min(elapsed, _MOST_SECONDS_BETWEEN_LINES)
            line = tqdm.format_meter(self._done, self._total, elapsed, prefix=self._title, bar_format=_LINE_FORMAT)
            print(line, file=sys.stderr, flush=True)


class _BarPart:
    """The stretch of a job's bar that belongs to one of its steps."""

    def __init__(self, size: float, advance_job: Advance) -> None:
        self._size = size
        self._left = size
        self._advance_job = advance_job

    def advance(self, share: float) -> None:
        """Move the job's bar by a share of this stretch, but not past its end."""
        amount = min(share * self._size, self._left)
        self._left -= amount
        self._advance_job(amount)

    def finish(self) -> None:
        """Move the job's bar to the end of this stretch."""
        self._advance_job(self._left)


_current_part: ContextVar[_BarPart | None] = ContextVar("current_part", default=None)


@contextlib.contextmanager
def progress_bar(total: float, title: str, is_wanted: bool) -> Iterator[Advance]:
    """Show the progress of `total` work, in any unit, and yield the function that advances it.

    Within a part of `in_parts` it shows nothing itself, and moves the bar of the whole job.
    """
    part = _current_part.get()
    if part is not None:
        yield lambda amount: part.advance(amount / (total or 1))
    elif is_wanted and not sys.stderr.isatty():
        yield _ProgressLines(total, title).advance
    else:
        with _Bar(
            total=total, desc=title, bar_format=_BAR_FORMAT, leave=False, miniters=0, smoothing=0, disable=not is_wanted
        ) as bar:
            yield lambda amount: bar.update(min(amount, total * _NEARLY_ALL - bar.n))


@contextlib.contextmanager
def in_parts(
    total: float, title: str, is_wanted: bool
) -> Iterator[Callable[[float], contextlib.AbstractContextManager[None]]]:
    """Show one bar for a job of several steps, and yield a function `part`.

    Within `with part(size)`, a step's `progress_bar` moves this bar, by `size` in all.
    """
    with progress_bar(total, title, is_wanted) as advance:
        yield partial(_in_part, advance)


@contextlib.contextmanager
def _in_part(advance_job: Advance, size: float) -> Iterator[None]:
    part = _BarPart(size, advance_job)
    token = _current_part.set(part)
    try:
        yield
    finally:
        _current_part.reset(token)
    part.finish()
