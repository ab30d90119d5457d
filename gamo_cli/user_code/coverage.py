"""Telling whether the user's methods hold a call that they have not made, and may make later.

It goes by instructions, since one line may hold a branch: `if is_late and rng.random() < 0.5`.
"""

import contextlib
import dis
import itertools
import sys
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

from gamo_cli.user_code.tracing import TraceFunction, traced_by

# With the loading of `self`, these are all that a test such as `self.mode == "uniform"` is made of.
_IN_A_TEST_OF_SETTINGS = (
    "LOAD_ATTR",
    "LOAD_CONST",
    "LOAD_SMALL_INT",
    "COMPARE_OP",
    "IS_OP",
    "CONTAINS_OP",
    "TO_BOOL",
    "EXTENDED_ARG",
)


class CallCoverage:
    """What has run of each of the user's functions that was entered while `measuring`."""

    def __init__(self, is_users: Callable[[str], bool]) -> None:
        self._is_users = is_users
        self._functions: dict[CodeType, _FunctionCoverage] = {}

    def is_complete(self) -> bool:
        """Return whether every call that those functions can make has been made."""
        return not any(function.may_make_a_new_call() for function in self._functions.values())

    def measuring(self) -> contextlib.AbstractContextManager[None]:
        """Follow what runs within the block."""
        sys._getframe().f_trace_opcodes = True  # Python 3.12 tells of no instruction unless a frame has asked before
        return traced_by(self._enter)

    def _enter(self, frame: FrameType, event: str, argument: Any) -> TraceFunction | None:
        code = frame.f_code
        if not self._is_users(code.co_filename):
            return None
        if code not in self._functions:
            self._functions[code] = _FunctionCoverage(code)
        trace = self._functions[code].trace
        frame.f_trace = trace  # Python 3.13 needs this before the next
        frame.f_trace_opcodes = True
        frame.f_trace_lines = False
        return trace


class _FunctionCoverage:
    """The instructions of one function, and which of them have run."""

    def __init__(self, code: CodeType) -> None:
        self._instructions = list(dis.get_instructions(code))
        self._reached: set[int] = set()  # offsets, as are the calls
        self._calls_left = {
            instruction.offset
            for instruction, following in itertools.pairwise(self._instructions)
            if instruction.opname.startswith("CALL") and following.opname != "RAISE_VARARGS"
        }

    def trace(self, frame: FrameType, event: str, argument: Any) -> TraceFunction:
        self._reached.add(frame.f_lasti)
        self._calls_left.discard(frame.f_lasti)
        frame.f_trace_opcodes = bool(self._calls_left)  # tracing is slow, and there is no more to learn
        return self.trace

    def may_make_a_new_call(self) -> bool:
        """Return whether a branch that has not been taken leads to a call, and is not ruled out by a setting."""
        index_of = {instruction.offset: index for index, instruction in enumerate(self._instructions)}
        for index, instruction in enumerate(self._instructions):
            is_branch = "_IF_" in instruction.opname or instruction.opname == "FOR_ITER"
            if is_branch and self._has_run(index) and not self._tests_only_settings(index):
                ways_on = (index + 1, index_of[instruction.argval])
                if any(map(self._starts_unreached_calls, ways_on)):
                    return True
        return False

    def _has_run(self, index: int) -> bool:
        if self._instructions[index].offset in self._reached:
            return True
        # Python tells only of the prefix of an instruction that has one.
        return self._instructions[index - 1].opname == "EXTENDED_ARG" and self._has_run(index - 1)

    def _starts_unreached_calls(self, start: int) -> bool:
        """Return whether there is a call among the instructions from here to the next that has run."""
        for index in range(start, len(self._instructions)):
            if self._has_run(index):
                break
            if self._instructions[index].offset in self._calls_left:
                return True
        return False

    def _tests_only_settings(self, branch: int) -> bool:
        """Return whether a branch tests only constants and attributes of `self`, so that it always goes one way."""
        values_pushed = 0
        for instruction in reversed(self._instructions[:branch]):
            loads_self = instruction.opname.startswith(("LOAD_FAST", "LOAD_DEREF")) and instruction.argval == "self"
            if not loads_self and instruction.opname not in _IN_A_TEST_OF_SETTINGS:
                return False
            values_pushed += dis.stack_effect(instruction.opcode, instruction.arg)
            if values_pushed == 1:
                return True
        return False
