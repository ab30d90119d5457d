"""Where a user's function comes from, in a form that can be sent to a worker with no access to the file."""

import ast
import importlib.util
import inspect
import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from gamo_cli.problems.importer import run_stored_file
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path
from gamo_cli.support.text import find_file, read_bytes, read_text

Function = Callable[..., Any]


class Source:
    name: str

    def load(self) -> Function:
        raise NotImplementedError

    def content(self) -> str:
        """A digest of its code."""
        raise NotImplementedError

    def state(self) -> str:
        """A digest of what it carries besides its code."""
        return ""

    def reference(self, folder: Path) -> str:
        """How a config kept in `folder` names it."""
        raise NotImplementedError


@dataclass
class CallableSource(Source):
    """A function given to the Python API."""

    function: Function

    def __post_init__(self) -> None:
        self.name = getattr(self.function, "__name__", type(self.function).__name__).strip("<>")

    def load(self) -> Function:
        return self.function

    def content(self) -> str:
        try:
            return digest(inspect.getsource(self.function))
        except (OSError, TypeError):
            return digest(self.name)

    def state(self) -> str:
        import cloudpickle

        try:
            return digest(cloudpickle.dumps(self.function))
        except Exception:  # its closure cannot be seen, so no checkpoint may be trusted
            return os.urandom(16).hex()

    def reference(self, folder: Path) -> str:
        file = getattr(getattr(self.function, "__code__", None), "co_filename", "")
        is_top_level = getattr(self.function, "__qualname__", None) == self.name
        if is_top_level and self.function.__module__ != "__main__" and os.path.isfile(file):
            return f"{relative_path(Path(file), folder)}:{self.name}"
        return f"<a Python callable>:{self.name}"


@dataclass
class FileSource(Source):
    """`file.py:name`, with the text of that file and of the modules beside it that it imports."""

    path: Path
    name: str
    texts: dict[str, bytes] = field(default_factory=dict)  # by path, relative to the file's folder
    # Each reading runs the file afresh, even on a long-lived worker: the data it loads may have changed.
    reading: str = field(default_factory=lambda: os.urandom(8).hex())

    @classmethod
    def read(cls, reference: str, folder: Path) -> "FileSource":
        file, _, name = (part.strip() for part in reference.rpartition(":"))
        if file == "<a Python callable>":
            raise InputError(f"'{name}' was given to the Python API. Save it in a file, and name it file.py:{name}.")
        if not file or not name.isidentifier():
            raise InputError(f"expected a file and a function, such as my_model.py:cost, got '{reference}'")
        source = cls(find_file(file, folder).resolve(), name)
        source._collect(source.path)
        return source

    def _collect(self, path: Path) -> None:
        folder = self.path.parent
        key = path.relative_to(folder).as_posix()
        if key in self.texts:
            return
        self.texts[key] = text = _python_text(path)
        try:
            tree = ast.parse(text, str(path))
        except (SyntaxError, ValueError) as error:
            if path != self.path:  # reported if it is ever imported
                return
            raise InputError(f"{path}, line {getattr(error, 'lineno', 1)}: {getattr(error, 'msg', error)}") from None
        imported = [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
        imported += [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        for top in sorted({name.split(".")[0] for name in imported} - {"", "gamo_cli", *sys.stdlib_module_names}):
            for neighbour in [folder / f"{top}.py", *sorted((folder / top).rglob("*.py"))]:
                if neighbour.is_file():
                    self._collect(neighbour)

    def content(self) -> str:
        # Under "" and not its name, so that renaming the file changes nothing.
        return digest({"" if key == self.path.name else key: digest(text) for key, text in self.texts.items()})

    def reference(self, folder: Path) -> str:
        return f"{relative_path(self.path, folder)}:{self.name}"

    def load(self) -> Function:
        module = run_stored_file(self.path, self.texts, self.reading)
        function = getattr(module, self.name, None)
        if not callable(function):
            own = [key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
            raise InputError(f"{self.path} has no function '{self.name}'. {suggest(self.name, own) if own else ''}")
        return function


def _python_text(path: Path) -> bytes:
    """The file as UTF-8, which is all that Python reads unless the file declares otherwise."""
    content = read_bytes(path, limits.PYTHON_FILE_BYTES)
    try:
        if b"\0" not in content:
            importlib.util.decode_source(content)
            return content
    except (SyntaxError, UnicodeDecodeError):
        pass
    return read_text(path, limits.PYTHON_FILE_BYTES).encode()
