"""What a manifest says that the tables do not. A figure does without it if it is missing."""

from typing import NamedTuple

from gamo_cli.storage.manifest import Manifest


class Recorded(NamedTuple):
    """Both are by label."""

    kinds: dict[str, str]
    switches: dict[str, list[int]]  # the last generation of each stage of a schedule


def chosen_algorithms(manifest: Manifest) -> dict[str, str]:
    """Return the title of the algorithm that a tuning chose, by the name of each representation or family."""
    if manifest.tuning_answer is None:
        return {}
    return {
        name: algorithm.label or algorithm.name or (algorithm.user_class or "").rpartition(":")[2]
        for name, algorithm in manifest.tuning_answer.best.items()
    }


def recorded_in(manifest: Manifest) -> Recorded:
    recorded = Recorded({}, {})
    for stored in manifest.experiment.representations:
        recorded.kinds[stored.label] = stored.name
        recorded.switches[stored.label] = [stage.until for stage in stored.stages if stage.until is not None]
    return recorded
