"""Where a user's function or class comes from, in a form that can be sent to a worker with no access to the file."""

import abc
import contextlib
import inspect
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from pydantic import PlainValidator, WithJsonSchema

from gamo_cli.reading.fields import Text
from gamo_cli.reading.places import Place
from gamo_cli.reading.text import find_file
from gamo_cli.support.errors import InputError, suggest
from gamo_cli.support.hashing import digest, digest_of_object
from gamo_cli.support.paths import relative_path
from gamo_cli.user_code.importing import MOST_PROGRAMS_KEPT, imported
from gamo_cli.user_code.locations import file_of, source_lines
from gamo_cli.user_code.program import Program, read_program

Function = Callable[..., Any]

_NO_FILE = "<a Python callable>"  # what a saved config has for the file of a callable that cannot be imported


class MayNeedItsProcessError(InputError):
    """A callable from the Python API has failed. On a worker, it may have lacked what its own process had set up."""


class Source(abc.ABC):
    """A user's function or class."""

    name: str

    @abc.abstractmethod
    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        """Give the function, to be called within the block, where its file's surroundings are in force."""

    @abc.abstractmethod
    def load(self) -> Function:
        """Return it with no surroundings in force. This is for what is called outside any block, or within another."""

    @abc.abstractmethod
    def fingerprint(self, strict: bool = False) -> str:
        """Return a digest of its code. See Definition.fingerprint for `strict`."""

    @abc.abstractmethod
    def reference(self, folder: Path) -> str:
        """Return the `file.py:name` by which a config kept in `folder` names it."""

    def can_be_imported(self) -> bool:
        """Return whether its reference names a file from which it can be read again."""
        return True

    def other_files(self) -> list[Path]:
        """Return the user's modules that it has imported so far, and that its fingerprint does not cover."""
        return []


class CallableSource(Source):
    """A function or class given to the Python API."""

    def __init__(self, function: Function) -> None:
        self.function = function
        self.name = getattr(function, "__name__", type(function).__name__).strip("<>")  # "<lambda>" gives "lambda"
        self._file = ""
        if isinstance(function, type) or hasattr(function, "__code__"):
            self._file = file_of(function)
        # Taken at once, since calling the function may change what it holds.
        self._contents_digest = _digest_of_contents(function, folder=os.path.dirname(self._file))

    def loaded(self) -> contextlib.AbstractContextManager[Function]:
        return contextlib.nullcontext(self.function)

    def load(self) -> Function:
        return self.function

    def fingerprint(self, strict: bool = False) -> str:
        if strict:
            return digest([self._code_digest, self._contents_digest])
        return self._code_digest

    def reference(self, folder: Path) -> str:
        file = relative_path(Path(self._file), folder) if self.can_be_imported() else _NO_FILE
        reference = _CallableReference(f"{file}:{self.name}")
        reference.function = self.function
        return reference

    def can_be_imported(self) -> bool:
        """Return whether it is defined at the top level of a file, other than the script that is running."""
        is_top_level = getattr(self.function, "__qualname__", None) == self.name
        return is_top_level and self.function.__module__ != "__main__" and os.path.isfile(self._file)

    @cached_property
    def _code_digest(self) -> str:
        """A digest of its source code, or of its name if Python cannot find that."""
        try:
            return digest(inspect.getsource(self.function))
        except (OSError, TypeError):
            return digest(self.name)


def _digest_of_contents(function: Function, folder: str) -> str:
    """Return a digest of a callable with all that it holds, such as its closure and the globals that it uses."""
    if isinstance(function, type):
        # A pickled class holds a number that differs in each process, so the text of its methods stands for it.
        return digest_of_object([line.text for line in source_lines(function)], folder)
    return digest_of_object(function, folder)


class _CallableReference(str):
    """A `file.py:name` that still leads to the callable itself, for a config that is read again without being saved."""

    function: Function


@dataclass
class FileSource(Source):
    """`file.py:name`, with the text of that file and of the user's modules that it imports."""

    program: Program
    name: str  # it may have dots, as in "Model.cost"

    @classmethod
    def read(cls, reference: str, place: Place) -> "FileSource":
        """Read the files that `file.py:name` leads to, without running them."""
        file, name = _split_reference(reference)
        path = find_file(file, place.folder).resolve()
        program = place.once(str(path), lambda: read_program(path))
        return cls(program, name)

    @contextlib.contextmanager
    def loaded(self) -> Iterator[Function]:
        with imported(self.program) as running:
            assert running.module is not None
            function = self._find_in(running.module)
            try:
                yield function
            except InputError as error:
                error.args = (running.with_users_paths(str(error)),)
                raise

    def load(self) -> Function:
        return _load_once(self.program, self.name)

    def fingerprint(self, strict: bool = False) -> str:
        digests = {file.name: digest(file.text) for file in self.program.files}
        digests[""] = digests.pop(self.program.main)  # without its name, so that renaming the file changes nothing
        return digest(digests)

    def reference(self, folder: Path) -> str:
        return f"{relative_path(self.program.path, folder)}:{self.name}"

    def other_files(self) -> list[Path]:
        with imported(self.program) as running:
            return sorted(running.other_files)

    def _find_in(self, module: ModuleType) -> Function:
        """Return the callable that has this source's name, or raise an InputError that lists what the file defines."""
        target: object = module
        for attribute in self.name.split("."):
            target = getattr(target, attribute, None)
        if callable(target):
            return target
        defined = [name for name, value in vars(module).items() if getattr(value, "__module__", "") == module.__name__]
        advice = suggest(self.name, defined) if defined else ""
        raise InputError(f"{self.program.path} has no function or class '{self.name}'. {advice}")


def _split_reference(reference: str) -> tuple[str, str]:
    """Return the file and the name in `file.py:name`, or raise an InputError if it is no such thing."""
    before_colon, _, after_colon = reference.rpartition(":")  # the last, since a Windows path has one too
    file = before_colon.strip()
    name = after_colon.strip()
    written_file = file or name  # with no colon, all of it is taken for the file
    if written_file.lower().endswith(".ipynb"):
        raise InputError(
            f"{written_file} is a notebook, which Python cannot import. Copy the function into a .py file and name "
            "that. Or, in the notebook, pass the function itself to gamo_cli.run."
        )
    if file == _NO_FILE:
        raise InputError(f"'{name}' was given to the Python API. Save it in a file, and name it file.py:{name}.")
    if not file or not all(part.isidentifier() for part in name.split(".")):
        raise InputError(f"expected a file and a name in it, such as my_model.py:cost, got '{reference}'")
    return file, name


@lru_cache(maxsize=MOST_PROGRAMS_KEPT)
def _load_once(program: Program, name: str) -> Function:
    with FileSource(program, name).loaded() as function:
        return function


def read_source(value: Any, place: Place) -> Source:
    """Return the source for what a config holds: a callable, or `file.py:name`."""
    if isinstance(value, _CallableReference):
        value = value.function
    if callable(value):
        return place.once(id(value), lambda: CallableSource(value))
    return FileSource.read(Text().read(value), place)


# The type of a config key that names the user's code.
SourceField = Annotated[
    Source,
    PlainValidator(lambda value, info: read_source(value, info.context or Place())),
    WithJsonSchema({"type": "string", "pattern": ".:."}),
]
