"""Writing YAML that reads back the same, in gamo and elsewhere."""

from typing import Any

import yaml

from gamo_cli.reading.values import Unquoted, other_meaning, typed

_TIDIED = frozenset("“”„‘’\u2212")  # reading a file changes these, and some that do not print


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        """PyYAML quotes what YAML 1.1 would take for a number. This adds YAML 1.2's, and what gamo would warn of."""
        is_plain = isinstance(typed(Unquoted(text)), str) and not other_meaning(text) and "`" not in text
        needs_escapes = not text.isprintable() or not _TIDIED.isdisjoint(text)
        return self.represent_scalar("tag:yaml.org,2002:str", text, '"' if needs_escapes else None if is_plain else "'")

    def write_double_quoted(self, text: str, split: bool = True) -> None:
        self.allow_unicode = False
        super().write_double_quoted(text, split)
        self.allow_unicode = True


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_multi_representer(str, _Dumper.represent_text)


def yaml_text(config: dict[str, Any]) -> str:
    return yaml.dump(config, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True)


def yaml_line(entry: dict[str, Any]) -> str:
    return yaml.dump(entry, Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True, width=10**6)[
        :-1
    ]
