"""An asyncio loop on a thread of its own, so that the command never waits on a scheduler that has stalled."""

import asyncio
import contextlib
import logging
import threading
from collections.abc import Callable, Coroutine, Iterator
from concurrent.futures import Future
from typing import Any

StartCoroutine = Callable[[Coroutine[Any, Any, Any]], "Future[Any]"]

CLOSING_SECONDS = 1  # the longest wait for anything to end


@contextlib.contextmanager
def quiet_event_loop() -> Iterator[StartCoroutine]:
    """Run a loop within the block, and yield the function that starts a coroutine on it.

    What Dask logs from the loop is dropped: it is tracebacks of faults that gamo reports itself.
    """
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(lambda loop, context: None)
    thread = threading.Thread(target=_run_until_stopped, args=(loop,), daemon=True)
    with _logs_dropped_from(thread):
        try:
            thread.start()
            yield lambda coroutine: asyncio.run_coroutine_threadsafe(coroutine, loop)
        finally:
            loop.call_soon_threadsafe(loop.stop)
            if thread.is_alive():
                thread.join(CLOSING_SECONDS)


def _run_until_stopped(loop: asyncio.AbstractEventLoop) -> None:
    """Run a loop until it is told to stop. Then cancel what is left on it, and close it."""
    loop.run_forever()
    unfinished = asyncio.all_tasks(loop)
    if unfinished:
        for task in unfinished:
            task.cancel()
        loop.run_until_complete(asyncio.wait(unfinished, timeout=CLOSING_SECONDS / 2))
    loop.close()


@contextlib.contextmanager
def _logs_dropped_from(thread: threading.Thread) -> Iterator[None]:
    """Filter one thread's records out of every handler that Dask's logging can reach."""

    def is_from_another_thread(record: logging.LogRecord) -> bool:
        return record.thread != thread.ident

    handlers = [*logging.getLogger("distributed").handlers, *logging.root.handlers]
    if logging.lastResort is not None:
        handlers.append(logging.lastResort)
    try:
        for handler in handlers:
            handler.addFilter(is_from_another_thread)
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(is_from_another_thread)
