"""Where a user's function comes from, in a form that can be sent to a worker with no access to the file."""

import contextlib
import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gamo_cli.problems.importer import Program, running
from gamo_cli.problems.python_files import read_program
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path
from gamo_cli.support.text import find_file

Function = Callable[..., Any]


class Source:
    name: str

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        """The function, to call within the block."""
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

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        return contextlib.nullcontext(self.function)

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
    """`file.py:name`, with the text of that file and of the user's modules that it imports."""

    program: Program
    name: str

    @classmethod
    def read(cls, reference: str, folder: Path) -> "FileSource":
        file, _, name = (part.strip() for part in reference.rpartition(":"))
        if file == "<a Python callable>":
            raise InputError(f"'{name}' was given to the Python API. Save it in a file, and name it file.py:{name}.")
        if not file or not all(map(str.isidentifier, name.split("."))):
            raise InputError(f"expected a file and a function, such as my_model.py:cost, got '{reference}'")
        return cls(read_program(find_file(file, folder).resolve()), name)

    @property
    def path(self) -> Path:
        return self.program.root / self.program.main

    def content(self) -> str:
        # Under "" and not its name, so that renaming the file changes nothing.
        return digest({"" if key == self.program.main else key: digest(text) for key, text in self.program.texts})

    def reference(self, folder: Path) -> str:
        return f"{relative_path(self.path, folder)}:{self.name}"

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Function]:
        with running(self.program) as module:
            function: Any = module
            for part in self.name.split("."):
                function = getattr(function, part, None)
            if not callable(function):
                own = [
                    key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
                ]
                advice = suggest(self.name, own) if own else ""
                raise InputError(f"{self.path} has no function '{self.name}'. {advice}")
            yield function
