"""How to repeat what a page shows."""

from gamo_cli.reports.page.parts import Listing, Part
from gamo_cli.storage.manifest import StoredSections

_LONGEST_CONFIG = 100_000


def repeating_part(opening: str, commands: list[str], experiment: StoredSections) -> Part:
    entries = [*experiment.algorithms, *experiment.problems, *experiment.representations]
    has_files = any({"function", "class", "table", "schedule"} & set(entry.keys) for entry in entries)
    needs = "Any Python or table file that the config names must lie where it says. This page does not hold them."
    return Part("", [opening, Listing("\n".join(commands)), needs * has_files])


def config_part(name: str, text: str) -> Part:
    rest = "# The rest is too long for this page." * (len(text) > _LONGEST_CONFIG)
    return Part(name, [Listing("\n".join([text[:_LONGEST_CONFIG], rest]).strip())], is_folded=True)
