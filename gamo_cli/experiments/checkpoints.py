"""Finished blocks, kept on disk until the tables are written, so that a stopped job can carry on."""

import os
import shutil
from pathlib import Path

import numpy as np

from gamo_cli.experiments.blocks import Block, BlockResult
from gamo_cli.support.hashing import digest
from gamo_cli.support.version import __version__


class Checkpoints:
    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def _path(self, block: Block) -> Path:
        """Named after all that the block depends on, so a stale one is never found."""
        inputs = [block.cell.fingerprint, block.save_runs, block.trace, __version__, np.__version__]
        return self._folder / f"{digest(inputs)}-{block.number}.npz"

    def save(self, block: Block, result: BlockResult) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        draft = self._folder / "draft"
        try:
            with draft.open("wb") as file:
                np.savez(file, **result)  # type: ignore[arg-type]
            os.replace(draft, self._path(block))
        finally:
            draft.unlink(missing_ok=True)

    def load(self, block: Block) -> BlockResult:
        with self._path(block).open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            return dict(arrays)

    def has(self, block: Block) -> bool:
        """Reading it checks each array's CRC."""
        try:
            return "curve_cost" in self.load(block)
        except Exception:  # however it is damaged, the cure is to compute it again
            return False

    def clear(self) -> None:
        shutil.rmtree(self._folder, ignore_errors=True)
