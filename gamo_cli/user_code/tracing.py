"""Seeing the exceptions that the user's code catches, and getting past a handler that catches them all."""

import contextlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any

from gamo_cli.user_code.locations import is_users_file

TraceFunction = Callable[[FrameType, str, Any], Any]


@contextlib.contextmanager
def exceptions_met(folder: Path) -> Iterator[list[type]]:
    """Collect the class of each exception that reaches the user's code within the block, even if it is caught there."""
    exception_classes: list[type] = []

    def trace(frame: FrameType, event: str, argument: Any) -> TraceFunction | None:
        if event == "exception":
            exception_class = argument[0]
            if not issubclass(exception_class, StopIteration | GeneratorExit):  # these only end a loop or a generator
                exception_classes.append(exception_class)
        frame.f_trace_lines = False  # an event for each line would be slow
        if is_users_file(frame.f_code.co_filename, folder):
            return trace
        return None  # Python then tells no more of this frame

    with traced_by(trace):
        yield exception_classes


@contextlib.contextmanager
def traced_by(trace: Callable[..., Any] | None) -> Iterator[None]:
    """Set this thread's trace function, and afterwards put back any that a debugger or a coverage tool had set."""
    callers_trace = sys.gettrace()
    try:
        sys.settrace(trace)
        yield
    finally:
        sys.settrace(callers_trace)


def raise_from_handler(exception_class: type[BaseException], within: Any, beyond: Any) -> None:
    """Arrange that whatever catches this thread's next exception raises another, which that `try` cannot catch.

    Only the running frames between two functions are affected: inside `within`, and outside `beyond`. The caller of
    `within` must put back the trace function, as `traced_by` does.
    """

    def raise_at_next_line(frame: FrameType, event: str, argument: Any) -> TraceFunction:
        if event == "line":
            raise exception_class
        return raise_at_next_line

    stack = [frame for frame, _ in traceback.walk_stack(inspect.currentframe())]
    codes = [frame.f_code for frame in stack]
    if within.__code__ not in codes:
        return
    frames = stack[codes.index(beyond.__code__) + 1 : codes.index(within.__code__)]
    for frame in frames:
        frame.f_trace = raise_at_next_line
    sys.settrace(_trace_no_new_frame)


def _trace_no_new_frame(frame: FrameType, event: str, argument: Any) -> None:
    return None
