"""gamo's Python API. These names are public; every submodule is internal."""

from typing import TYPE_CHECKING, Any

from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.version import __version__

if TYPE_CHECKING:
    from gamo_cli.api.codes import Code, locality, representation
    from gamo_cli.api.experiments import Results, load, run

__all__ = ["Code", "GamoError", "InputError", "Results", "__version__", "load", "locality", "representation", "run"]


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command pays only for the libraries that it needs."""
    if name not in __all__:
        raise AttributeError(f"module 'gamo_cli' has no attribute '{name}'")
    if name in ("Code", "locality", "representation"):
        from gamo_cli.api import codes

        return getattr(codes, name)
    from gamo_cli.api import experiments

    return getattr(experiments, name)


def __dir__() -> list[str]:
    return __all__
