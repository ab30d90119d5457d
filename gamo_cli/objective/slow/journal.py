"""The values of a slow function that a worker has found by itself, in files to which lines are only ever added.

Several workers write at once, perhaps over a network file system, where SQLite is not safe. Each line has a checksum,
so one that a kill has cut short, or that two writers have mixed, only costs its call again.
"""

import contextlib
import json
import math
import zlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from gamo_cli.objective.slow.value_log import KnownValues

_MOST_SHARED_BYTES = 2**22  # every piece reads them all
_CHECKSUM_DIGITS = 8


class _JournalFile:
    """One file, and the lines that have been read from it. One that cannot be opened reads as empty."""

    def __init__(self, path: Path, stack: contextlib.ExitStack) -> None:
        self.bytes_read = 0
        self._unfinished_line = b""
        self._writer: BinaryIO | None = None
        self._reader: BinaryIO | None = None
        with contextlib.suppress(OSError):  # a worker on another machine may lack the folder
            self._writer = stack.enter_context(path.open("ab", buffering=0))
            self._reader = stack.enter_context(path.open("rb", buffering=0))

    def new_lines(self) -> list[bytes]:
        """Return the lines that anyone has added since the last look."""
        added = self._reader.read() if self._reader else b""
        self.bytes_read += len(added)
        *lines, self._unfinished_line = (self._unfinished_line + added).split(b"\n")
        return lines

    def add(self, lines: list[bytes]) -> None:
        if self._writer:
            self._writer.write(b"\n".join([b"", *lines, b""]))  # the first break ends any line that was cut short


class Journal:
    """Values by their keys. Those that other pieces could use go to a shared file, until that is full."""

    def __init__(self, private: _JournalFile, shared: _JournalFile | None) -> None:
        self._private = private
        self._shared = shared
        self._lines: dict[bytes, bytes] = {}  # by key, in hex
        self._index(private.new_lines())

    def look_up(self, keys: Sequence[bytes], with_failures: bool) -> KnownValues:
        """Return what is known under these keys."""
        if self._shared:
            self._index(self._shared.new_lines())
        known = KnownValues()
        for key in keys:
            entry = self.entry_at(key)
            if entry is None:
                continue
            value, excuse, numbers = entry
            if math.isnan(value) and not with_failures:
                continue
            known.values[key] = value
            if excuse is not None:
                known.excuses[key] = excuse
            if numbers is not None:
                known.numbers[key] = np.array(numbers)
        return known

    def add(self, known: KnownValues) -> None:
        entries = {}
        for key, value in known.values.items():
            numbers = known.numbers[key].tolist() if key in known.numbers else None
            entries[key] = [value, known.excuses.get(key), numbers]
        self.add_entries(entries)

    def entry_at(self, key: bytes) -> Any:
        """Return what was added under a key, or None if there is no sound line for it."""
        line = self._lines.get(key.hex().encode())
        if line is None or _with_checksum(line[:-_CHECKSUM_DIGITS]) != line:
            return None
        return json.loads(line[:-_CHECKSUM_DIGITS].partition(b" ")[2])

    def add_entries(self, entries: dict[bytes, Any]) -> None:
        """Add anything that JSON can hold. It outlasts a kill as soon as this returns."""
        lines = [_with_checksum(f"{key.hex()} {json.dumps(entry)}".encode()) for key, entry in entries.items()]
        self._index(lines)
        if self._shared and self._shared.bytes_read < _MOST_SHARED_BYTES:
            self._shared.add(lines)
        else:
            self._private.add(lines)

    def _index(self, lines: list[bytes]) -> None:
        self._lines |= {line.partition(b" ")[0]: line for line in lines if line}


def _with_checksum(content: bytes) -> bytes:
    return b"%s%0*x" % (content, _CHECKSUM_DIGITS, zlib.crc32(content))


@contextlib.contextmanager
def open_journal(private: Path, shared: Path | None) -> Iterator[Journal]:
    """Open or make the files of a journal."""
    with contextlib.ExitStack() as stack:
        yield Journal(_JournalFile(private, stack), _JournalFile(shared, stack) if shared else None)
