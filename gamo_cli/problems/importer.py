"""Running a user's Python file from stored text, so that every block of a job runs the same code."""

import importlib.abc
import importlib.util
import sys
import threading
import traceback
from functools import lru_cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType

from gamo_cli.support.errors import InputError

_LOCK = threading.RLock()


class _StoredFiles(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Answers imports from the texts of a folder's files, which need not exist on this machine."""

    def __init__(self, folder: Path, texts: dict[str, bytes]) -> None:
        self.folder = folder
        self.texts = texts

    def spec(self, name: str, key: str, is_package: bool = False) -> ModuleSpec:
        spec = ModuleSpec(name, self, origin=str(self.folder / key), loader_state=key, is_package=is_package)
        spec.has_location = True
        return spec

    def find_spec(self, fullname: str, path: object = None, target: object = None) -> ModuleSpec | None:
        stem = fullname.replace(".", "/")
        if f"{stem}.py" in self.texts:
            return self.spec(fullname, f"{stem}.py")
        if any(key.startswith(f"{stem}/") for key in self.texts):
            return self.spec(fullname, f"{stem}/__init__.py", is_package=True)
        return None

    def exec_module(self, module: ModuleType) -> None:
        assert module.__spec__ is not None
        key = module.__spec__.loader_state
        exec(compile(self.texts.get(key, b""), str(self.folder / key), "exec"), vars(module))


def run_stored_file(path: Path, texts: dict[str, bytes], reading: str) -> ModuleType:
    """The file as a module. It runs once in a process for each `reading`."""
    with _LOCK:
        return _run(path, tuple(texts.items()), reading)


@lru_cache(maxsize=8)
def _run(path: Path, texts: tuple[tuple[str, bytes], ...], reading: str) -> ModuleType:
    # Another model's helper modules, or older text of these, may hold the same names.
    for name, module in list(sys.modules.items()):
        if isinstance(getattr(module, "__dict__", {}).get("__loader__"), _StoredFiles):
            del sys.modules[name]
    files = _StoredFiles(path.parent, dict(texts))
    sys.meta_path[:] = [files, *(finder for finder in sys.meta_path if not isinstance(finder, _StoredFiles))]
    spec = files.spec(f"gamo_objective_{reading}", path.name)
    module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    try:
        files.exec_module(module)
    except (Exception, SystemExit) as error:
        where = user_line(error, path.parent) or path
        raise InputError(f"{where}: loading the file raised {type(error).__name__}: {error}") from error
    return module


def user_line(error: BaseException, folder: Path) -> str | None:
    """The innermost line of the user's own code that an exception passed through."""
    for frame in reversed(traceback.extract_tb(error.__traceback__)):
        path = Path(frame.filename)
        is_library = "site-packages" in path.parts or path.is_relative_to(Path(__file__).parents[1])
        if path.is_relative_to(folder) and not is_library:
            return f"{path}, line {frame.lineno}"
    return None
