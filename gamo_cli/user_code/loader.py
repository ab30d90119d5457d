"""Making `import` run a program's files as they were read.

They may have been edited since, or be saved in an encoding that Python refuses.
"""

import importlib.util
from collections.abc import Container, Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType

from gamo_cli.user_code.program import top_level_name


class TextLoader(SourceFileLoader):
    """Loads a module from a text in memory, as if that were the file at `path`."""

    def __init__(self, name: str, path: str, text: bytes) -> None:
        super().__init__(name, path)
        self._text = text

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self._text, self.path)

    def get_source(self, fullname: str) -> str:
        return importlib.util.decode_source(self._text)


class TextFinder:
    """An entry for `sys.meta_path`, which gives each of a program's files a TextLoader."""

    def __init__(self, top_level_names: Container[str], texts: Mapping[Path, bytes]) -> None:
        self._top_level_names = top_level_names
        self._texts = texts

    def find_spec(self, name: str, path: Sequence[str] | None, target: object = None) -> ModuleSpec | None:
        """Return how to load one of the program's modules, or None to leave a module to Python's other finders."""
        if top_level_name(name) not in self._top_level_names:
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or not spec.origin:
            return None
        text = self._texts.get(Path(spec.origin))
        if text is None:
            return None
        spec.loader = TextLoader(name, spec.origin, text)
        return spec
