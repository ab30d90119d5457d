"""Finding the file and line of the user's code that a message should name.

A place is given as a message shows it: "model.py, line 3".
"""

import dataclasses
import inspect
import re
import traceback
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from pathlib import Path
from types import CodeType, FrameType, FunctionType
from typing import Any, NamedTuple

import numpy as np

_GAMO_FOLDER = Path(__file__).parents[1]
_RETURN_STATEMENT = re.compile(r"\s*return\b")


class SourceLine(NamedTuple):
    """One line of a function."""

    place: str
    text: str


@lru_cache(maxsize=4096)
def is_users_file(file: str, folder: Path) -> bool:
    """Return whether a file lies in the user's folder, and is no part of gamo or of a library installed there."""
    path = Path(file)
    if "site-packages" in path.parts or path.is_relative_to(_GAMO_FOLDER):
        return False
    return path.is_relative_to(folder)


def user_line(error: BaseException, folder: Path) -> str | None:
    """Return the innermost place in the user's code that an exception passed through, if there is one."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        if is_users_file(frame.filename, folder):
            return _place(Path(frame.filename), frame.lineno)
    return None


def running_user_line(folder: Path) -> str | None:
    """Return the innermost place in the user's code that this thread is within, if there is one."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if is_users_file(frame.f_code.co_filename, folder):
            return place_of(frame)
    return None


def place_of(frame: FrameType) -> str:
    """Return the place that a running function has reached."""
    return _place(frame.f_code.co_filename, frame.f_lineno)


def file_of(function_or_class: Any) -> str:
    """Return the file that defines a function or a class, or "" if it has none."""
    return getattr(code_of(function_or_class), "co_filename", "")


def line_of(function_or_class: Any, at_return: bool = False) -> str:
    """Return the place where a function, or a class's first method, starts.

    With `at_return` it is the place of the `return` statement instead, if there is exactly one.
    """
    if at_return:
        returns = [line for line in source_lines(function_or_class) if _RETURN_STATEMENT.match(line.text)]
        if len(returns) == 1:
            return returns[0].place
    code = code_of(function_or_class)
    if code is None:
        return "your code"
    return _place(code.co_filename, code.co_firstlineno)


def source_lines(function_or_class: Any) -> Iterator[SourceLine]:
    """Yield each line of a function, or of a class's methods, as far as Python can find their source."""
    candidates = [function_or_class]
    if isinstance(function_or_class, type):
        candidates = _class_attributes(function_or_class)
    for function in filter(inspect.isroutine, candidates):
        code = code_of(function)
        if code is None:
            continue
        try:
            texts, first_number = inspect.getsourcelines(code)
        except (OSError, TypeError):
            continue
        for number, text in enumerate(texts, first_number):
            yield SourceLine(_place(code.co_filename, number), text)


def _place(file: str | Path, line_number: int | None) -> str:
    return f"{file}, line {line_number}"


def methods_of(cls: type) -> list[FunctionType]:
    """Return the plain methods that a class defines, and then those that its bases do."""
    return list(filter(inspect.isfunction, _class_attributes(cls)))


def _class_attributes(cls: type) -> list[Any]:
    """Return the values that a class defines, and then those that its bases do. What `dataclass` adds is left out."""
    attributes: list[Any] = []
    for base in cls.__mro__:
        for name, value in vars(base).items():
            is_generated = dataclasses.is_dataclass(base) and name.startswith("__") and _has_no_source(value)
            if not is_generated:
                attributes.append(value)
    return attributes


def declared_signature(function: Callable[..., Any]) -> inspect.Signature | None:
    """Return a function's signature, from within `np.vectorize` too. A compiled function may have none."""
    if isinstance(function, np.vectorize):
        function = function.pyfunc
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return None


def _has_no_source(method: Any) -> bool:
    return inspect.isfunction(method) and file_of(method) in ("<string>", dataclasses.__file__)


def code_of(function_or_class: Any) -> CodeType | None:
    """Return a function's code object, from within any wrappers. For a callable object it is that of `__call__`.

    For a class it is that of its first method, since the class's module may not be in `sys.modules`.
    """
    function = function_or_class
    if isinstance(function_or_class, type):
        function = next(iter(methods_of(function_or_class)), None)
    function = inspect.unwrap(function)
    if isinstance(function, partial):
        return code_of(function.func)
    if isinstance(function, np.vectorize):
        return code_of(function.pyfunc)
    if callable(function) and not hasattr(function, "__code__"):
        function = function.__call__
    return getattr(function, "__code__", None)
