"""Where a user's function comes from, in a form that can be sent to a worker with no access to the file."""

import contextlib
import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from gamo_cli.problems.user.importing import imported
from gamo_cli.problems.user.program import Program, read_program
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import find_file
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.support.hashing import digest, digest_of_object
from gamo_cli.support.paths import relative_path

Function = Callable[..., Any]


class Source:
    name: str

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        """The function, to call within the block."""
        raise NotImplementedError

    def fingerprint(self, strict: bool = False) -> str:
        """A digest of its code. See Definition.fingerprint for `strict`."""
        raise NotImplementedError

    def reference(self, folder: Path) -> str:
        """How a config kept in `folder` names it."""
        raise NotImplementedError


class CallableSource(Source):
    """A function given to the Python API."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__).strip("<>")
        self._closure = digest_of_object(function)  # now, since calling it may change what it holds

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        return contextlib.nullcontext(self.function)

    def fingerprint(self, strict: bool = False) -> str:
        return digest([self._code, self._closure]) if strict else self._code

    @cached_property
    def _code(self) -> str:
        try:
            return digest(inspect.getsource(self.function))
        except (OSError, TypeError):
            return digest(self.name)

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
    def read(cls, reference: str, place: Place) -> "FileSource":
        file, _, name = (part.strip() for part in reference.rpartition(":"))
        if (file or name).lower().endswith(".ipynb"):
            raise InputError(
                f"{file or name} is a notebook, which Python cannot import. Copy the function into a .py file and name "
                "that. Or, in the notebook, pass the function itself to gamo_cli.run."
            )
        if file == "<a Python callable>":
            raise InputError(f"'{name}' was given to the Python API. Save it in a file, and name it file.py:{name}.")
        if not file or not all(map(str.isidentifier, name.split("."))):
            raise InputError(f"expected a file and a function, such as my_model.py:cost, got '{reference}'")
        path = find_file(file, place.folder).resolve()
        return cls(place.once(str(path), lambda: read_program(path)), name)

    def fingerprint(self, strict: bool = False) -> str:
        # Under "" and not its name, so that renaming the file changes nothing.
        return digest({"" if key == self.program.main else key: digest(text) for key, text in self.program.texts})

    def reference(self, folder: Path) -> str:
        return f"{relative_path(self.program.path, folder)}:{self.name}"

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Function]:
        with imported(self.program) as running:
            module = function = running.module
            assert module is not None
            for part in self.name.split("."):
                function = getattr(function, part, None)
            if not callable(function):
                own = [
                    key for key, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__
                ]
                advice = suggest(self.name, own) if own else ""
                raise InputError(f"{self.program.path} has no function '{self.name}'. {advice}")
            try:
                yield function
            except InputError as error:
                error.args = (running.as_users_paths(str(error)),)
                raise
