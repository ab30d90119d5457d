"""Letting SIGTERM end the processes that the user's code forks.

The user's function may fork a pool, which it ends with SIGTERM. A fork inherits its parent's handler for that signal,
and gamo's or Dask's would keep it alive. So hooks give each fork the default action back.

Python cannot remove a fork hook. These are registered on import, and do nothing while nobody needs them.
"""

import contextlib
import os
import signal
import threading
from collections.abc import Iterator


class _ForkUnderWay(threading.local):
    """What the hook before a fork tells those after it. It is kept by thread, since two may fork at once."""

    resets_sigterm = False
    was_sigterm_blocked = False


_fork = _ForkUnderWay()
_claims: set[object] = set()  # the hooks act while this holds anything
_LASTING_CLAIM = object()


@contextlib.contextmanager
def default_sigterm_in_forks() -> Iterator[None]:
    """Give SIGTERM its default action in each process that is forked within the block."""
    claim = object()
    try:
        _claims.add(claim)
        yield
    finally:
        _claims.discard(claim)


def default_sigterm_in_forks_for_good() -> None:
    """Give SIGTERM its default action in each process that this one forks from here on."""
    _claims.add(_LASTING_CLAIM)


def _before_fork() -> None:
    """Hold SIGTERM back, since one that reached the fork before its handler is gone would be lost."""
    _fork.resets_sigterm = bool(_claims)
    if _fork.resets_sigterm:
        _fork.was_sigterm_blocked = signal.SIGTERM in signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])


def _after_in_parent() -> None:
    if _fork.resets_sigterm and not _fork.was_sigterm_blocked:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])


def _after_in_child() -> None:
    if _fork.resets_sigterm:
        signal.set_wakeup_fd(-1)  # or the parent would take the fork's signals for its own
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])


if hasattr(os, "register_at_fork"):  # Windows does not fork
    os.register_at_fork(before=_before_fork, after_in_parent=_after_in_parent, after_in_child=_after_in_child)
