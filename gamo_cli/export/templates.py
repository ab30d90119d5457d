"""Filling in the pieces of source in parts.py."""

import re
import textwrap

_NAME = re.compile(r"\$(?P<name>\w+)")
_NAME_ON_ITS_OWN_LINE = re.compile(r"^(?P<indent> *)\$(?P<name>\w+)\n", re.MULTILINE)


def filled(template: str, **values: str) -> str:
    """Return the template with a value in place of each $name.

    A name on a line of its own stands for any number of lines, even none, at that line's indent.
    """

    def indented_lines(match: re.Match[str]) -> str:
        block = textwrap.indent(textwrap.dedent(values[match["name"]]), match["indent"])
        return "".join(f"{line}\n" for line in block.splitlines() if line)

    text = _NAME_ON_ITS_OWN_LINE.sub(indented_lines, template)
    text = _NAME.sub(lambda match: values[match["name"]], text)
    return text.strip("\n")
