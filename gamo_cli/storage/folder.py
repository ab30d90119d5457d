"""An output folder: one command at a time, whole files only, and no harm to a file that gamo did not write."""

import contextlib
import filecmp
import json
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from gamo_cli.storage.columns import BEST_POINT_FILE, REPORT_FILE, REPORT_SOURCES
from gamo_cli.storage.differences import differences
from gamo_cli.storage.files import atomic_write, cannot_write
from gamo_cli.storage.locking import locked
from gamo_cli.storage.manifest_file import MANIFEST, ManifestJson, new_manifest, read_manifest
from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.notices import Topic, note

WORK = ".gamo-work"
_MOST_DIFFERENCES_SHOWN = 10
_MOST_FILES_SHOWN = 5


@contextlib.contextmanager
def open_folder(path: Path) -> Iterator["Folder"]:
    """Lock a folder for writing, and turn any refusal of the disk into an error that says what to do."""
    with locked(path):
        try:
            yield Folder(path)
        except OSError as error:
            advice = "Then the same command carries on from the finished work."
            raise GamoError(f"{cannot_write(_what_failed(path, error), error)} {advice}") from error
        finally:
            with contextlib.suppress(OSError):
                (path / WORK).rmdir()  # unless it holds checkpoints


def _what_failed(folder: Path, error: OSError) -> str:
    """Name the file that could not be written, or the folder if that file would mean nothing to the user."""
    file = Path(os.fsdecode(error.filename2 or error.filename or folder))
    if WORK in file.parts or file == folder:
        return f"to {folder}"
    return str(file)


class Folder:
    """A locked folder. Files are written in `staging`, and then moved in by `add` or `replace`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = path / WORK
        self.manifest = read_manifest(path)
        self._stage = self.work / "stage"

    @property
    def own_files(self) -> set[str]:
        """The names of the files that gamo wrote here. It replaces or deletes no other."""
        if not self.manifest:
            return set()
        return {MANIFEST, *self.manifest["files"]}

    def claim(self, fingerprint: dict[str, Any], names: Iterable[str], force: bool) -> None:
        """Before any work, refuse a folder that holds another experiment, or other people's files of these names."""
        self.refuse_foreign([*names, MANIFEST])
        changes = self.changes_in(fingerprint)
        if force or not changes:
            return
        shown = changes[:_MOST_DIFFERENCES_SHOWN]
        if len(shown) < len(changes):
            shown.append("...")
        listed = "".join(f"  {line}\n" for line in shown)
        raise InputError(
            f"{self.path} holds a different experiment:\n{listed}"
            "Choose another folder with --out, or replace its results with --force."
        )

    def changes_in(self, fingerprint: dict[str, Any]) -> list[str]:
        """Return a line for each way in which an experiment differs from the one held here, if any is."""
        held = self.manifest and self.manifest.get("experiment")
        if not held:
            return []
        as_stored = json.loads(json.dumps(fingerprint))  # with lists for tuples, and text for keys
        return differences(held, as_stored)

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Refuse the folder if it has a file of one of these names that gamo did not write."""
        written_by_gamo = self.own_files
        foreign = [name for name in names if name not in written_by_gamo and os.path.lexists(self.path / name)]
        if foreign:
            raise InputError(
                f"{self.path} has {', '.join(foreign[:_MOST_FILES_SHOWN])}, which no readable {MANIFEST} lists as "
                "gamo's own. gamo never replaces such a file, even with --force. Move it, or choose another folder "
                "with --out."
            )

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """Yield a scratch folder to write in. Nothing in it is seen until it is given to `add` or `replace`."""
        shutil.rmtree(self._stage, ignore_errors=True)
        self._stage.mkdir(parents=True)
        try:
            yield self._stage
        finally:
            shutil.rmtree(self._stage, ignore_errors=True)

    def has_same(self, staged: Path) -> bool:
        """Return whether the folder has a file with the same name and bytes as this staged one."""
        present = self.path / staged.name
        return present.is_file() and filecmp.cmp(staged, present, shallow=False)

    def add(self, stage: Path, in_place_of: str | None = None, **details: Any) -> list[str]:
        """Move the staged files in beside the others, and return their names.

        gamo's files whose names start with `in_place_of` are deleted. The manifest gains the `details`.
        """
        kept = self.own_files
        if in_place_of:
            kept = {name for name in kept if not name.startswith(in_place_of)}
        manifest = (self.manifest or new_manifest()) | details
        return self._publish(stage, manifest, kept, is_usable_meanwhile=self.manifest is not None)

    def replace(self, stage: Path, manifest: ManifestJson, *, keep_others: bool = False) -> list[str]:
        """Move the staged files in, in place of all that gamo wrote before, and return their names."""
        kept = self.own_files if keep_others else set()
        return self._publish(stage, manifest, kept, is_usable_meanwhile=False)

    def _publish(self, stage: Path, manifest: ManifestJson, kept: set[str], is_usable_meanwhile: bool) -> list[str]:
        """Move the staged files in, and delete those of gamo's that are not `kept`."""
        names = sorted(path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file())
        self.refuse_foreign([*names, MANIFEST])
        for name in names:
            _flush(stage / name)
        old = self.own_files - {MANIFEST}
        is_report_outdated = REPORT_FILE in kept and self._changes_what_a_report_shows(stage)
        if is_report_outdated:
            kept = kept - {REPORT_FILE}

        # Until the last step the manifest owns up to both sets of files, and says whether they may be mixed.
        self._write_manifest(manifest | {"complete": is_usable_meanwhile, "files": sorted({*old, *names})})
        if is_report_outdated:
            self._remove_report()  # first, so that a kill cannot leave it beside the new files
        for name in names:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(stage / name, self.path / name)
        for name in old - kept - set(names):
            _delete(self.path / name)
        self._write_manifest(manifest | {"complete": True, "files": sorted({*(old & kept), *names})})
        return names

    def _changes_what_a_report_shows(self, stage: Path) -> bool:
        shown = (REPORT_SOURCES & self.own_files) | {BEST_POINT_FILE}  # without that, a report shows a lesser point
        replaced = [name for name in shown if (stage / name).is_file()]
        return not all(self.has_same(stage / name) for name in replaced)

    def _remove_report(self) -> None:
        report = self.path / REPORT_FILE
        if report.is_file():
            report.unlink()
            note(Topic.FOLDER, f"{report} was out of date, and is removed. gamo report makes it again.", REPORT_FILE)

    def _write_manifest(self, manifest: ManifestJson) -> None:
        with atomic_write(self.path / MANIFEST, self._stage / MANIFEST) as draft:
            draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
            _flush(draft)
        self.manifest = manifest


def _delete(path: Path) -> None:
    """Delete a file, and any folders that this leaves empty."""
    if path.is_file():
        path.unlink()
        with contextlib.suppress(OSError):
            os.removedirs(path.parent)  # stops at the first folder that is not empty


def _flush(path: Path) -> None:
    """Wait until a file is on the disk, so that a power cut cannot leave it empty under its final name."""
    with path.open("ab") as file:
        os.fsync(file.fileno())
