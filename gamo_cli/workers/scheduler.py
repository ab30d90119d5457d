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
# Dask's limit covers only the opening of the connection. This one, for the rest, runs out just after it.
_JOIN_SECONDS = CONNECT_SECONDS + 0.3
_GIVING_UP_SECONDS = 0.1  # for closing a client that never joined
_HIGHEST_PORT = 2**16 - 1

_EXPECTED = "--scheduler: expected an address such as tcp://host:8786, or a scheduler file"
_TLS_ADVICE = (
    "Give its tls:// address, and set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, ..._TLS__CLIENT__CERT and "
    "..._TLS__CLIENT__KEY; or from Python pass a Client as the scheduler."
)


def address_of(scheduler: Scheduler) -> str:
    """Return the address that the user's `scheduler` stands for."""
    if isinstance(scheduler, str | os.PathLike):
        return _address_from_text(os.fspath(scheduler).strip())
    return _address_of_client_or_cluster(scheduler)


def _address_of_client_or_cluster(scheduler: object) -> str:
    address = getattr(scheduler, "scheduler_address", None)  # a cluster has this
    if not address:
        clients_connection = getattr(scheduler, "scheduler", None)
        address = getattr(clients_connection, "address", None)
    if not isinstance(address, str) or "://" not in address:
        raise InputError(
            f"scheduler: expected an address, a file, or an open Client or cluster, got {brief(scheduler)}"
        )
    return address


def _address_from_text(written: str) -> str:
    """Return the address in a scheduler file, or the text itself if it does not name a file."""
    path = Path(written).expanduser()
    if not written:
        raise InputError(f"{_EXPECTED}, got nothing")
    if "://" in written:
        return written
    if os.path.isfile(path):
        return _address_in_file(path)
    looks_like_a_file = path.suffix == ".json" or (os.sep in written and ":" not in written)
    if looks_like_a_file:
        raise InputError(f"--scheduler: no such file: {path}")
    return written  # such as host:8786


def _address_in_file(path: Path) -> str:
    try:
        return str(json.loads(read_text(path, limits.CONFIG_BYTES))["address"])
    except (json.JSONDecodeError, KeyError, TypeError):
        raise InputError(
            f"--scheduler: {path} has no address. Expected what dask scheduler --scheduler-file writes."
        ) from None


async def connect(distributed: ModuleType, address: str, security: Any) -> Any:
    """Return a new Dask Client on the running loop, apart from any that the user has."""
    _check_address(distributed, address)
    client = None
    try:
        client = distributed.Client(
            address, security=security, timeout=CONNECT_SECONDS, asynchronous=True, set_as_default=False
        )
        return await asyncio.wait_for(client, _JOIN_SECONDS)
    except Exception as error:
        if client is not None:
            await disconnect(client, _GIVING_UP_SECONDS)
        raise GamoError(_why_not_joined(error, address, distributed.__version__)) from error


async def disconnect(client: Any, seconds: float) -> None:
    """Close a Client, and give up quietly if that fails or takes longer than `seconds`."""
    with contextlib.suppress(Exception):
        await asyncio.wait_for(client.close(), seconds)
    client.status = "closed"  # or it would try again as it is collected, and complain


def _check_address(distributed: ModuleType, address: str) -> None:
    """Check that Dask knows an address's scheme, and that its port could exist."""
    try:
        scheme, location = distributed.comm.parse_address(address)
        transport = distributed.comm.registry.get_backend(scheme)
        if scheme in ("tcp", "tls"):
            _, port = transport.get_address_host_port(location)
            if not 1 <= port <= _HIGHEST_PORT:
                raise ValueError("no such port")
    except (ValueError, TypeError) as error:
        raise InputError(f"{_EXPECTED} ({error})") from error


def _why_not_joined(error: BaseException, address: str, dask_version: str) -> str:
    """Return the message for a failure to join. The order matters, since several of these errors are OSErrors."""
    if _comes_from_tls(error):
        return f"the scheduler at {address} uses TLS, and the certificates are missing or refused. {_TLS_ADVICE}"
    if isinstance(error, asyncio.TimeoutError):
        return (
            f"the scheduler at {address} took the connection, but did not answer within {CONNECT_SECONDS} s. "
            "It may be stalled or overloaded, or be some other program."
        )
    if _is_hang_up(error):
        return f"the program at {address} hung up. It may be no Dask scheduler, or one that uses TLS. {_TLS_ADVICE}"
    if isinstance(error, FileNotFoundError):
        return f"a TLS certificate for the scheduler at {address} is not there. {_TLS_ADVICE}"
    if isinstance(error, OSError):
        return f"cannot reach a Dask scheduler at {address} within {CONNECT_SECONDS} s"
    return (
        f"the scheduler at {address} answered, but seems to run another version of Dask than this {dask_version} "
        f"({type(error).__name__}: {error}). Install the same dask and distributed on every machine."
    )


def _comes_from_tls(error: BaseException) -> bool:
    """Return whether an error, or any that led to it, is about TLS. For some, only Dask's message says so."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, ssl.SSLError) or "ssl" in str(cause).lower():
            return True
        cause = cause.__cause__
    return False


def _is_hang_up(error: BaseException) -> bool:
    """Return whether an error is Dask's for a connection that the other side closed."""
    return type(error).__name__ == "CommClosedError"
