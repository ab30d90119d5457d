"""Stopping a call into the user's code that does not end."""

import contextlib
import ctypes
import threading
from collections.abc import Callable, Iterator


class NeverEndedError(BaseException):
    """Not an Exception, so that the user's own `except Exception` lets it pass."""


@contextlib.contextmanager
def time_limit(seconds: float, progress: Callable[[], object]) -> Iterator[None]:
    """Raises NeverEndedError in the block if `progress` stands still so long. Unlike a signal, in any thread."""
    thread, is_over = ctypes.c_ulong(threading.get_ident()), threading.Event()

    def watch(seen: object) -> None:
        while not is_over.wait(seconds):
            if seen == (seen := progress()):
                ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(NeverEndedError))

    watcher = threading.Thread(target=watch, args=[progress()], daemon=True)
    watcher.start()
    try:
        yield
    finally:
        is_over.set()
        watcher.join()
