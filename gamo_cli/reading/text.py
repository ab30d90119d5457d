"""Finding and decoding the text files people write, however they were saved."""

import codecs
import os
import re
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from gamo_cli.support.errors import InputError, brief
from gamo_cli.support.notices import Topic, warn

_SPREADSHEET_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")  # of a zip file such as .xlsx, and of .xls

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_ENCODING_BY_MARK = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BYTES_SAMPLED_FOR_UTF_16 = 200
_SHARE_OF_ASCII_IN_UTF_16 = 0.8

# Decoding keeps a byte that is not UTF-8 as the code point 0xDC00 + byte.
_UNDECODED_BYTE = re.compile("[\udc80-\udcff]")
_AS_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}

_AS_PLAIN_CHARACTERS = str.maketrans(
    {
        "\ufeff": "",  # byte order mark
        "\u200b": "",  # zero-width space
        "\x1a": "",  # DOS's end of file
        "\xa0": " ",  # no-break space
        "\u202f": " ",  # narrow no-break space
        "\u2212": "-",  # minus sign
    }
)
_LINE_ENDS = ("\r\r\n", "\r\n", "\r")  # the first is what comes of converting a file for Windows twice
_MARKDOWN_FENCE = re.compile(r"^```\w* *$", re.MULTILINE)


class FileText(str):
    """A file's text, which remembers the characters that were guessed from bytes that were not Unicode."""

    path: Path
    guessed: frozenset[str]

    # Copying and unpickling pass the text alone, and then restore the attributes.
    def __new__(cls, text: str, path: Path = Path(), guessed: frozenset[str] = frozenset()) -> "FileText":
        file_text = super().__new__(cls, text)
        file_text.path = path
        file_text.guessed = guessed
        return file_text

    def warn_if_guessed(self, values: Iterable[object]) -> None:
        """Warn if a guess is in any of the values that were read from it. One in a comment or a title is no matter."""
        if not self.guessed:
            return
        for value in values:
            if isinstance(value, str) and not self.guessed.isdisjoint(value):
                warn(
                    Topic.READING,
                    f"{self.path} is not Unicode, so it is read as Windows-1252, which gives {brief(str(value))}. "
                    "If that is wrong, save the file as UTF-8.",
                    str(self.path),
                )
                return


def find_file(written: str, folder: Path) -> Path:
    """Return the file that a path means, allowing for Windows separators and either Unicode form of an accent."""
    as_typed = [written, written.replace("\\", "/")]
    composed = [unicodedata.normalize("NFC", spelling) for spelling in as_typed]
    decomposed = [unicodedata.normalize("NFD", spelling) for spelling in as_typed]
    for spelling in as_typed + composed + decomposed:
        path = folder / os.path.expanduser(spelling)
        if os.path.exists(path):
            return path
    raise InputError(f"no such file: {folder / written}")


def read_bytes(path: Path, limit: int) -> bytes:
    """Return a file's content, unless it has more than `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > limit:
        raise InputError(f"{path} is larger than the limit of {limit // 2**20} MB")
    return content


def read_text(path: Path, limit: int) -> FileText:
    """Return a file's text, with plain spaces, minus signs and line ends, unless it has more than `limit` bytes."""
    content = read_bytes(path, limit)
    if content.startswith(_SPREADSHEET_SIGNATURES):
        raise InputError(f"{path} is a spreadsheet or an archive, not text. Save it as CSV or plain text.")
    try:
        text = _decode(content)
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not readable text ({error.reason}). Save it as UTF-8.") from error
    text = text.rstrip("\0")
    if "\0" in text:
        raise InputError(f"{path} is not a text file")

    undecoded = set(_UNDECODED_BYTE.findall(text))
    guessed = frozenset(character.translate(_AS_WINDOWS_1252) for character in undecoded)
    text = text.translate(_AS_WINDOWS_1252).translate(_AS_PLAIN_CHARACTERS)
    for line_end in _LINE_ENDS:
        text = text.replace(line_end, "\n")
    return FileText(text, path, guessed)


def without_fences(text: str) -> str:
    """Blank the ``` lines of text that was copied from Markdown. They are not removed, so that line numbers stay."""
    return _MARKDOWN_FENCE.sub("", text)


def _decode(content: bytes) -> str:
    """Decode UTF-8, UTF-16 or UTF-32. A byte that is not UTF-8 is kept for the caller to guess at."""
    for mark, encoding in _ENCODING_BY_MARK.items():
        if content.startswith(mark):
            return content.decode(encoding)
    # UTF-16 with no mark: mostly ASCII, so every other byte is zero.
    sample = content[:_BYTES_SAMPLED_FOR_UTF_16]
    if _are_mostly_zero(sample[1::2]):
        return content.decode("utf-16-le")
    if _are_mostly_zero(sample[0::2]):
        return content.decode("utf-16-be")
    # Byte by byte, since a UTF-8 file may have had one line added in Windows-1252.
    return content.decode("utf-8", errors="surrogateescape")


def _are_mostly_zero(high_bytes: bytes) -> bool:
    return high_bytes.count(0) > _SHARE_OF_ASCII_IN_UTF_16 * len(high_bytes)
