"""Sending a function to a worker."""

import pickle
import sys
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.version import __version__

_MOST_KEPT = 8
_kept: dict[str, Callable[..., Any]] = {}


class CannotSendError(InputError):
    pass


class PickledFunction(NamedTuple):
    name: str
    versions: dict[str, str]  # of what results depend on
    content: bytes


def _versions() -> dict[str, str]:
    return {
        "gamo": __version__,
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "numpy": np.__version__,
    }


def pack(function: Callable[..., Any]) -> PickledFunction:
    try:
        content = cloudpickle.dumps(function)  # unlike pickle, it can send a function defined in a notebook
    except (pickle.PicklingError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise CannotSendError(f"the function cannot be sent to a worker ({error}). Run it with jobs=1.") from error
    return PickledFunction(uuid.uuid4().hex, _versions(), content)


def _unpack(pickled: PickledFunction) -> Callable[..., Any]:
    for name, version in _versions().items():
        if version != (wanted := pickled.versions[name]):
            raise GamoError(
                f"a worker has {name} {version}, and this command has {name} {wanted}, so results could differ. "
                "Install the same one on every machine."
            )
    return pickle.loads(pickled.content)


def call_packed(pickled: PickledFunction) -> Any:
    return _unpack(pickled)()


def call_kept(name: str, pickled: PickledFunction | None, *arguments: Any) -> Any:
    """For a function that is called many times, and may carry much data. A worker keeps it under a name.

    If only the name is sent, a worker that lacks it returns None.
    """
    function = _kept.get(name) if pickled is None else _kept.setdefault(name, _unpack(pickled))
    for stale in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(stale, None)
    return function and function(*arguments)
