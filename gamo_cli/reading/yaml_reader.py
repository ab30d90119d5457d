"""Reading YAML with every scalar left as the text that was typed, and the line it was on.

YAML 1.1 would read 015 as 13, `no` as false and 1e5 as text. Each parameter reads its own value instead.
"""

import re
from typing import Any

import yaml

from gamo_cli.reading.places import PlacedError
from gamo_cli.reading.yaml_builder import Origin, YamlBuilder

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # the one in C, if PyYAML was built with it

# A whole value in curly quotes, or else one in straight quotes, within which curly ones are text.
_QUOTED_VALUE = re.compile(
    r"""
    (?<=[\s\[{,])                         # where a value may start
    (?:
        [“„] (?P<double>[^“”"\n]*) [”“]
      | ‘ (?P<single>[^‘’'\n]*) ’
      | (?<!\w\s)                         # not in the middle of a value that has no quotes
        (?: "(?:[^"\\\n]|\\.)*" | '(?:[^'\n]|'')*' )
    )
    (?=\s*(?:[,\]}\#]|$))                 # where a value may end
    """,
    re.MULTILINE | re.VERBOSE,
)
_CONTROL_CHARACTER = re.compile("[\x7f-\x9f\u2028\u2029]")  # YAML forbids it or breaks the line, even in a comment
_TAB_WIDTHS = (2, 4, 8)


def read_yaml(text: str, origin: Origin, path: tuple[str, ...] = ()) -> Any:
    """Return the document as PlacedDicts, PlacedLists, text and None.

    `origin` names a line by its number. `path` is the keys that lead to this text, if it is part of a config.
    """
    text = _QUOTED_VALUE.sub(_with_straight_quotes, text)
    text = _CONTROL_CHARACTER.sub(" ", text)
    if "\t" in text:
        return _parse_with_tabs(text, origin, path)
    return _parse(text, origin, path)


def _with_straight_quotes(quoted: re.Match[str]) -> str:
    """Return a quoted value in straight quotes, since a word processor may have curled them."""
    if quoted.lastgroup is None:  # they are straight already
        return quoted[0]
    escaped = quoted[quoted.lastgroup].replace("'", "''")
    return f"'{escaped}'"


def _parse_with_tabs(text: str, origin: Origin, path: tuple[str, ...]) -> Any:
    """Parse text with tabs, which YAML forbids as indentation. They are fine if all widths that parse mean the same."""
    documents = []
    errors = []
    for width in _TAB_WIDTHS:
        try:
            documents.append(_parse(text.expandtabs(width), origin, path))
        except PlacedError as error:
            errors.append(error)

    line = _line_at(text.index("\t"), text)
    if not documents:
        raise PlacedError(f"{errors[0]}\nLine {line} has a tab: if it is the cause, indent with spaces.")
    if len({_apart_from_spacing(document) for document in documents}) > 1:
        raise PlacedError(f"{origin(line)}: tabs and spaces are mixed, so the nesting is unclear. Use spaces.")
    return documents[0]


def _apart_from_spacing(document: Any) -> str:
    """Return a document in a form that does not depend on how wide a tab within a value has become."""
    return " ".join(repr(document).split())


def _parse(text: str, origin: Origin, path: tuple[str, ...]) -> Any:
    try:
        return YamlBuilder(yaml.parse(text, Loader=_LOADER), origin).document(path)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        message = f"{origin(line)}: not valid YAML: {error.problem}"
        if error.context_mark:
            message += f" ({error.context}, from line {error.context_mark.line + 1})"
        raise PlacedError(message) from None
    except (yaml.YAMLError, UnicodeError) as error:
        line = _line_at(getattr(error, "position", 0), text)
        raise PlacedError(f"{origin(line)}: not valid YAML: {str(error).splitlines()[0]}") from None


def _line_at(position: int, text: str) -> int:
    return text.count("\n", 0, position) + 1
