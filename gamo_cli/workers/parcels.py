"""Sending a function to a worker."""

import pickle
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle

from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.version import __version__

_MOST_KEPT = 8
_kept: dict[str, Callable[..., Any]] = {}


class CannotSendError(InputError):
    pass


class Parcel(NamedTuple):
    name: str
    version: str
    content: bytes


def pack(function: Callable[..., Any]) -> Parcel:
    try:
        content = cloudpickle.dumps(function)  # unlike pickle, it can send a function defined in a notebook
    except (pickle.PicklingError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise CannotSendError(f"the function cannot be sent to a worker ({error}). Run it with jobs=1.") from error
    return Parcel(uuid.uuid4().hex, __version__, content)


def _unpack(parcel: Parcel) -> Callable[..., Any]:
    if parcel.version != __version__:
        raise GamoError(
            f"a worker has gamo {__version__}, and this command is gamo {parcel.version}. Install the same one."
        )
    return pickle.loads(parcel.content)


def call_packed(parcel: Parcel) -> Any:
    return _unpack(parcel)()


def call_kept(name: str, parcel: Parcel | None, *arguments: Any) -> Any:
    """For a function that is called many times, and may carry much data. A worker keeps it under a name.

    Without the parcel, a worker that lacks it returns None.
    """
    function = _kept.get(name) if parcel is None else _kept.setdefault(name, _unpack(parcel))
    for stale in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(stale, None)
    return function and function(*arguments)
