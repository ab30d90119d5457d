"""Sending a function to a worker. The command calls `pack`, and the worker `call_packed` or `call_kept`."""

import pickle
import sys
import uuid
from collections.abc import Callable
from typing import Any, NamedTuple

import cloudpickle
import numpy as np

from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.version import __version__

_MOST_FUNCTIONS_KEPT = 8
_kept_functions: dict[str, Callable[..., Any]] = {}  # on a worker, by name, with the oldest first


class CannotSendError(InputError):
    """A function holds something that cannot be pickled."""


class PickledFunction(NamedTuple):
    """A function on its way to a worker."""

    name: str  # unique, for `call_kept`
    versions: dict[str, str]  # the sender's, of what results depend on
    content: bytes


def pack(function: Callable[..., Any]) -> PickledFunction:
    """Pickle a function with all that it holds."""
    try:
        content = cloudpickle.dumps(function)  # unlike pickle, it can send a function defined in a notebook
    except (pickle.PicklingError, TypeError, ValueError, AttributeError, RuntimeError) as error:
        raise CannotSendError(f"the function cannot be sent to a worker ({error}). Run it with jobs=1.") from error
    return PickledFunction(uuid.uuid4().hex, _versions(), content)


def call_packed(pickled: PickledFunction) -> Any:
    """Call a pickled function that takes no arguments, and return its result."""
    function = _unpack(pickled)
    return function()


def call_kept(name: str, pickled: PickledFunction | None, *arguments: Any) -> Any:
    """Call a function that the worker keeps under a name, since it is called many times and may carry much data.

    Send the name alone at first. A worker that lacks the function returns None, and is then sent `pickled` too.
    """
    function = _kept_functions.get(name)
    if pickled is not None:
        function = _kept_functions.setdefault(name, _unpack(pickled))
    for old_name in list(_kept_functions)[:-_MOST_FUNCTIONS_KEPT]:
        _kept_functions.pop(old_name, None)  # another of a Dask worker's threads may have got there first
    if function is None:
        return None
    return function(*arguments)


def _unpack(pickled: PickledFunction) -> Callable[..., Any]:
    """Return the function, once it is sure that this process has the sender's versions."""
    for software, version in _versions().items():
        senders_version = pickled.versions[software]
        if version != senders_version:
            raise GamoError(
                f"a worker has {software} {version}, and this command has {software} {senders_version}, "
                "so results could differ. Install the same one on every machine."
            )
    return pickle.loads(pickled.content)


def _versions() -> dict[str, str]:
    """Return this process's versions of the software that results depend on."""
    return {
        "gamo": __version__,
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "numpy": np.__version__,
    }
