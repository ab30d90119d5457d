"""Keeping figures in memory, where they would otherwise be written to files.

The web page and `Results.plot` want the very figures that the commands write, and no files. So they open an album, and
call the ordinary drawing functions:

    with album() as pictures:
        draw_comparisons(study, Path(), manifest)
    pictures["ecdf"].png

The open album is held in a context variable, so that the drawing functions need not pass it along, and so that other
threads go on writing files. Only two places ask for it: canvas.py, to keep a figure and not write it, and pages.py, to
stop after the first page.
"""

import contextlib
import io
from collections.abc import Iterator
from contextvars import ContextVar
from typing import Any

from matplotlib.figure import Figure


class Picture(Figure):
    """A Figure that a notebook can show. It shows a plain Figure only once pyplot has been used."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.png = b""  # as it was first drawn, if it is kept in an album

    def _repr_png_(self) -> bytes:
        content = io.BytesIO()
        self.savefig(content, format="png")
        return content.getvalue()


Album = dict[str, Picture]  # by the stem of the file that each would have been written to

_CURRENT_ALBUM: ContextVar[Album | None] = ContextVar("album", default=None)


@contextlib.contextmanager
def album() -> Iterator[Album]:
    """Open an album. Until it is closed no figure is written, and the first page of each is kept in it."""
    pictures: Album = {}
    token = _CURRENT_ALBUM.set(pictures)
    try:
        yield pictures
    finally:
        _CURRENT_ALBUM.reset(token)


def current_album() -> Album | None:
    """Return the album that is open, or None if figures go to files."""
    return _CURRENT_ALBUM.get()
