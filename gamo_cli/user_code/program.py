"""Reading a user's Python file, and following its imports to their other files. Nothing is run here."""

import ast
import contextlib
import importlib.util
import os
import sys
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gamo_cli.reading.text import read_bytes, read_text
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError

RESERVED_NAMES = frozenset({"gamo_cli", *sys.stdlib_module_names})  # no file of the user's takes the place of these


class PythonFile(NamedTuple):
    """One file of a program."""

    name: str  # its path from the program's root, with forward slashes
    text: bytes


@dataclass(frozen=True)
class Program:
    """A Python file and the user's modules that it imports, none of which need exist on this machine."""

    root: Path  # the main file's folder, or the one that holds its package
    main: str  # the name of the file that the config gives
    files: tuple[PythonFile, ...]
    # Random, so that each reading runs afresh, even on a long-lived worker: the data that it loads may have changed.
    reading_id: str

    @property
    def path(self) -> Path:
        """The main file, on the machine where it was read."""
        return self.root / self.main

    def is_on_this_machine(self) -> bool:
        """Return whether each of its files is where it was read."""
        return all((self.root / file.name).is_file() for file in self.files)


def read_program(main: Path) -> Program:
    """Read a file, the modules and packages beside it that it imports, those that they import, and so on."""
    root = next(folder for folder in main.parents if not _is_package(folder))
    files: dict[Path, PythonFile] = {}
    names_looked_for = set(RESERVED_NAMES)
    waiting = deque([main])
    while waiting:
        path = waiting.popleft()
        if path in files:
            continue
        file = PythonFile(path.relative_to(root).as_posix(), _python_text(path))
        files[path] = file
        try:
            tree = ast.parse(file.text, str(path))
        except (SyntaxError, ValueError) as error:
            if path == main:
                raise _syntax_fault(path, error) from None
            continue  # the fault is reported if the file is ever imported
        new_names = set(_imported_names(tree, package=file.name.split("/")[0])) - names_looked_for
        names_looked_for |= new_names
        for name in sorted(new_names):
            for folder in import_folders(main, root):
                waiting.extend(_files_of_module(name, folder))
    main_name = files[main].name
    return Program(root, main_name, tuple(files.values()), reading_id=os.urandom(8).hex())


def import_folders(main: Path, root: Path) -> list[Path]:
    """Return the folders from which a program imports the user's modules, in the order in which they are searched."""
    if main.parent == root:
        return [root]
    return [main.parent, root]


def _is_package(folder: Path) -> bool:
    return folder.name.isidentifier() and (folder / "__init__.py").is_file()


def _files_of_module(name: str, folder: Path) -> list[Path]:
    """Return the file of a top-level module in a folder, and every file of a package of that name."""
    candidates = [folder / f"{name}.py", *sorted((folder / name).rglob("*.py"))]
    return [path for path in candidates if path.is_file()]


def _syntax_fault(path: Path, error: SyntaxError | ValueError) -> InputError:
    """Return the error for a file that does not parse. A ValueError has neither a line nor a `msg`."""
    line_number = getattr(error, "lineno", 1)
    return InputError(f"{path}, line {line_number}: {getattr(error, 'msg', error)}")


def _imported_names(tree: ast.AST, package: str) -> Iterator[str]:
    """Yield the top-level name of each module that a file imports. A relative import stands for its `package`."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                for alias in aliases:
                    yield top_level_name(alias.name)
            case ast.ImportFrom(level=0, module=str(module)):
                yield top_level_name(module)
            case ast.ImportFrom():
                yield package
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name(id="import_module"),
                args=[ast.Constant(value=str(module)), *_],
            ) if top_level_name(module).isidentifier():
                yield top_level_name(module)


def top_level_name(module_name: str) -> str:
    """Return "a" for "a.b.c"."""
    return module_name.partition(".")[0]


def _python_text(path: Path) -> bytes:
    """Return a file's bytes if Python can read them, and otherwise its text in UTF-8."""
    content = read_bytes(path, limits.PYTHON_FILE_BYTES)
    if _can_python_decode(content):
        return content
    text = read_text(path, limits.PYTHON_FILE_BYTES)
    with contextlib.suppress(SyntaxError, ValueError, RecursionError):  # the import will say what is wrong
        text.warn_if_guessed(_constants_but_docstrings(ast.parse(text)))
    return text.encode()


def _can_python_decode(content: bytes) -> bool:
    """Return whether a file is in UTF-8, or in another encoding that it declares."""
    if b"\0" in content:  # as UTF-16 has
        return False
    try:
        importlib.util.decode_source(content)
    except (SyntaxError, UnicodeDecodeError):
        return False
    return True


def _constants_but_docstrings(tree: ast.AST) -> list[object]:
    """Return the literal values that a file's results could depend on."""
    nodes = list(ast.walk(tree))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    return [node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings]
