"""Importing the user's file under its own name, and running it in the surroundings that `python file.py` would give.

A program is imported once in each process. Its surroundings are set up for each visit that gamo pays to it.
"""

import contextlib
import importlib.util
import shutil
import sys
import sysconfig
import tempfile
import threading
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath
from types import ModuleType

from gamo_cli.support.errors import InputError
from gamo_cli.user_code import surroundings
from gamo_cli.user_code.advice import advice_on_loading
from gamo_cli.user_code.loader import TextFinder, TextLoader
from gamo_cli.user_code.locations import user_line
from gamo_cli.user_code.program import RESERVED_NAMES, Program, import_folders, top_level_name

MOST_PROGRAMS_KEPT = 32

_STANDARD_LIBRARY = Path(sysconfig.get_path("stdlib")).resolve()
_GAMO_FOLDER = Path(__file__).resolve().parents[1]


@dataclass(frozen=True, eq=False)
class _Visit:
    """One `with imported(...)` block that is under way."""

    thread_id: int
    running: "RunningProgram"


# The surroundings belong to the whole process. So a Dask worker's threads may share one program, but not mix two.
_turn = threading.Condition()
_visits: list[_Visit] = []


@contextlib.contextmanager
def imported(program: Program) -> Iterator["RunningProgram"]:
    """Import a program if this process has not yet, and keep its surroundings in force within the block."""
    visit = _Visit(threading.get_ident(), _running_program(program))
    try:
        with _turn:
            _begin_visit(visit)
            visit.running.load()
        yield visit.running
    finally:
        with _turn:
            _end_visit(visit)


@lru_cache(maxsize=MOST_PROGRAMS_KEPT)
def _running_program(program: Program) -> "RunningProgram":
    return RunningProgram(program)


def _begin_visit(visit: _Visit) -> None:
    """Wait until no other thread is in another program. Then set up the surroundings, unless they are in force."""
    running = visit.running
    _turn.wait_for(lambda: all(other.running is running or other.thread_id == visit.thread_id for other in _visits))
    path = running.program.path
    if _is_being_imported(path):
        raise InputError(f'{path} runs gamo as it is imported. Put that under if __name__ == "__main__":')
    is_first_visitor = not _is_visited(running)
    _visits.append(visit)
    if is_first_visitor:
        running.set_up_surroundings()


def _end_visit(visit: _Visit) -> None:
    """Undo as much as `_begin_visit` did. The last visitor to leave takes down the surroundings."""
    if visit not in _visits:
        return
    _visits.remove(visit)
    _turn.notify_all()  # they wake only once this thread lets go of the turn
    if not _is_visited(visit.running):
        visit.running.take_down_surroundings()


def _is_visited(running: "RunningProgram") -> bool:
    return any(visit.running is running for visit in _visits)


def _is_being_imported(path: Path) -> bool:
    return any(visit.running.program.path == path and visit.running.module is None for visit in _visits)


class RunningProgram:
    """A program in this process: its modules, and what it has made of the search path and the current folder."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.module: ModuleType | None = None  # that of the main file, once it is loaded
        self.other_files: set[Path] = set()  # the user's modules that it has imported, and that were not read with it

        self._root = program.root if program.is_on_this_machine() else self._write_copy()
        self._main_file = self._root / program.main
        self._texts = {self._root / file.name: file.text for file in program.files}

        folders = import_folders(self._main_file, self._root)
        self._modules = surroundings.PrivateModules(_importable_names(list(self._texts), folders))
        self._search_path = surroundings.SearchPath(folders)
        self._current_folder = surroundings.CurrentFolder()
        self._finder = TextFinder(self._modules.top_level_names, self._texts)
        self._patches = contextlib.ExitStack()

    def set_up_surroundings(self) -> None:
        """Patch the process for this program. `take_down_surroundings` must follow, even if this fails part-way."""
        self._patches.enter_context(self._modules.in_force())
        self._patches.enter_context(self._current_folder.in_force())
        # The stack unwinds backwards. So this sees the final search path, while the folder and modules are in force.
        self._patches.callback(self._note_other_modules, names_before=set(sys.modules))
        self._patches.enter_context(self._search_path.in_force())
        self._patches.enter_context(surroundings.finder_first(self._finder))
        self._patches.enter_context(surroundings.no_arguments(self._main_file))
        self._patches.enter_context(surroundings.no_bytecode())
        self._patches.enter_context(surroundings.main_falling_back_on(self._look_up_for_main))

    def take_down_surroundings(self) -> None:
        """Undo every patch, even if undoing one of them fails."""
        self._patches.close()

    def load(self) -> None:
        """Run the main file, unless that has been done. Its surroundings must be in force."""
        if self.module is not None:
            return
        _forget_earlier_readings()
        try:
            self.module = self._import_main_file()
        except (Exception, SystemExit) as error:
            place = user_line(error, self._root) or self._main_file
            message = f"{place}: loading the file raised {type(error).__name__}: {error}\n{advice_on_loading(error)}"
            raise InputError(self.with_users_paths(message.rstrip())) from error

    def with_users_paths(self, text: str) -> str:
        """Return a text with the user's folder in place of its temporary copy, which any exception may name."""
        return text.replace(str(self._root), str(self.program.root))

    def _write_copy(self) -> Path:
        """Write the files to a temporary folder, for a worker that lacks them, and return that folder."""
        root = Path(tempfile.mkdtemp(prefix="gamo-")).resolve()
        weakref.finalize(self, shutil.rmtree, root, ignore_errors=True)
        for file in self.program.files:
            copy = root / file.name
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(file.text)
        return root

    def _main_module_name(self) -> str:
        """Return the name by which the main file would be imported, such as "package.model"."""
        parts = PurePosixPath(self.program.main).with_suffix("").parts
        return ".".join(parts).removesuffix(".__init__")

    def _import_main_file(self) -> ModuleType:
        name = self._main_module_name()
        has_plain_name = self._main_file.suffix == ".py" and "." not in self._main_file.stem
        if has_plain_name and top_level_name(name) in self._modules.top_level_names:
            return importlib.import_module(name)
        return self._import_under_made_up_name()

    def _import_under_made_up_name(self) -> ModuleType:
        """Import a main file that no `import` could reach: model.v2.py, or random.py behind the standard library's."""
        name = "_" + self._main_file.name.replace(".", "_")
        self._modules.top_level_names.add(name)
        loader = TextLoader(name, str(self._main_file), self._texts[self._main_file])
        spec = importlib.util.spec_from_file_location(name, self._main_file, loader=loader)
        assert spec is not None
        module = importlib.util.module_from_spec(spec)
        sys.modules[name] = module
        loader.exec_module(module)
        return module

    def _look_up_for_main(self, name: str) -> object:
        """Return what the main file defines under a name, even while it is still being imported."""
        if name.startswith("__"):
            raise AttributeError(name)
        module = self.module or sys.modules.get(self._main_module_name())
        return getattr(module, name)

    def _note_other_modules(self, names_before: set[str]) -> None:
        """Add to `other_files` the user's modules that the program has imported during this visit.

        One from a folder that the program put on the search path becomes private too, so each reading runs it afresh.
        """
        modules = {name: sys.modules[name] for name in set(sys.modules) - names_before}
        modules |= self._modules_loaded_by_path()
        for name, module in modules.items():
            file = _users_python_file(module)
            if file is None or file in self._texts:
                continue
            self.other_files.add(file)
            if self._is_on_search_path(name, file):
                self._modules.top_level_names.add(name)

    def _modules_loaded_by_path(self) -> dict[str, ModuleType]:
        """Return the modules that only the main file knows of, since it loaded them without `sys.modules`."""
        if self.module is None:
            return {}
        modules = [value for value in list(vars(self.module).values()) if type(value) is ModuleType]
        return {module.__name__: module for module in modules if sys.modules.get(module.__name__) is not module}

    def _is_on_search_path(self, name: str, file: Path) -> bool:
        """Return whether a file is the top-level module of this name, in the program's part of the search path."""
        folders = [Path(entry).resolve() for entry in self._search_path.entries]
        return any(file in (folder / f"{name}.py", folder / name / "__init__.py") for folder in folders)


def _importable_names(files: list[Path], folders: list[Path]) -> set[str]:
    """Return the top-level names under which these files can be imported from these folders."""
    names = set()
    for folder in folders:
        for file in files:
            if file.is_relative_to(folder):
                names.add(file.relative_to(folder).parts[0].removesuffix(".py"))
    return names - RESERVED_NAMES


def _users_python_file(module: object) -> Path | None:
    """Return a module's .py file, unless it has none or is part of a library."""
    if not isinstance(module, ModuleType):  # `sys.modules` may hold anything
        return None
    file = Path(vars(module).get("__file__") or "").resolve()  # `getattr` could set off a lazy module's import
    if file.suffix != ".py" or _is_in_a_library(file):
        return None
    return file


def _is_in_a_library(file: Path) -> bool:
    if "site-packages" in file.parts or "dist-packages" in file.parts:
        return True
    return file.is_relative_to(_STANDARD_LIBRARY) or file.is_relative_to(_GAMO_FOLDER)


def _forget_earlier_readings() -> None:
    """Drop what could bring back an older text: Python's lists of files, and the modules in joblib's idle workers."""
    importlib.invalidate_caches()
    executor_module = sys.modules.get("joblib.externals.loky.reusable_executor")
    joblib_workers = getattr(executor_module, "_executor", None)
    if joblib_workers is not None:
        joblib_workers.shutdown()  # joblib starts new ones when it next needs them
