"""The workers of a Dask scheduler. They need gamo installed, and none of the user's files."""

import contextlib
import logging
import multiprocessing
import os
import signal
import time
from collections.abc import Callable, Iterator
from functools import cache, lru_cache, partial
from types import ModuleType
from typing import Any

from gamo_cli.support.errors import GamoError, InputError, import_extra
from gamo_cli.workers.backend import Backend

_CONNECT_SECONDS = 4

logger = logging.getLogger(__name__)


@contextlib.contextmanager
def dask_cluster(address: str) -> Iterator[Backend]:
    distributed = import_extra("distributed", "dask", "--scheduler")
    client = _connect(distributed, address)

    @lru_cache(maxsize=1)
    def threads_at(second: int) -> int:
        return sum(client.nthreads().values())

    def count_threads() -> int:
        if client.status != "running":
            raise ConnectionError("the connection to the scheduler was lost")
        return threads_at(int(time.monotonic()))

    try:
        if count_threads() == 0:
            logger.warning("The scheduler at %s has no workers yet. Waiting for one.", address)
        yield Backend(partial(client.submit, _call_as_parent, pure=False), count_threads)
    except GamoError:
        raise
    except Exception as error:
        if isinstance(error, OSError) and error.filename is not None:  # this machine's disk
            raise
        raise GamoError(
            f"the cluster at {address} failed: {type(error).__name__}: {error}\n"
            "Each worker needs the same gamo installed. The same command carries on from the finished blocks."
        ) from error
    finally:
        client.close()


def _call_as_parent(function: Callable[..., Any], *arguments: Any) -> Any:
    _allow_children()
    return function(*arguments)


@cache
def _allow_children() -> None:
    """The user's function may start processes. A daemon may not, and Dask's signal handlers would keep them alive."""

    def restore_signals() -> None:
        signal.set_wakeup_fd(-1)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)

    multiprocessing.current_process().daemon = False
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=restore_signals)


def _connect(distributed: ModuleType, address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler: expected an address such as tcp://host:8786, got nothing")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, TimeoutError) as error:
        raise GamoError(f"cannot reach a Dask scheduler at {address} within {_CONNECT_SECONDS} s") from error
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"--scheduler: expected an address such as tcp://host:8786 ({error})") from error
