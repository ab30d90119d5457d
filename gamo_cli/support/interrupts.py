"""Stopping a job in good order, on Ctrl-C or on the SIGTERM that Slurm and `kill` send."""

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from functools import cache, partial
from types import FrameType
from typing import NoReturn

CARRY_ON = "The same command carries on from the finished work."
_GRACE_SECONDS = 1.0

_received: list[int] = []


class Interrupted(KeyboardInterrupt):
    def __init__(self, number: int = signal.SIGINT) -> None:
        super().__init__(f"{'Interrupted' if number == signal.SIGINT else 'Stopped by SIGTERM'}. {CARRY_ON}")
        self.exit_code = 128 + number


class HardExit(SystemExit):
    """In place of os._exit, which would end this process with no word, and perhaps as a success."""


def raise_if_interrupted() -> None:
    """A user's function may catch the interruption and return, and its value is then not to be trusted."""
    if _received:
        raise Interrupted(_received[0])


@contextlib.contextmanager
def orderly_stops() -> Iterator[None]:
    """Either signal raises Interrupted, and ends the processes that were started within the block."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    import psutil

    handlers = {int(number): signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    earlier = {number: handler for number, handler in handlers.items() if handler not in (None, signal.SIG_IGN)}
    older = set(psutil.Process().children(recursive=True))

    def end_children() -> None:
        for child in set(psutil.Process().children(recursive=True)) - older:
            with contextlib.suppress(psutil.Error):
                if "resource_tracker" not in " ".join(child.cmdline()):  # it tidies up after the others
                    child.kill()

    def stop(number: int, frame: FrameType | None) -> None:
        if callable(handler := earlier[number]):
            # The caller's own handler may choose to go on. But dask_jobqueue's would exit as if all were well.
            with contextlib.suppress(SystemExit, KeyboardInterrupt):
                handler(number, frame)
                return
        _received.append(number)
        raise Interrupted(number)

    def exit_in_order(status: int) -> NoReturn:
        if os.getpid() != process:  # a fork, which is the function's own to end
            exit_at_once(status)
        if threading.current_thread() is not threading.main_thread():  # as a watchdog's, which must take effect
            exit_at_once(status or 1)
        raise HardExit(status)

    process, exit_at_once, os._exit = os.getpid(), os._exit, exit_in_order
    restore_signals_in_forks()
    try:
        for number in earlier:
            signal.signal(number, stop)
        with _if_unheard(end_children) if earlier.get(signal.SIGTERM) == signal.SIG_DFL else contextlib.nullcontext():
            yield
        raise_if_interrupted()
    except (KeyboardInterrupt, SystemExit) as error:
        end_children()
        if isinstance(error, SystemExit) and not error.code:  # from a handler that the user's code has since installed
            raise Interrupted from None
        raise
    finally:
        _received.clear()
        os._exit = exit_at_once
        for number, handler in earlier.items():
            signal.signal(number, handler)


@contextlib.contextmanager
def _if_unheard(act: Callable[[], None]) -> Iterator[None]:
    """Python runs no handler while it waits in C, as os.system does. So a thread acts on an unheard SIGTERM."""
    (reader, writer), is_over = socket.socketpair(), threading.Event()

    def listen() -> None:
        with reader:
            while heard := reader.recv(1):
                if heard[0] == signal.SIGTERM and not is_over.wait(_GRACE_SECONDS) and not _received:
                    act()

    with writer:
        writer.setblocking(False)
        earlier = signal.set_wakeup_fd(writer.fileno())
        threading.Thread(target=listen, daemon=True).start()
        try:
            yield
        finally:
            is_over.set()
            signal.set_wakeup_fd(earlier)
            writer.shutdown(socket.SHUT_WR)


@cache
def restore_signals_in_forks() -> None:
    """The user's function may fork a pool, which it ends with SIGTERM. Our handler, or Dask's, would foil that."""
    if not hasattr(os, "register_at_fork"):
        return
    # Held back during the fork, since one that came before the handler is gone would be lost.
    hold, release = (
        partial(signal.pthread_sigmask, how, [signal.SIGTERM]) for how in (signal.SIG_BLOCK, signal.SIG_UNBLOCK)
    )

    def in_child() -> None:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        release()

    os.register_at_fork(before=hold, after_in_parent=release, after_in_child=in_child)
