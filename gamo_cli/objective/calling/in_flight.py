"""The call that each process is making, kept where it can be read after the process has hung or died.

Each thread that calls the function has a slot: a small file mapped into memory, so that writing costs no system call.
"""

import contextlib
import mmap
import os
import struct
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gamo_cli.support import limits
from gamo_cli.support.arrays import Array

# The count of calls so far; the rows of this one, or 0 once it has ended; its variables. Its first point follows.
_HEADER = struct.Struct("3q")
_SLOT_BYTES = _HEADER.size + np.dtype(float).itemsize * limits.VARIABLES


class Slot:
    """Where one thread writes the call that it is making."""

    def __init__(self, memory: mmap.mmap) -> None:
        self._memory = memory
        self._calls, _, _ = _HEADER.unpack_from(memory)

    def begin(self, x: Array) -> None:
        """Record the start of a call with one point, or with a batch, of which only the first point is kept."""
        if x.ndim == 1:
            rows = 1
            point = x.tobytes()
        else:
            rows = len(x)
            point = x[0].tobytes()
        self._calls += 1
        self._memory[_HEADER.size : _HEADER.size + len(point)] = point
        _HEADER.pack_into(self._memory, 0, self._calls, rows, x.shape[-1])

    def end(self) -> None:
        _HEADER.pack_into(self._memory, 0, self._calls, 0, 0)


@contextlib.contextmanager
def open_slot(folder: str | None) -> Iterator[Slot | None]:
    """Give this thread's slot in the folder; or None if there is no such folder, as on another machine."""
    if folder is None:
        yield None
        return
    path = Path(folder, f"{os.getpid()}-{threading.get_ident()}")
    with contextlib.ExitStack() as stack:
        slot = None
        with contextlib.suppress(OSError):
            file = stack.enter_context(path.open("a+b"))
            file.write(bytes(_SLOT_BYTES - file.tell()))
            file.flush()
            slot = Slot(stack.enter_context(mmap.mmap(file.fileno(), _SLOT_BYTES)))
        yield slot


@dataclass(frozen=True)
class CallInFlight:
    """A call that has begun and not ended."""

    slot_name: str
    number: int  # among its slot's calls, from 1
    rows: int
    first_point: Array


def calls_in_flight(folder: str) -> Iterator[CallInFlight]:
    """Yield the calls that the slots in a folder show to be under way."""
    for path in sorted(Path(folder).glob("*")):
        with contextlib.suppress(OSError, ValueError, struct.error):  # a slot may be only half made
            content = path.read_bytes()
            number, rows, variables = _HEADER.unpack_from(content)
            if rows:
                yield CallInFlight(path.name, number, rows, np.frombuffer(content, float, variables, _HEADER.size))
