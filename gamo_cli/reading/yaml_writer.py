"""Writing YAML that reads back the same, in gamo and elsewhere."""

from typing import Any

import yaml

from gamo_cli.reading.values import Unquoted, typed


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        """PyYAML quotes what YAML 1.1 would take for a number. This adds YAML 1.2's, such as 1e5."""
        style = None if isinstance(typed(Unquoted(text)), str) else "'"
        return self.represent_scalar("tag:yaml.org,2002:str", text, style)


_Dumper.add_representer(str, _Dumper.represent_text)


def yaml_text(config: dict[str, Any]) -> str:
    return yaml.dump(config, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True)


def yaml_line(entry: dict[str, Any]) -> str:
    return yaml.dump(entry, Dumper=_Dumper, sort_keys=False, default_flow_style=True, allow_unicode=True, width=10**6)[
        :-1
    ]
