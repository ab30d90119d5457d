"""The workers of a Dask scheduler. They need gamo installed, and none of the user's files."""

import asyncio
import contextlib
import logging
from collections.abc import Collection, Iterator
from functools import partial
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

    def finished(futures: Collection[Any]) -> list[Any]:
        with contextlib.suppress(TimeoutError, asyncio.TimeoutError):  # meanwhile more workers may have joined
            distributed.wait(list(futures), timeout=1, return_when="FIRST_COMPLETED")
        return [future for future in futures if future.done()]

    def count_threads() -> int:
        if client.status != "running":
            raise ConnectionError("the connection to the scheduler was lost")
        return sum(client.nthreads().values())

    try:
        if count_threads() == 0:
            logger.warning("The scheduler at %s has no workers yet. Waiting for one.", address)
        yield Backend(partial(client.submit, pure=False), finished, count_threads)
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


def _connect(distributed: ModuleType, address: str) -> Any:
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("--scheduler: expected an address such as tcp://host:8786, got nothing")
    try:
        return distributed.Client(address, timeout=_CONNECT_SECONDS)
    except (OSError, TimeoutError) as error:
        raise GamoError(f"cannot reach a Dask scheduler at {address} within {_CONNECT_SECONDS} s") from error
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"--scheduler: expected an address such as tcp://host:8786 ({error})") from error
