"""Where a user's function comes from, in a form that can be sent to a worker with no access to the file."""

import contextlib
import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from gamo_cli.reading.fields import Text
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import find_file
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.support.hashing import digest, digest_of_object
from gamo_cli.support.paths import relative_path
from gamo_cli.user_code.advice import file_of, source_lines
from gamo_cli.user_code.importing import imported
from gamo_cli.user_code.program import Program, read_program

Function = Callable[..., Any]


class Source:
    name: str

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        """The function, to call within the block."""
        raise NotImplementedError

    def load(self) -> Function:
        """For a class, whose methods are called outside any block."""
        raise NotImplementedError

    def fingerprint(self, strict: bool = False) -> str:
        """A digest of its code. See Definition.fingerprint for `strict`."""
        raise NotImplementedError

    def reference(self, folder: Path) -> str:
        """How a config kept in `folder` names it."""
        raise NotImplementedError

    def other_files(self) -> list[Path]:
        """The user's modules that it has imported so far, and that its fingerprint does not cover."""
        return []


class CallableSource(Source):
    """A function given to the Python API."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__).strip("<>")
        is_class = isinstance(function, type)
        self._file = file_of(function) if is_class or hasattr(function, "__code__") else ""
        # Now, since calling it may change what it holds. A pickled class holds a number that differs in each process.
        held = [line for _, line in source_lines(function)] if is_class else function
        self._closure = digest_of_object(held, os.path.dirname(self._file))

    def load(self) -> Function:
        return self.function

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
        is_top_level = getattr(self.function, "__qualname__", None) == self.name
        if is_top_level and self.function.__module__ != "__main__" and os.path.isfile(self._file):
            return _Reference(f"{relative_path(Path(self._file), folder)}:{self.name}").to(self.function)
        return _Reference(f"<a Python callable>:{self.name}").to(self.function)


class _Reference(str):
    """Until it is written to a file, it still leads to the callable itself."""

    def to(self, function: Function) -> str:
        self.function = function
        return self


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
            raise InputError(f"expected a file and a name in it, such as my_model.py:cost, got '{reference}'")
        path = find_file(file, place.folder).resolve()
        return cls(place.once(str(path), lambda: read_program(path)), name)

    def fingerprint(self, strict: bool = False) -> str:
        # Under "" and not its name, so that renaming the file changes nothing.
        return digest({"" if key == self.program.main else key: digest(text) for key, text in self.program.texts})

    def reference(self, folder: Path) -> str:
        return f"{relative_path(self.program.path, folder)}:{self.name}"

    def load(self) -> Function:
        return _loaded_once(self.program, self.name)

    def other_files(self) -> list[Path]:
        with imported(self.program) as running:
            return sorted(running.other_files)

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
                raise InputError(f"{self.program.path} has no function or class '{self.name}'. {advice}")
            try:
                yield function
            except InputError as error:
                error.args = (running.as_users_paths(str(error)),)
                raise


@lru_cache(maxsize=32)
def _loaded_once(program: Program, name: str) -> Function:
    with FileSource(program, name).loaded() as function:
        return function


def read_source(value: Any, place: Place) -> Source:
    value = value.function if isinstance(value, _Reference) else value
    if callable(value):
        return place.once(id(value), lambda: CallableSource(value))
    return FileSource.read(Text().read(value), place)


SourceField = Annotated[
    Source,
    PlainValidator(lambda value, info: read_source(value, info.context or Place())),
    WithJsonSchema({"type": "string", "pattern": ".:."}),
]
