"""Finding a Dask scheduler from what the user gave, and naming the cause when it cannot be joined."""

import asyncio
import contextlib
import json
import os
import ssl
from pathlib import Path
from types import ModuleType
from typing import Any

from gamo_cli.reading.text import read_text
from gamo_cli.support import limits
from gamo_cli.support.errors import GamoError, InputError, brief

Scheduler = Any  # an address, the path of a scheduler file, a Client or a cluster

CONNECT_SECONDS = 4
_EXPECTED = "--scheduler: expected an address such as tcp://host:8786, or a scheduler file"
_TLS_ADVICE = (
    "Give its tls:// address, and set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, ..._TLS__CLIENT__CERT and "
    "..._TLS__CLIENT__KEY; or from Python pass a Client as the scheduler."
)


def address_of(scheduler: Scheduler) -> str:
    if not isinstance(scheduler, str | os.PathLike):
        address = getattr(scheduler, "scheduler_address", None)
        address = address or getattr(getattr(scheduler, "scheduler", None), "address", None)
        if not isinstance(address, str) or "://" not in address:
            raise InputError(
                f"scheduler: expected an address, a file, or an open Client or cluster, got {brief(scheduler)}"
            )
        return address
    written = os.fspath(scheduler).strip()
    path = Path(written).expanduser()
    if not written:
        raise InputError(f"{_EXPECTED}, got nothing")
    if "://" in written:
        return written
    if not os.path.isfile(path):
        if path.suffix == ".json" or (os.sep in written and ":" not in written):
            raise InputError(f"--scheduler: no such file: {path}")
        return written
    try:
        return str(json.loads(read_text(path, limits.CONFIG_BYTES))["address"])
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(
            f"--scheduler: {path} has no address. Expected what dask scheduler --scheduler-file writes."
        ) from None


async def connect(distributed: ModuleType, address: str, security: Any) -> Any:
    """A Client of gamo's own, on the running loop."""
    try:
        scheme, location = distributed.comm.parse_address(address)
        backend = distributed.comm.registry.get_backend(scheme)
        if scheme in ("tcp", "tls") and not 0 < backend.get_address_host_port(location)[1] < 2**16:
            raise ValueError("no such port")
    except (ValueError, TypeError) as error:
        raise InputError(f"{_EXPECTED} ({error})") from error
    client = None
    try:
        client = distributed.Client(
            address, security=security, timeout=CONNECT_SECONDS, asynchronous=True, set_as_default=False
        )
        # Dask's own limit covers only the opening of the connection. Just after it comes one for the rest.
        return await asyncio.wait_for(client, CONNECT_SECONDS + 0.3)
    except Exception as error:
        if client is not None:
            await disconnect(client, seconds=0.1)
        raise GamoError(_why_not_joined(error, address, distributed.__version__)) from error


async def disconnect(client: Any, seconds: float) -> None:
    with contextlib.suppress(Exception):
        await asyncio.wait_for(client.close(), seconds)
    client.status = "closed"  # or it would try again as it is collected, and complain


def _why_not_joined(error: BaseException, address: str, version: str) -> str:
    causes = [error]
    while cause := causes[-1].__cause__:
        causes.append(cause)
    if any(isinstance(cause, ssl.SSLError) or "ssl" in str(cause).lower() for cause in causes):
        return f"the scheduler at {address} uses TLS, and the certificates are missing or refused. {_TLS_ADVICE}"
    if isinstance(error, asyncio.TimeoutError):
        return (
            f"the scheduler at {address} took the connection, but did not answer within {CONNECT_SECONDS} s. "
            "It may be stalled or overloaded, or be some other program."
        )
    if type(error).__name__ == "CommClosedError":
        return f"the program at {address} hung up. It may be no Dask scheduler, or one that uses TLS. {_TLS_ADVICE}"
    if isinstance(error, FileNotFoundError):
        return f"a TLS certificate for the scheduler at {address} is not there. {_TLS_ADVICE}"
    if isinstance(error, OSError):
        return f"cannot reach a Dask scheduler at {address} within {CONNECT_SECONDS} s"
    return (
        f"the scheduler at {address} answered, but seems to run another version of Dask than this {version} "
        f"({type(error).__name__}: {error}). Install the same dask and distributed on every machine."
    )
