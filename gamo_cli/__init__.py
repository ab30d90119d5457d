"""gamo's Python API. These names are public; every submodule is internal."""

import importlib
from typing import TYPE_CHECKING, Any

from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.version import __version__

if TYPE_CHECKING:
    from gamo_cli.api.algorithms import AskTell, Range
    from gamo_cli.api.codes import Code, locality, representation
    from gamo_cli.api.comparisons import Comparison, compare
    from gamo_cli.api.experiments import Results, load, run
    from gamo_cli.api.landscapes import landscape
    from gamo_cli.api.tuning import Tuning, tune

__all__ = [
    "AskTell",
    "Code",
    "Comparison",
    "GamoError",
    "InputError",
    "Range",
    "Results",
    "Tuning",
    "__version__",
    "compare",
    "landscape",
    "load",
    "locality",
    "representation",
    "run",
    "tune",
]
_MODULES = {
    "algorithms": ("AskTell", "Range"),
    "codes": ("Code", "locality", "representation"),
    "comparisons": ("Comparison", "compare"),
    "experiments": ("Results", "load", "run"),
    "landscapes": ("landscape",),
    "tuning": ("Tuning", "tune"),
}


def __getattr__(name: str) -> Any:
    """Import on first use, so that a command pays only for the libraries that it needs."""
    for module, names in _MODULES.items():
        if name in names:
            return getattr(importlib.import_module(f"gamo_cli.api.{module}"), name)
    raise AttributeError(f"module 'gamo_cli' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
