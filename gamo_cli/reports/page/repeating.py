"""How to repeat what a page shows."""

from typing import Any

from gamo_cli.reports.page.parts import Listing, Part

_LONGEST_CONFIG = 100_000


def repeating_part(opening: str, commands: list[str], experiment: dict[str, Any]) -> Part:
    entries = [entry for key in ("algorithm", "problem", "representations") for entry in experiment.get(key, [])]
    has_files = any({"function", "class", "table", "schedule"} & set(entry) for entry in entries)
    needs = "Any Python or table file that the config names must lie where it says. This page does not hold them."
    return Part("", [opening, Listing("\n".join(commands)), needs * has_files])


def config_part(name: str, text: str) -> Part:
    rest = "# The rest is too long for this page." * (len(text) > _LONGEST_CONFIG)
    return Part(name, [Listing("\n".join([text[:_LONGEST_CONFIG], rest]).strip())], is_folded=True)
