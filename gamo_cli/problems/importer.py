"""Running a user's Python file from stored text, so that every block of a job runs the same code."""

import contextlib
import importlib.abc
import importlib.util
import sys
import threading
import traceback
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from importlib.machinery import ModuleSpec
from pathlib import Path, PurePosixPath
from types import ModuleType

from gamo_cli.support.errors import InputError

_LOCK = threading.RLock()


@dataclass(frozen=True)
class Program:
    """A Python file and the user's modules that it imports, none of which need exist on this machine."""

    root: Path  # the file's folder, or the one that holds its package
    main: str
    texts: tuple[tuple[str, bytes], ...]  # by path, relative to the root, as `main` is
    reading: str  # a program runs once in a process for each reading of its files


@contextlib.contextmanager
def running(program: Program) -> Iterator[ModuleType]:
    """The main file as a module. Within the block, an import finds this program's modules and no other's."""
    with contextlib.ExitStack() as lock:
        lock.enter_context(_LOCK)
        importer = _importer_of(program)
        importer.take_over()
        module = importer.main_module()
        if len(program.texts) == 1:
            lock.close()  # it imports nothing of its own, so other threads need not wait
        yield module


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self, program: Program) -> None:
        self._program = program
        self._texts = dict(program.texts)
        self._folder = PurePosixPath(program.main).parent
        self._main: ModuleType | None = None
        self._set_aside: dict[str, ModuleType] = {}

    def take_over(self) -> None:
        """Another program's modules, or older text of these, may hold the same names."""
        current = next((finder for finder in sys.meta_path if isinstance(finder, _Importer)), None)
        if current is self:
            return
        if current is not None:
            current.step_aside()
        sys.meta_path.insert(0, self)
        sys.modules.update(self._set_aside)

    def step_aside(self) -> None:
        sys.meta_path.remove(self)
        for name, module in list(sys.modules.items()):
            if getattr(module, "__dict__", {}).get("__loader__") is self:
                self._set_aside[name] = sys.modules.pop(name)

    def main_module(self) -> ModuleType:
        if self._main is None:
            program = self._program
            spec = self._spec(".".join([*self._folder.parts, f"gamo_objective_{program.reading}"]), program.main)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            try:
                self.exec_module(module)
            except (Exception, SystemExit) as error:
                where = user_line(error, program.root) or program.root / program.main
                message = f"{where}: loading the file raised {type(error).__name__}: {error}\n{advice_on(error)}"
                raise InputError(message.rstrip()) from error
            self._main = module
        return self._main

    def _spec(self, name: str, key: str) -> ModuleSpec:
        path = self._program.root / key
        spec = ModuleSpec(name, self, origin=str(path), loader_state=key)
        spec.has_location = True
        if path.name == "__init__.py":
            spec.submodule_search_locations = [str(path.parent)]  # for its compiled modules
        return spec

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        relative = fullname.replace(".", "/")
        for stem in (str(self._folder / relative), relative):
            if f"{stem}.py" in self._texts:
                return self._spec(fullname, f"{stem}.py")
            if any(key.startswith(f"{stem}/") for key in self._texts):
                return self._spec(fullname, f"{stem}/__init__.py")
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        key = module.__spec__.loader_state
        exec(compile(self._texts.get(key, b""), str(self._program.root / key), "exec"), vars(module))


_importer_of = lru_cache(maxsize=8)(_Importer)


def user_line(error: BaseException, folder: Path) -> str | None:
    """The innermost line of the user's own code that an exception passed through."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        is_library = "site-packages" in path.parts or path.is_relative_to(Path(__file__).parents[1])
        if path.is_relative_to(folder) and not is_library:
            return f"{path}, line {frame.lineno}"
    return None


def advice_on(error: BaseException) -> str:
    if isinstance(error, FileNotFoundError):
        return "Your code runs in the current folder. For a file beside it, use Path(__file__).parent / name."
    if isinstance(error, ImportError):
        return "It can import what is installed with gamo, the modules beside it, and its own package."
    return ""
