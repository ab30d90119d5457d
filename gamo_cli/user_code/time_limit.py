"""Stopping a call into the user's code that does not end."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator


class NeverEndedError(BaseException):
    """The user's code ran out of time. It is no Exception, so that an `except Exception` in that code lets it pass."""


@contextlib.contextmanager
def time_limit(seconds: float, progress: Callable[[], object]) -> Iterator[None]:
    """Raise NeverEndedError in the block whenever `progress` returns the same value twice, `seconds` apart.

    Unlike an alarm signal, it works in any thread.
    """
    limited_thread = threading.get_ident()
    is_over = threading.Event()

    def watch(last_progress: object) -> None:
        while not is_over.wait(seconds):
            current_progress = progress()
            if last_progress == current_progress:
                _raise_in_thread(limited_thread, NeverEndedError)
            last_progress = current_progress

    watcher = threading.Thread(target=watch, args=[progress()], daemon=True)
    try:
        watcher.start()
        yield
    finally:
        is_over.set()
        if watcher.is_alive():
            watcher.join()


def _raise_in_thread(thread_id: int, exception_class: type[BaseException]) -> None:
    """Make another thread raise an exception as soon as it next runs Python code."""
    ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread_id), ctypes.py_object(exception_class))
