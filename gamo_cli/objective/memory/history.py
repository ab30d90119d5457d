"""All that is remembered of one function, and the JSON file in which a job keeps it."""

import json
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from gamo_cli.objective.memory.evidence import FunctionEvidence
from gamo_cli.support.hashing import digest
from gamo_cli.support.paths import relative_path
from gamo_cli.support.version import __version__


class ImportedFile(NamedTuple):
    """One of the user's files, as it was when the function first imported it."""

    absolute_path: str
    digest: str


@dataclass
class History:
    """What is known of a function. Saved work is filed under the `stamp`, so a new history finds none."""

    stamp: str = field(default_factory=lambda: os.urandom(16).hex())
    evidence: dict[str, FunctionEvidence] = field(default_factory=dict)  # by trial key: one for each grid
    modules: dict[str, ImportedFile] = field(default_factory=dict)  # by their paths from the config's folder

    def record_modules(self, files: list[Path], config_folder: Path) -> None:
        """Record the files that the function has imported. One that is known keeps its first digest."""
        for file in files:
            self.modules.setdefault(relative_path(file, config_folder), ImportedFile(str(file), _digest_of(file)))

    def changed_module(self, config_folder: Path) -> str | None:
        """Return the path of the first imported file that is not as it was."""
        for path, imported in self.modules.items():
            # The project may have moved, with this file or without it.
            current_digest = _digest_of(config_folder / path) or _digest_of(Path(imported.absolute_path))
            if current_digest != imported.digest:
                return path
        return None

    def as_json(self) -> str:
        evidence = {key: evidence.as_plain_data() for key, evidence in self.evidence.items()}
        return json.dumps({"stamp": self.stamp, "evidence": evidence, "modules": self.modules, "version": __version__})

    @classmethod
    def read(cls, path: Path) -> "History | None":
        """Return the history in a file. If it is missing, damaged or another version's, its work is done again."""
        try:
            saved = json.loads(path.read_bytes())
            if saved["version"] != __version__:
                return None
            return cls(
                stamp=saved["stamp"],
                evidence={key: FunctionEvidence.from_plain_data(fields) for key, fields in saved["evidence"].items()},
                modules={module: ImportedFile(*fields) for module, fields in saved["modules"].items()},
            )
        except (OSError, ValueError, TypeError, KeyError, AttributeError):
            return None


def _digest_of(file: Path) -> str:
    """Return the digest of a file's bytes, or "" if it cannot be read."""
    try:
        return digest(file.read_bytes())
    except OSError:
        return ""
