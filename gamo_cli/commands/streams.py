"""What the command line does to stdout and stderr. The Python API does none of this.

The process ends with the command, so the changes that must cover what is printed as Python exits are not undone.
"""

import contextlib
import io
import logging
import os
import sys
from collections.abc import Iterator
from typing import TextIO

from gamo_cli.support.notices import Notice, Topic, held_back, tell

_TOPICS_TOLD_LAST = (Topic.MOSTLY_FAILED, Topic.NOTHING_FEASIBLE)  # above the tables, they would scroll away
_STDOUT_FD = 1
_STDERR_FD = 2


def prepare_streams() -> None:
    """Make both streams take any text, and stdout report a failed write. This lasts to the end of the process."""
    _buffer_stdout()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            _allow_any_text(stream)


def _buffer_stdout() -> None:
    """Give stdout a buffer under `python -u`. Without one, text that the disk takes only part of is cut in silence."""
    byte_stream = getattr(sys.stdout, "buffer", None)
    if isinstance(byte_stream, io.FileIO):
        buffered = io.BufferedWriter(io.FileIO(byte_stream.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffered, sys.stdout.encoding, line_buffering=True)


def _allow_any_text(stream: io.TextIOWrapper) -> None:
    """Use UTF-8, unless a terminal or the user has chosen the encoding, and escape whatever does not fit.

    Windows gives a redirected stream its local code page, which a label may not fit. Nor may it fit a terminal's.
    """
    if stream.isatty() or "PYTHONIOENCODING" in os.environ:
        stream.reconfigure(errors="backslashreplace")
    else:
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextlib.contextmanager
def notices_on_stderr() -> Iterator[None]:
    """Print gamo's notices on stderr within the block. Those that void the results wait for its end."""
    logger = logging.getLogger("gamo_cli")
    handler = logging.StreamHandler()
    last_words: list[Notice] = []
    try:
        logger.addHandler(handler)
        with held_back(lambda notice: notice.topic in _TOPICS_TOLD_LAST) as last_words:
            yield
    finally:
        for notice in last_words:
            tell(notice)
        logger.removeHandler(handler)


@contextlib.contextmanager
def reserved_stdout() -> Iterator[TextIO]:
    """Yield the only stream that leads to stdout. Whatever the user's code prints goes to stderr.

    That holds even for what it prints from C, from a subprocess or as Python exits. So the file descriptor is not
    put back after the block, though `sys.stdout` is.
    """
    stdout = sys.stdout
    with contextlib.redirect_stdout(sys.stderr):
        if not _has_file_descriptor(stdout):
            yield stdout
            return
        with open(os.dup(_STDOUT_FD), "w", encoding="ascii") as stdout_copy:
            os.dup2(_STDERR_FD, _STDOUT_FD)
            yield stdout_copy


def _has_file_descriptor(stream: TextIO) -> bool:
    """Return whether a stream writes to a real file, pipe or terminal, and not to memory as under click's tests."""
    byte_stream = getattr(stream, "buffer", None)
    return isinstance(getattr(byte_stream, "raw", None), io.FileIO)
