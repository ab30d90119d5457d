"""What is particular to the tables that gamo tune writes.

They hold three groups on each problem: every representation at its best setting, at the defaults of the same
algorithm, and under random search. The tuning's verdict is on the first. An outside optimiser that ran beside those
has a group at its best settings, under its own label, and one at its defaults if it had anything to choose.
"""

from gamo_cli.statistics.families import families_of
from gamo_cli.statistics.groups import Group
from gamo_cli.storage.manifest import Manifest, StoredDefinition

# What the algorithm column says. Random search keeps its own name there.
TUNED = "tuned"
DEFAULTS = "defaults"


def is_tuned(group: Group, manifest: Manifest) -> bool:
    """Return whether the group is a tuning's runs at the best settings. A user may use the same label elsewhere."""
    return manifest.tuning_request is not None and group.keys["algorithm"] == TUNED


def is_finalist(group: Group, manifest: Manifest) -> bool:
    """Return whether the group is among those that a tuning's verdict is on: the tuned runs, or an optimiser's."""
    request = manifest.tuning_request
    return request is not None and group.keys["algorithm"] in (TUNED, *request.outside)


def defaults_label_of(optimiser: str) -> str:
    """Return what the algorithm column says of an outside optimiser at its defaults."""
    return f"{optimiser} at its {DEFAULTS}"


def outside_optimiser_of(group: Group, manifest: Manifest) -> str | None:
    """Return the label of the outside optimiser whose fresh runs the group is, or None if it is another group."""
    optimisers = manifest.tuning_request.outside if manifest.tuning_request else []
    return next((label for label in optimisers if group.keys["algorithm"] in (label, defaults_label_of(label))), None)


def chosen_algorithms(group: Group, manifest: Manifest) -> dict[str, StoredDefinition]:
    """Return the algorithm that a tuning chose for each of the group's series, by the series' name.

    There are none for random search, and none if the folder is not that of a finished tuning.
    """
    if manifest.tuning_answer is None or group.keys["algorithm"] not in (TUNED, DEFAULTS):
        return {}
    best = manifest.tuning_answer.best
    chosen: dict[str, StoredDefinition] = {}
    for family in families_of(group.series):
        if family.short_name in best:
            chosen |= {series.name: best[family.short_name] for series in family.members}
    return chosen
