"""The call that each process is making now, kept where it can be read after the process has hung or died.

A slot is a small file mapped into memory, so that writing to it costs no system call.
"""

import contextlib
import mmap
import os
import struct
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gamo_cli.support import limits
from gamo_cli.support.arrays import Array

_HEADER = struct.Struct("3q")  # the count of calls so far; the rows of this one, or 0 once it has ended; its variables
_SIZE = _HEADER.size + 8 * limits.VARIABLES


class Slot:
    def __init__(self, memory: mmap.mmap) -> None:
        self._memory, self._calls = memory, _HEADER.unpack_from(memory)[0]

    def begin(self, x: Array) -> None:
        """Of one point, or of a batch, whose first is kept."""
        point = (x if x.ndim == 1 else x[0]).tobytes()
        self._calls += 1
        self._memory[_HEADER.size : _HEADER.size + len(point)] = point
        _HEADER.pack_into(self._memory, 0, self._calls, 1 if x.ndim == 1 else len(x), x.shape[-1])

    def end(self) -> None:
        _HEADER.pack_into(self._memory, 0, self._calls, 0, 0)


@contextlib.contextmanager
def open_slot(folder: str | None) -> Iterator[Slot | None]:
    """None where there is no such folder, as on another machine."""
    with contextlib.ExitStack() as stack:
        slot = None
        with contextlib.suppress(OSError, TypeError):
            file = stack.enter_context(Path(folder, f"{os.getpid()}-{threading.get_ident()}").open("a+b"))  # type: ignore[arg-type]
            file.write(bytes(_SIZE - file.tell()))
            file.flush()
            slot = Slot(stack.enter_context(mmap.mmap(file.fileno(), _SIZE)))
        yield slot


class CallInFlight(NamedTuple):
    slot: str
    number: int
    rows: int
    point: Array


def calls_in(folder: str) -> Iterator[CallInFlight]:
    for path in sorted(Path(folder).glob("*")):
        with contextlib.suppress(OSError, ValueError, struct.error):
            content = path.read_bytes()
            number, rows, variables = _HEADER.unpack_from(content)
            if rows:
                yield CallInFlight(path.name, number, rows, np.frombuffer(content, float, variables, _HEADER.size))
