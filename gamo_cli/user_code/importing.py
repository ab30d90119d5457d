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
import sysconfig
import tempfile
import threading
import weakref
from collections.abc import Iterator, Sequence
from functools import lru_cache
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path, PurePosixPath
from types import CodeType, ModuleType

from gamo_cli.support.errors import InputError
from gamo_cli.user_code.advice import advice_on, user_line
from gamo_cli.user_code.program import Program

_LIBRARIES = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[1])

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


class _TextLoader(SourceFileLoader):
    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._text, self.path)

    def get_source(self, fullname: str) -> str:
        return importlib.util.decode_source(self._text)


class Imported:
    """A program in this process: its modules, and what it has made of the search path and the current folder."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.module: ModuleType | None = None
        self._root = program.root if all(path.is_file() for path in program.files) else self._write_copy()
        self._texts = {self._root / key: text for key, text in program.texts}
        self._main = self._root / program.main
        self._folders = list(dict.fromkeys([str(self._main.parent), str(self._root)]))
        self._search_path = self._folders
        self._current_folder: str | None = None
        self._modules: dict[str, ModuleType] = {}
        self.other_files: set[Path] = set()  # of the user's modules that it imports from elsewhere
        names = {part.removesuffix(".py") for key, _ in program.texts for part in self._top_names(key)}
        self._names = names - sys.stdlib_module_names - {"gamo_cli"}

    def _top_names(self, key: str) -> Iterator[str]:
        path = self._root / key
        return (path.relative_to(folder).parts[0] for folder in self._folders if path.is_relative_to(folder))

    def _write_copy(self) -> Path:
        """For a worker that lacks the files."""
        root = Path(tempfile.mkdtemp(prefix="gamo-")).resolve()
        weakref.finalize(self, shutil.rmtree, root, ignore_errors=True)
        for key, text in self.program.texts:
            (root / key).parent.mkdir(parents=True, exist_ok=True)
            (root / key).write_bytes(text)
        return root

    def as_users_paths(self, text: str) -> str:
        """A message, with the user's own files named in place of their copies."""
        return text.replace(str(self._root), str(self.program.root))

    def move_in(self) -> None:
        self._outer = sys.argv, list(sys.path), os.getcwd(), sys.dont_write_bytecode
        self._displaced = self._take_modules()
        sys.modules.update(self._modules)
        self._outer_modules = set(sys.modules)
        sys.argv = [str(self._main)]
        sys.dont_write_bytecode = True  # Python trusts bytecode after an edit within the same second
        sys.meta_path.insert(0, self)
        sys.path[:0] = self._search_path
        os.chdir(self._current_folder or os.curdir)
        # An object that was pickled under `python file.py` looks for its class in __main__.
        vars(sys.modules["__main__"]).setdefault("__getattr__", self._as_main)

    def move_out(self) -> None:
        sys.argv, path, folder, sys.dont_write_bytecode = self._outer
        sys.meta_path.remove(self)
        self._search_path = [entry for entry in sys.path if entry not in path or entry in self._folders]
        self._search_path = list(dict.fromkeys(self._search_path))
        self._note_other_modules()
        self._current_folder = None if os.getcwd() == folder else os.getcwd()
        sys.path[:] = path
        os.chdir(folder)
        self._modules = self._take_modules()
        sys.modules.update(self._displaced)
        if vars(sys.modules["__main__"]).get("__getattr__") == self._as_main:
            del vars(sys.modules["__main__"])["__getattr__"]

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """For `import`. Its files run as they were read, even if since edited, or in an encoding Python refuses."""
        spec = importlib.machinery.PathFinder.find_spec(name, path) if name.split(".")[0] in self._names else None
        if spec and spec.origin and (text := self._texts.get(Path(spec.origin))) is not None:
            spec.loader = _TextLoader(name, spec.origin, text)
            return spec
        return None

    def _note_other_modules(self) -> None:
        """Those from a folder that it put on the search path are its own too, so each reading imports them afresh."""
        added = [Path(entry).resolve() for entry in self._search_path]
        modules = {name: sys.modules[name] for name in set(sys.modules) - self._outer_modules}
        # One that it loaded by its path is known only to the file itself.
        held = (own for own in list(vars(self.module).values() if self.module else ()) if type(own) is ModuleType)
        modules |= {own.__name__: own for own in held if sys.modules.get(own.__name__) is not own}
        for name, module in modules.items():
            file = Path(vars(module).get("__file__") or "").resolve() if isinstance(module, ModuleType) else Path()
            is_library = {"site-packages", "dist-packages"} & set(file.parts) or any(
                map(file.is_relative_to, _LIBRARIES)
            )
            if file.suffix == ".py" and not is_library and file not in self._texts:
                self.other_files.add(file)
                if any(file in (folder / f"{name}.py", folder / name / "__init__.py") for folder in added):
                    self._names.add(name)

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
        loader = _TextLoader(name, str(self._main), self._texts[self._main])
        spec = importlib.util.spec_from_file_location(name, self._main, loader=loader)
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        loader.exec_module(module)
        return module


_imported_once = lru_cache(maxsize=32)(Imported)
