"""Letting a piece have its process to itself, where threads compute several at once, as on a Dask worker."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass(frozen=True, eq=False)
class _Turn:
    is_alone: bool
    thread_id: int = field(default_factory=threading.get_ident)


_changed = threading.Condition()
_turns: list[_Turn] = []  # under way or waiting, in the order in which they came


@contextlib.contextmanager
def turn_in_process(is_alone: bool) -> Iterator[None]:
    """Wait for the turns that came earlier, if this one or any of those must be alone."""
    turn = _Turn(is_alone)
    try:
        with _changed:
            _turns.append(turn)
            _changed.wait_for(lambda: _may_begin(turn))
        yield
    finally:
        with _changed:
            _turns[:] = [other for other in _turns if other is not turn]
            _changed.notify_all()


def _may_begin(turn: _Turn) -> bool:
    earlier_turns = _turns[: _turns.index(turn)]
    if any(earlier.thread_id == turn.thread_id for earlier in earlier_turns):  # the user's function runs gamo
        return True
    return not any(earlier.is_alone or turn.is_alone for earlier in earlier_turns)
