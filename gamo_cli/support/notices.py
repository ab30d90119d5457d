"""What gamo tells the user on the way. It shows even when stderr is not a terminal.

Code that drops, moves or merges notices goes by their topic and subject, and never by their text.
"""

import contextlib
import enum
import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

_logger = logging.getLogger("gamo_cli")


class Level(enum.Enum):
    """How much a notice matters. Each value is what its line starts with."""

    PROGRESS = ""  # how the job is going
    NOTE = "Note: "  # nothing is wrong, but gamo made a choice that the user should know of
    WARNING = "Warning: "  # something may be wrong


class Topic(enum.Enum):
    """What a notice is about. The comment on each says what its subject is."""

    # Reading a config
    READING = enum.auto()  # how a file or a value was understood; the file or the key
    SETTING = enum.auto()  # a setting that gamo chose, or that may not do what was meant; the entry's title
    IDLE_SETTING = enum.auto()  # a setting that another one switches off; the algorithm's title
    CELLS_LEFT_OUT = enum.auto()  # representations that an algorithm cannot use; the algorithm's title
    TOLERANCE = enum.auto()  # a doubt about what counts as reaching the optimum; the problem's title

    # The user's code
    CALLING = enum.auto()  # how a function or a class is called; its name
    SLOW_CALL = enum.auto()  # the function's name
    FAILED_CALLS = enum.auto()  # the function's name
    MOSTLY_FAILED = enum.auto()  # it failed at most points; the function's name
    OVERFLOW = enum.auto()  # the function's name

    # A job
    RESUMING = enum.auto()  # saved work that is used again; none
    SAVED_WORK = enum.auto()  # saved work that is not used, or may be stale; the function's name, or the folder
    DURATION = enum.auto()  # none
    WORKERS = enum.auto()  # where the work runs; the function's name, or the scheduler's address

    # Results
    ENDED_HOT = enum.auto()  # the algorithm's title
    ENDED_EARLY = enum.auto()  # the algorithm's title
    OPTIMUM_BEATEN = enum.auto()  # the problem's title
    NOTHING_FEASIBLE = enum.auto()  # the problem's title
    LUCKY_HITS = enum.auto()  # noise makes it unknown which runs reached the optimum; the problem's title
    FAILED_RETESTS = enum.auto()  # the problem's title
    FOLDER = enum.auto()  # the state of a results folder; the file
    FIGURE = enum.auto()  # the figure's name
    TUNING = enum.auto()  # none
    EXPORT = enum.auto()  # none


@dataclass(frozen=True)
class Notice:
    """One thing to tell the user."""

    level: Level
    topic: Topic
    text: str
    subject: str = ""
    counts: Mapping[str, int] = field(default_factory=dict, hash=False)  # by what is counted, such as "runs"

    def __str__(self) -> str:
        return self.level.value + self.text


def tell(notice: Notice) -> None:
    """Log a notice. A logging handler finds it whole as `record.notice`."""
    _logger.warning("%s", str(notice), extra={"notice": notice})


def warn(topic: Topic, text: str, subject: str = "", **counts: int) -> None:
    """Tell the user that something may be wrong."""
    tell(Notice(Level.WARNING, topic, text, subject, counts))


def note(topic: Topic, text: str, subject: str = "", **counts: int) -> None:
    """Tell the user of a choice that gamo made."""
    tell(Notice(Level.NOTE, topic, text, subject, counts))


def say(topic: Topic, text: str, subject: str = "", **counts: int) -> None:
    """Tell the user how the job is going."""
    tell(Notice(Level.PROGRESS, topic, text, subject, counts))


@contextlib.contextmanager
def held_back(is_held: Callable[[Notice], bool]) -> Iterator[list[Notice]]:
    """Collect those of this thread's notices that `is_held` picks, and do not show them."""
    thread = threading.get_ident()
    held: list[Notice] = []

    def passes(record: logging.LogRecord) -> bool:
        notice = getattr(record, "notice", None)
        if notice is None or threading.get_ident() != thread or not is_held(notice):
            return True
        held.append(notice)
        return False

    _logger.filters.insert(0, passes)  # the innermost block gets the first look
    try:
        yield held
    finally:
        _logger.removeFilter(passes)
