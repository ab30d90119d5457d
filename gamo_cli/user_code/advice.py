"""Where in the user's code an exception arose, and what to do about it."""

import contextlib
import inspect
import re
import sys
import traceback
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from types import FrameType
from typing import Any

_GAMO = Path(__file__).parents[1]


def user_line(error: BaseException, folder: Path) -> str | None:
    """The innermost line of the user's own code that an exception passed through."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if _is_the_users(frame.filename, folder):
            return f"{Path(frame.filename)}, line {frame.lineno}"
    return None


@lru_cache(maxsize=4096)
def _is_the_users(file: str, folder: Path) -> bool:
    path = Path(file)
    return path.is_relative_to(folder) and not ("site-packages" in path.parts or path.is_relative_to(_GAMO))


@contextlib.contextmanager
def exceptions_met(folder: Path) -> Iterator[list[type]]:
    """The kinds that reach the user's own code within the block, even if it catches them."""
    met: list[type] = []

    def trace(frame: FrameType, event: str, argument: Any) -> Any:
        if event == "exception" and not issubclass(argument[0], StopIteration | GeneratorExit):
            met.append(argument[0])
        frame.f_trace_lines = False
        return trace if _is_the_users(frame.f_code.co_filename, folder) else None

    previous = sys.gettrace()
    sys.settrace(trace)
    try:
        yield met
    finally:
        sys.settrace(previous)


def _code_of(thing: Any) -> Any:
    """For a class, that of its first method, since its module may no longer be imported."""
    if isinstance(thing, type):
        thing = next((own for kind in thing.__mro__ for own in vars(kind).values() if inspect.isfunction(own)), None)
    return getattr(inspect.unwrap(getattr(thing, "func", thing)), "__code__", None)


def file_of(thing: Any) -> str:
    """Of a function or a class. Empty if it has none."""
    return getattr(_code_of(thing), "co_filename", "")


def source_lines(thing: Any) -> Iterator[tuple[str, str]]:
    """The place and text of each line of a function, or of a class's methods."""
    methods = [own for kind in thing.__mro__ for own in vars(kind).values()] if isinstance(thing, type) else [thing]
    for method in filter(inspect.isroutine, methods):
        with contextlib.suppress(OSError, TypeError):
            lines, first = inspect.getsourcelines(_code_of(method))
            yield from ((f"{file_of(method)}, line {number}", line) for number, line in enumerate(lines, first))


def line_of(thing: Any, at_return: bool = False) -> str:
    """Where a function or a class's first method starts; or where it returns, if that is in one place."""
    returns = [place for place, line in source_lines(thing) if re.match(r"\s*return\b", line)] if at_return else []
    if len(returns) == 1:
        return returns[0]
    return f"{code.co_filename}, line {code.co_firstlineno}" if (code := _code_of(thing)) else "your code"


def advice_on(error: BaseException, is_loading: bool = False) -> str:
    """Empty unless the fault may come from how gamo runs the code."""
    if isinstance(error, FileNotFoundError):
        return "Your code runs in the current folder. For a file beside it, use Path(__file__).parent / name."
    if isinstance(error, ImportError):
        return "It can import what is installed with gamo, the modules beside it, and its own package."
    reads_arguments = any("argv" in (frame.line or "") for frame in traceback.extract_tb(error.__traceback__))
    if is_loading and (isinstance(error, SystemExit) or reads_arguments):
        return 'The file is imported with no command-line arguments. Put its script under if __name__ == "__main__":'
    return ""
