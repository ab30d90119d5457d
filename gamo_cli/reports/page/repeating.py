"""How to repeat what a page shows."""

from gamo_cli.reports.document import Content, Listing, Part
from gamo_cli.storage.manifest import StoredSections

_LONGEST_CONFIG = 100_000  # characters
_KEYS_THAT_MAY_NAME_A_FILE = {"function", "class", "table", "schedule"}


def commands_part(opening: str, commands: list[str], experiment: StoredSections) -> Part:
    """Return the commands that repeat an experiment, after an `opening` paragraph on where to give them."""
    contents: list[Content] = [opening, Listing("\n".join(commands))]
    definitions = [*experiment.algorithms, *experiment.problems, *experiment.representations]
    if any(_KEYS_THAT_MAY_NAME_A_FILE.intersection(definition.keys) for definition in definitions):
        contents.append(
            "Any Python or table file that the config names must lie where it says. This page does not hold them."
        )
    return Part("", contents)


def config_part(file_name: str, text: str) -> Part:
    """Return a config, folded under the name of its file."""
    if len(text) > _LONGEST_CONFIG:
        text = f"{text[:_LONGEST_CONFIG]}\n# The rest is too long for this page."
    return Part(file_name, [Listing(text.strip())], is_folded=True)
