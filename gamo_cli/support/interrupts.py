"""Stopping a job in good order: on Ctrl-C, on the SIGTERM that Slurm and `kill` send, and on a call of `os._exit`."""

import contextlib
import os
import signal
import socket
import threading
from collections.abc import Callable, Iterator
from types import FrameType
from typing import TYPE_CHECKING, NoReturn

from gamo_cli.support.forks import default_sigterm_in_forks
from gamo_cli.support.patches import replaced_attribute

if TYPE_CHECKING:
    import psutil

CARRY_ON = "The same command carries on from the finished work."

_GRACE_SECONDS = 1.0  # for the main thread to handle a SIGTERM, before another thread acts on it
_SIGNAL_EXIT_BASE = 128  # a shell reports death by signal n as the status 128 + n

_received_signals: list[int] = []  # those that have raised Interrupted in the current job


class Interrupted(KeyboardInterrupt):
    """The job was stopped by SIGINT or SIGTERM."""

    def __init__(self, number: int = signal.SIGINT) -> None:
        what_happened = "Interrupted" if number == signal.SIGINT else "Stopped by SIGTERM"
        super().__init__(f"{what_happened}. {CARRY_ON}")
        self.exit_code = _SIGNAL_EXIT_BASE + number


class HardExit(SystemExit):
    """Raised in place of `os._exit`, which would end this process with no word, and perhaps as a success."""


def raise_if_interrupted() -> None:
    """Raise Interrupted again if a signal has come.

    A user's function may catch the interruption and return, and its value is then not to be trusted.
    """
    if _received_signals:
        raise Interrupted(_received_signals[0])


@contextlib.contextmanager
def orderly_stops() -> Iterator[None]:
    """Make SIGINT and SIGTERM raise Interrupted, and end the processes that were started within the block.

    It does nothing outside the main thread, where Python allows no signal handler to be set.
    """
    if not _is_main_thread():
        yield
        return
    older_processes = _descendants()

    def kill_new_processes() -> None:
        _kill(_descendants() - older_processes)

    watch_for_sigterm: contextlib.AbstractContextManager[None] = contextlib.nullcontext()
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:  # otherwise the caller has its reasons to go on
        watch_for_sigterm = _acting_on_unhandled_sigterm(kill_new_processes)

    with _os_exit_raising(), default_sigterm_in_forks(), _signals_raising():
        try:
            with watch_for_sigterm:
                yield
            raise_if_interrupted()
        except (KeyboardInterrupt, SystemExit) as error:
            kill_new_processes()
            if isinstance(error, SystemExit) and not error.code:
                # A handler that the user's code has since installed would exit as if all were well.
                raise Interrupted from None
            raise


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _descendants() -> set["psutil.Process"]:
    """Return the processes that this one has started, those that they have started, and so on."""
    import psutil  # here, to keep start-up light

    return set(psutil.Process().children(recursive=True))


def _kill(processes: set["psutil.Process"]) -> None:
    """Kill all but the resource trackers of multiprocessing and loky, which tidy up after the others."""
    import psutil

    for process in processes:
        with contextlib.suppress(psutil.Error):
            if "resource_tracker" not in " ".join(process.cmdline()):
                process.kill()


def _os_exit_raising() -> contextlib.AbstractContextManager[None]:
    """Make `os._exit` raise HardExit, in the main thread of this process."""
    process_id = os.getpid()
    exit_at_once = os._exit

    def exit_in_order(status: int) -> NoReturn:
        if os.getpid() != process_id:  # a fork, which the user's function may end as it likes
            exit_at_once(status)
        if not _is_main_thread():  # such as a watchdog, whose exit must take effect, though not as a success
            exit_at_once(status or 1)
        raise HardExit(status)

    return replaced_attribute(os, "_exit", exit_in_order)


@contextlib.contextmanager
def _signals_raising() -> Iterator[None]:
    """Make SIGINT and SIGTERM raise Interrupted, and remember within the block that they did."""
    with contextlib.ExitStack() as undo:
        undo.callback(_received_signals.clear)
        undo.enter_context(_signal_raising(signal.SIGINT))
        undo.enter_context(_signal_raising(signal.SIGTERM))
        yield


@contextlib.contextmanager
def _signal_raising(number: int) -> Iterator[None]:
    """Make one signal raise Interrupted, unless it is ignored or is handled outside Python."""
    callers_handler = signal.getsignal(number)
    if callers_handler in (None, signal.SIG_IGN):
        yield
        return

    def interrupt(number: int, frame: FrameType | None) -> None:
        if callable(callers_handler):
            # The caller's handler may choose to go on. But dask_jobqueue's would exit as if all were well.
            with contextlib.suppress(SystemExit, KeyboardInterrupt):
                callers_handler(number, frame)
                return
        _received_signals.append(number)
        raise Interrupted(number)

    try:
        signal.signal(number, interrupt)
        yield
    finally:
        signal.signal(number, callers_handler)


@contextlib.contextmanager
def _acting_on_unhandled_sigterm(act: Callable[[], None]) -> Iterator[None]:
    """Call `act` from another thread if a SIGTERM comes and the main thread does not handle it in time.

    Python runs no handler while it waits in C, as `os.system` does. But it does write to the wake-up socket.
    """
    reader, writer = socket.socketpair()
    is_over = threading.Event()

    def listen() -> None:
        with reader:
            while signal_byte := reader.recv(1):
                if signal_byte[0] != signal.SIGTERM:
                    continue
                has_ended_in_time = is_over.wait(_GRACE_SECONDS)
                if not has_ended_in_time and not _received_signals:
                    act()

    with writer:
        try:
            threading.Thread(target=listen, daemon=True).start()
            with _signals_written_to(writer):
                yield
        finally:
            is_over.set()
            writer.shutdown(socket.SHUT_WR)  # this ends the listener, even if a fork still holds the socket


@contextlib.contextmanager
def _signals_written_to(writer: socket.socket) -> Iterator[None]:
    """Make a socket Python's wake-up fd, to which it writes the number of each signal as it arrives."""
    writer.setblocking(False)
    callers_fd = signal.set_wakeup_fd(writer.fileno())
    try:
        yield
    finally:
        signal.set_wakeup_fd(callers_fd)
