"""The patches that give the user's file the surroundings that `python file.py` would.

They last only while gamo is calling into the file. So two models may each have a `params.py`, an edited file is read
afresh, and the caller's imports are left alone. The three classes also remember what the file has changed, and give
that back to it at the next call.
"""

import contextlib
import os
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import ModuleType

from gamo_cli.support.patches import replaced_attribute
from gamo_cli.support.sequences import without_repeats
from gamo_cli.user_code.loader import TextFinder


def no_arguments(script: Path) -> contextlib.AbstractContextManager[None]:
    """Hide gamo's command line in `sys.argv`, since the file may parse it as it is imported."""
    return replaced_attribute(sys, "argv", [str(script)])


def no_bytecode() -> contextlib.AbstractContextManager[None]:
    """Write no .pyc files, since Python would trust one after an edit within the same second."""
    return replaced_attribute(sys, "dont_write_bytecode", True)


@contextlib.contextmanager
def finder_first(finder: TextFinder) -> Iterator[None]:
    """Put a finder at the head of `sys.meta_path`, so that `import` asks it first."""
    try:
        sys.meta_path.insert(0, finder)
        yield
    finally:
        if finder in sys.meta_path:
            sys.meta_path.remove(finder)


@contextlib.contextmanager
def main_falling_back_on(look_up: Callable[[str], object]) -> Iterator[None]:
    """Let `look_up` supply the names that the `__main__` module lacks, unless something else already does.

    An object that was pickled under `python file.py` looks for its class in `__main__`.
    """
    main_namespace = vars(sys.modules["__main__"])
    try:
        main_namespace.setdefault("__getattr__", look_up)
        yield
    finally:
        if main_namespace.get("__getattr__") is look_up:
            del main_namespace["__getattr__"]


class PrivateModules:
    """A program's modules, which are in `sys.modules` only while it runs."""

    def __init__(self, top_level_names: set[str]) -> None:
        self.top_level_names = top_level_names  # it grows as the program is found to have more modules
        self._modules: dict[str, ModuleType] = {}

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Put them in `sys.modules`, in place of any others that have their names."""
        displaced = self._modules_under_its_names()
        try:
            _remove_modules(displaced)
            sys.modules.update(self._modules)
            yield
        finally:
            self._modules = self._modules_under_its_names()
            _remove_modules(self._modules)
            sys.modules.update(displaced)

    def _modules_under_its_names(self) -> dict[str, ModuleType]:
        """Return the entries of `sys.modules` that have one of the top-level names, or lie in such a package."""
        names = [name for name in self.top_level_names if name in sys.modules]
        package_prefixes = tuple(f"{name}." for name in names if hasattr(sys.modules[name], "__path__"))
        if package_prefixes:  # going through every module is slow, and most programs have no package
            names += [name for name in list(sys.modules) if name.startswith(package_prefixes)]
        return {name: sys.modules[name] for name in names}


def _remove_modules(names: Iterable[str]) -> None:
    for name in names:
        sys.modules.pop(name, None)


class SearchPath:
    """A program's part of `sys.path`: its folders, and any entries that it has added."""

    def __init__(self, folders: list[Path]) -> None:
        self._folders = [str(folder) for folder in folders]
        self.entries = self._folders

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Put the entries at the head of `sys.path`."""
        callers_path = list(sys.path)
        try:
            sys.path[:0] = self.entries
            yield
        finally:
            programs_path = list(sys.path)
            sys.path[:] = callers_path
            entries = [entry for entry in programs_path if entry in self._folders or entry not in callers_path]
            self.entries = without_repeats(entries)


class CurrentFolder:
    """The folder that a program has moved to with `os.chdir`, if it has."""

    def __init__(self) -> None:
        self._moved_to: str | None = None

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        """Go to that folder, and come back from wherever the program is at the end."""
        callers_folder = os.getcwd()
        try:
            if self._moved_to is not None:
                os.chdir(self._moved_to)
            yield
        finally:
            try:
                programs_folder = os.getcwd()  # this fails if the program has deleted the folder
            finally:
                os.chdir(callers_folder)
            self._moved_to = None if programs_folder == callers_folder else programs_folder
