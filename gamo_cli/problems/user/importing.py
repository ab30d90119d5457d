"""Importing the user's file under its own name, in the surroundings that `python file.py` would give it.

Those surroundings last only while gamo is calling into the file. So two models may each have a `params.py`,
an edited file is read afresh, and the caller's own imports are left alone.
"""

import contextlib
import importlib.machinery
import importlib.util
import os
import shutil
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PurePosixPath
from types import ModuleType

from gamo_cli.problems.user.advice import advice_on, user_line
from gamo_cli.problems.user.program import Program
from gamo_cli.support.errors import InputError

_turn = threading.Condition()  # a Dask worker's threads may share one program, but not mix two
_inside: list[tuple[int, "Imported"]] = []  # by thread


@contextlib.contextmanager
def imported(program: Program) -> Iterator["Imported"]:
    own, thread = _imported_once(program), threading.get_ident()

    def is_alone() -> bool:
        return all(other is not own for _, other in _inside)

    with _turn:
        _turn.wait_for(lambda: all(other is own or owner == thread for owner, other in _inside))
        if any(other.program.path == program.path and other.module is None for _, other in _inside):
            raise InputError(f'{program.path} runs gamo as it is imported. Put that under if __name__ == "__main__":')
        if is_alone():
            own.move_in()
        _inside.append((thread, own))
    try:
        with _turn:
            own.load()
        yield own
    finally:
        with _turn:
            _inside.remove((thread, own))
            if is_alone():
                own.move_out()
            _turn.notify_all()


class Imported:
    """A program in this process: its modules, and what it has made of the search path and the current folder."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.module: ModuleType | None = None
        self._root = program.root if program.is_on_disk() else self._write_copy()
        self._main = self._root / program.main
        self._folders = list(dict.fromkeys([str(self._main.parent), str(self._root)]))
        self._search_path = self._folders
        self._current_folder: str | None = None
        self._modules: dict[str, ModuleType] = {}
        names = {part.removesuffix(".py") for key, _ in program.texts for part in self._top_names(key)}
        self._names = names - sys.stdlib_module_names - {"gamo_cli"}

    def _top_names(self, key: str) -> Iterator[str]:
        path = self._root / key
        return (path.relative_to(folder).parts[0] for folder in self._folders if path.is_relative_to(folder))

    def _write_copy(self) -> Path:
        """For a worker that lacks the files, a file edited in mid-job, or one in an encoding that Python refuses."""
        root = Path(tempfile.mkdtemp(prefix="gamo-")).resolve()
        weakref.finalize(self, shutil.rmtree, root, ignore_errors=True)
        for key, text in self.program.texts:
            (root / key).parent.mkdir(parents=True, exist_ok=True)
            (root / key).write_bytes(text)
        for folder in {parent for key, _ in self.program.texts for parent in PurePosixPath(key).parents}:
            with contextlib.suppress(OSError):
                for neighbour in (self.program.root / folder).iterdir():  # data files, if they are here
                    if neighbour.name != "__pycache__" and not (root / folder / neighbour.name).exists():
                        (root / folder / neighbour.name).symlink_to(neighbour)
        return root

    def as_users_paths(self, text: str) -> str:
        """A message, with the user's own files named in place of their copies."""
        return text.replace(str(self._root), str(self.program.root))

    def move_in(self) -> None:
        self._outer = sys.argv, list(sys.path), os.getcwd()
        self._displaced = self._take_modules()
        sys.modules.update(self._modules)
        sys.argv = [str(self._main)]
        sys.path[:0] = self._search_path
        os.chdir(self._current_folder or os.curdir)
        # An object that was pickled under `python file.py` looks for its class in __main__.
        vars(sys.modules["__main__"]).setdefault("__getattr__", self._as_main)

    def move_out(self) -> None:
        sys.argv, path, folder = self._outer
        self._search_path = [entry for entry in sys.path if entry not in path or entry in self._folders]
        self._search_path = list(dict.fromkeys(self._search_path))
        self._current_folder = None if os.getcwd() == folder else os.getcwd()
        sys.path[:] = path
        os.chdir(folder)
        self._modules = self._take_modules()
        sys.modules.update(self._displaced)
        if vars(sys.modules["__main__"]).get("__getattr__") == self._as_main:
            del vars(sys.modules["__main__"])["__getattr__"]

    def _take_modules(self) -> dict[str, ModuleType]:
        """Remove those that hold this program's names."""
        packages = tuple(f"{name}." for name in self._names if hasattr(sys.modules.get(name), "__path__"))
        within = [name for name in list(sys.modules) if name.startswith(packages)] if packages else []
        return {name: sys.modules.pop(name) for name in [*self._names, *within] if name in sys.modules}

    def _as_main(self, name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(self.module or sys.modules.get(self._module_name()), name)

    def _module_name(self) -> str:
        return ".".join(PurePosixPath(self.program.main).with_suffix("").parts).removesuffix(".__init__")

    def load(self) -> None:
        if self.module is not None:
            return
        self._forget_older_text()
        try:
            self.module = self._import()
        except (Exception, SystemExit) as error:
            where = user_line(error, self._root) or self._main
            message = f"{where}: loading the file raised {type(error).__name__}: {error}\n{advice_on(error, True)}"
            raise InputError(self.as_users_paths(message.rstrip())) from error

    def _forget_older_text(self) -> None:
        importlib.invalidate_caches()
        for key, _ in self.program.texts:  # Python trusts bytecode after an edit within the same second
            with contextlib.suppress(OSError):
                os.unlink(importlib.util.cache_from_source(str(self._root / key)))
        joblib_workers = getattr(sys.modules.get("joblib.externals.loky.reusable_executor"), "_executor", None)
        if joblib_workers is not None:  # they hold the modules that they imported last time
            joblib_workers.shutdown()

    def _import(self) -> ModuleType:
        name = self._module_name()
        if self._main.suffix == ".py" and "." not in self._main.stem and name.split(".")[0] in self._names:
            return importlib.import_module(name)
        # No import statement could reach model.v2.py, or random.py past the standard library's.
        name = f"_{self._main.name.replace('.', '_')}"
        self._names.add(name)
        loader = importlib.machinery.SourceFileLoader(name, str(self._main))
        spec = importlib.util.spec_from_file_location(name, self._main, loader=loader)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
        return module


_imported_once = lru_cache(maxsize=32)(Imported)
