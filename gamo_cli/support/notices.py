"""What gamo tells the user on the way. It shows even when stderr is not a terminal."""

import contextlib
import logging
import threading
from collections.abc import Callable, Iterator

_logger = logging.getLogger("gamo_cli")


def warn(message: str) -> None:
    """Something may be wrong."""
    _logger.warning("Warning: %s", message)


def note(message: str) -> None:
    """Nothing is wrong, but gamo made a choice that the user should know of."""
    _logger.warning("Note: %s", message)


def say(message: str) -> None:
    """How the job is going."""
    _logger.warning("%s", message)


@contextlib.contextmanager
def hushed(is_unwanted: Callable[[str], bool]) -> Iterator[None]:
    """Drops those of this thread's messages."""
    thread = threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        return record.thread != thread or not is_unwanted(record.getMessage())

    _logger.addFilter(passes)
    try:
        yield
    finally:
        _logger.removeFilter(passes)
