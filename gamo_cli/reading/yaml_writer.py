"""Writing YAML that reads back the same, in gamo and elsewhere."""

from typing import Any

import yaml

from gamo_cli.reading.values import Unquoted, other_meaning, typed

_CHANGED_BY_READING = frozenset("“”„‘’\u2212")  # curly quotes and the minus sign; so are some that do not print
_ENDLESS_LINE = 10**6  # characters


class _Dumper(yaml.SafeDumper):
    """Quotes text wherever it could be read back as anything else."""

    def represent_text(self, text: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", text, style=_quote_for(text))

    def write_double_quoted(self, text: str, split: bool = True) -> None:
        """Write text with an escape for every character that is not ASCII, so that reading it changes none."""
        self.allow_unicode = False
        super().write_double_quoted(text, split)
        self.allow_unicode = True


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_multi_representer(str, _Dumper.represent_text)  # for its subclasses


def yaml_text(config: dict[str, Any]) -> str:
    """Return a config as the text of a file."""
    return yaml.dump(config, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True)


def yaml_line(entry: dict[str, Any]) -> str:
    """Return an entry as one line in braces, such as {file: code.csv, lists: genotypes}."""
    line = yaml.dump(
        entry, Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True, width=_ENDLESS_LINE
    )
    return line.removesuffix("\n")


def _quote_for(text: str) -> str | None:
    """Return the quote that text needs, or None to leave that to PyYAML.

    PyYAML quotes what YAML 1.1 would take for a number. This adds YAML 1.2's, and what gamo would warn of.
    """
    if not text.isprintable() or not _CHANGED_BY_READING.isdisjoint(text):
        return '"'
    stays_text = isinstance(typed(Unquoted(text)), str)
    could_be_fence = "`" in text  # reading a file blanks Markdown's ``` lines
    if not stays_text or other_meaning(text) is not None or could_be_fence:
        return "'"
    return None
