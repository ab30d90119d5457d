"""Finding the line of the user's code that a message should name, as "model.py, line 7"."""

import sys
import traceback
from collections.abc import Callable
from pathlib import Path
from types import FrameType
from typing import Any

from gamo_cli.user_code.locations import code_of, user_line


class FunctionLines:
    """The lines of one function. A compiled function has none, and then each line is None."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._code = code_of(getattr(function, "func", function))

    @property
    def folder(self) -> Path:
        """The folder of the user's code."""
        return Path(getattr(self._code, "co_filename", "")).parent

    def first_line(self) -> str | None:
        if not self._code:
            return None
        return f"{self._code.co_filename}, line {self._code.co_firstlineno}"

    def line_that_raised(self, error: BaseException) -> str | None:
        """Return the innermost line of the user's code that an exception passed through."""
        if not self._code:
            return None
        return user_line(error, self.folder)

    def line_number_reached(self, error: BaseException) -> int:
        """Return the number of the function's line that an exception came out of, or 0 if it never got in."""
        for frame, line_number in traceback.walk_tb(error.__traceback__):
            if frame.f_code is self._code:
                return line_number
        return 0

    def line_that_returns(self, make_a_call: Callable[[], object]) -> str | None:
        """Return the line at which the function returns while `make_a_call` runs.

        A bad value leaves no traceback, so only a profile hook can tell which return statement gave it. This is the
        one place where gamo sets that hook. It lasts for one call, in this thread.
        """
        line = None

        def record_return(frame: FrameType, event: str, _: object) -> None:
            nonlocal line
            if event == "return" and frame.f_code is self._code:
                line = f"{frame.f_code.co_filename}, line {frame.f_lineno}"

        previous_hook = sys.getprofile()
        try:
            sys.setprofile(record_return)
            make_a_call()
        finally:
            sys.setprofile(previous_hook)
        return line
