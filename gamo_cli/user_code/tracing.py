"""Seeing the exceptions that the user's code catches."""

import contextlib
import sys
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
def traced_by(trace: TraceFunction) -> Iterator[None]:
    """Set this thread's trace function, and afterwards put back any that a debugger or a coverage tool had set."""
    callers_trace = sys.gettrace()
    try:
        sys.settrace(trace)
        yield
    finally:
        sys.settrace(callers_trace)
