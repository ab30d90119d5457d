"""Finding and decoding the text files people write, however they were saved."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.notices import Topic, warn

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_TYPOGRAPHY = str.maketrans({"\ufeff": "", "\u200b": "", "\x1a": "", "\xa0": " ", "\u202f": " ", "\u2212": "-"})


class FileText(str):
    """It remembers which characters came from bytes that were not Unicode."""

    path: Path
    guessed: frozenset[str]

    def warn_if_guessed(self, values: Iterable[object]) -> None:
        """`values` are what was read from it. A guess within a comment or a title is no matter."""
        for value in values if self.guessed else ():
            if isinstance(value, str) and not self.guessed.isdisjoint(value):
                warn(
                    Topic.READING,
                    f"{self.path} is not Unicode, so it is read as Windows-1252, which gives {brief(str(value))}. "
                    "If that is wrong, save the file as UTF-8.",
                    str(self.path),
                )
                return


def find_file(written: str, folder: Path) -> Path:
    """The file a path means, allowing for Windows separators and either Unicode form of an accent."""
    spellings = [written, written.replace("\\", "/")]
    spellings += [unicodedata.normalize(form, path) for form in ("NFC", "NFD") for path in spellings]
    for spelling in spellings:
        path = folder / os.path.expanduser(spelling)
        if os.path.exists(path):
            return path
    raise InputError(f"no such file: {folder / written}")


def read_bytes(path: Path, limit: int) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MB")
    return content


def read_text(path: Path, limit: int) -> FileText:
    """The file's text, with plain spaces, minus signs and line ends."""
    content = read_bytes(path, limit)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path} is a spreadsheet or an archive, not text. Save it as CSV or plain text.")
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not readable text ({error.reason}). Save it as UTF-8.") from error
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")
    guessed = "".join(set(re.findall("[\udc80-\udcff]", text))).translate(_WINDOWS_1252)
    text = text.translate(_WINDOWS_1252).translate(_TYPOGRAPHY)
    read = FileText(text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"))
    read.path, read.guessed = path, frozenset(guessed)
    return read


def without_fences(text: str) -> str:
    """Text copied from Markdown with its ``` lines. They are left blank, so line numbers stay."""
    return re.sub(r"^```\w* *$", "", text, flags=re.MULTILINE)


def _decode(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding)
    # UTF-16 with no mark: mostly ASCII, so every other byte is zero.
    for zeros, encoding in ((content[1:200:2], "utf-16-le"), (content[0:200:2], "utf-16-be")):
        if zeros.count(0) > 0.8 * len(zeros):
            return content.decode(encoding)
    # Byte by byte, since a UTF-8 file may have had one line added in Windows-1252.
    return content.decode("utf-8", errors="surrogateescape")
