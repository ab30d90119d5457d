"""An output folder: one command at a time, whole files only, and no harm to a file that gamo did not write."""

import contextlib
import errno
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import filelock

from gamo_cli.storage.files import atomic_write, cannot_write
from gamo_cli.storage.manifest_file import MANIFEST, ManifestJson, differences, new_manifest, read_manifest
from gamo_cli.support.errors import GamoError, InputError
from gamo_cli.support.notices import Topic, warn

WORK = ".gamo-work"
_LOCK = ".gamo.lock"
_LOCK_SECONDS = 0.3  # time for the workers of a killed command to follow it
_DIFFERENCES_SHOWN = 10


@contextlib.contextmanager
def open_folder(path: Path) -> Iterator["Folder"]:
    with _locked(path):
        try:
            yield Folder(path)
        except OSError as error:
            # A file in the work folder means nothing to the user.
            named = Path(os.fsdecode(error.filename2 or error.filename or path))
            raise GamoError(
                f"{cannot_write(f'to {path}' if WORK in named.parts or named == path else named, error)} "
                "Then the same command carries on from the finished work."
            ) from error
        finally:
            with contextlib.suppress(OSError):
                (path / WORK).rmdir()  # unless it holds checkpoints


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    lock = filelock.FileLock(path / _LOCK, timeout=_LOCK_SECONDS)
    try:
        path.mkdir(parents=True, exist_ok=True)
        if _has_locks(path / _LOCK):
            lock.acquire()
    except filelock.Timeout:
        raise InputError(f"{path} is in use by another gamo command. Wait for it, or choose another --out.") from None
    except FileExistsError:
        raise InputError(f"{path} is a file, not a folder. Choose another --out.") from None
    except OSError as error:
        raise InputError(cannot_write(f"to {path}", error)) from error
    try:
        yield
    finally:
        lock.release()


def _has_locks(file: Path) -> bool:
    """Some network file systems have none. Left to itself, filelock may take that for a folder that is in use."""
    if sys.platform != "win32":
        import fcntl

        with file.open("ab") as opened:
            try:
                fcntl.flock(opened, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                    warn(
                        Topic.FOLDER,
                        f"cannot lock {file}, as this file system has no locks. Run only one gamo command at a time "
                        "in that folder, or choose an --out on a local disk.",
                        str(file),
                    )
                    return False
    return True


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = path / WORK
        self.manifest = read_manifest(path)

    @property
    def own_files(self) -> set[str]:
        return {MANIFEST, *self.manifest["files"]} if self.manifest else set()

    def claim(self, experiment: dict[str, Any], names: Iterable[str], force: bool) -> None:
        """Before any work: refuse a folder that holds another experiment, or other people's files of these names."""
        self.refuse_foreign([*names, MANIFEST])
        held = (self.manifest or {}).get("experiment")
        changes = differences(held, json.loads(json.dumps(experiment))) if held and not force else []
        if changes:
            more = ["..."] if len(changes) > _DIFFERENCES_SHOWN else []
            listed = "".join(f"  {line}\n" for line in changes[:_DIFFERENCES_SHOWN] + more)
            raise InputError(
                f"{self.path} holds a different experiment:\n{listed}"
                "Choose another folder with --out, or replace its results with --force."
            )

    @contextlib.contextmanager
    def staging(self) -> Iterator[Path]:
        """A scratch folder to write in. Nothing in it is seen until it is given to `add` or `replace`."""
        stage = self.work / "stage"
        shutil.rmtree(stage, ignore_errors=True)
        stage.mkdir(parents=True)
        try:
            yield stage
        finally:
            shutil.rmtree(stage, ignore_errors=True)

    def add(self, stage: Path, in_place_of: str | None = None, **details: Any) -> list[str]:
        """Move the staged files in, beside what is there but for gamo's files whose names start with `in_place_of`.

        The manifest gains the `details`.
        """
        kept = {name for name in self.own_files if not (in_place_of and name.startswith(in_place_of))}
        manifest = self.manifest or new_manifest()
        manifest.update(details)
        return self._publish(stage, manifest, kept)

    def replace(self, stage: Path, manifest: ManifestJson, *, keep_others: bool = False) -> list[str]:
        """Move the staged files in, in place of all that gamo wrote before."""
        return self._publish(stage, manifest, kept=self.own_files if keep_others else set())

    def _publish(self, stage: Path, manifest: ManifestJson, kept: set[str]) -> list[str]:
        names = sorted(path.relative_to(stage).as_posix() for path in stage.rglob("*") if path.is_file())
        self.refuse_foreign([*names, MANIFEST])
        for name in names:
            _flush(stage / name)
        old = self.own_files - {MANIFEST}
        # Until the last step the manifest owns up to both sets of files, and says that they may be mixed.
        is_addition = manifest is self.manifest
        self._write_manifest(manifest | {"complete": is_addition, "files": sorted({*old, *names})})
        for name in names:
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            os.replace(stage / name, self.path / name)
        for name in old - kept - set(names):
            self._delete(self.path / name)
        self._write_manifest(manifest | {"complete": True, "files": sorted({*(old & kept), *names})})
        return names

    def refuse_foreign(self, names: Iterable[str]) -> None:
        own = self.own_files
        foreign = [name for name in names if name not in own and os.path.lexists(self.path / name)]
        if foreign:
            raise InputError(
                f"{self.path} has {', '.join(foreign[:5])}, which no readable {MANIFEST} lists as gamo's own. "
                "gamo never replaces such a file, even with --force. Move it, or choose another folder with --out."
            )

    def _write_manifest(self, manifest: ManifestJson) -> None:
        with atomic_write(self.path / MANIFEST, self.work / "stage" / MANIFEST) as draft:
            draft.write_text(json.dumps(manifest, indent=2) + "\n", encoding="utf-8")
            _flush(draft)
        self.manifest = manifest

    def _delete(self, path: Path) -> None:
        if path.is_file():
            path.unlink()
            with contextlib.suppress(OSError):
                os.removedirs(path.parent)  # stops at the first folder that is not empty


def _flush(path: Path) -> None:
    with path.open("ab") as file:
        os.fsync(file.fileno())
