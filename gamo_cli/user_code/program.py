"""Reading a user's Python file, and following its imports to their other files."""

import ast
import contextlib
import importlib.util
import os
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from gamo_cli.reading.text import read_bytes, read_text
from gamo_cli.support import limits
from gamo_cli.support.errors import InputError


@dataclass(frozen=True)
class Program:
    """A Python file and the user's modules that it imports, none of which need exist on this machine."""

    root: Path  # the file's folder, or the one that holds its package
    main: str
    texts: tuple[tuple[str, bytes], ...]  # by path, relative to the root, as `main` is
    reading: str  # a program runs once in a process for each reading of its files

    @property
    def path(self) -> Path:
        return self.root / self.main

    @property
    def files(self) -> list[Path]:
        return [self.root / key for key, _ in self.texts]


def read_program(main: Path) -> Program:
    root = next(folder for folder in main.parents if not _is_package(folder))
    texts: dict[str, bytes] = {}
    waiting = [main]
    looked_for = {"", "gamo_cli", *sys.stdlib_module_names}
    for path in waiting:
        key = path.relative_to(root).as_posix()
        if key in texts:
            continue
        texts[key] = _python_text(path)
        try:
            tree = ast.parse(texts[key], str(path))
        except (SyntaxError, ValueError) as error:
            if path != main:  # reported if it is ever imported
                continue
            raise InputError(f"{path}, line {getattr(error, 'lineno', 1)}: {getattr(error, 'msg', error)}") from None
        names = set(_imported_names(tree, own_package=key.split("/")[0]))
        for name in sorted(names - looked_for):
            looked_for.add(name)
            for folder in dict.fromkeys([main.parent, root]):
                waiting += filter(Path.is_file, [folder / f"{name}.py", *sorted((folder / name).rglob("*.py"))])
    # Each reading runs the file afresh, even on a long-lived worker: the data it loads may have changed.
    return Program(root, main.relative_to(root).as_posix(), tuple(texts.items()), reading=os.urandom(8).hex())


def _is_package(folder: Path) -> bool:
    return folder.name.isidentifier() and (folder / "__init__.py").is_file()


def _imported_names(tree: ast.AST, own_package: str) -> Iterator[str]:
    """Top-level modules and packages."""
    for node in ast.walk(tree):
        match node:
            case ast.Import(names=aliases):
                yield from (alias.name.split(".")[0] for alias in aliases)
            case ast.ImportFrom(module=module, level=level):
                yield own_package if level else (module or "").split(".")[0]
            case ast.Call(
                func=ast.Attribute(attr="import_module") | ast.Name(id="import_module"),
                args=[ast.Constant(value=str(name)), *_],
            ) if name.split(".")[0].isidentifier():
                yield name.split(".")[0]


def _python_text(path: Path) -> bytes:
    """The file as UTF-8, which is all that Python reads unless the file declares otherwise."""
    content = read_bytes(path, limits.PYTHON_FILE_BYTES)
    try:
        if b"\0" not in content:
            importlib.util.decode_source(content)
            return content
    except (SyntaxError, UnicodeDecodeError):
        pass
    text = read_text(path, limits.PYTHON_FILE_BYTES)
    with contextlib.suppress(SyntaxError, ValueError, RecursionError):  # the import will say what is wrong
        nodes = list(ast.walk(ast.parse(text)))
        docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
        text.warn_if_guessed(node.value for node in nodes if isinstance(node, ast.Constant) and node not in docstrings)
    return text.encode()
