"""What a manifest says that the tables do not. A figure does without it if it is missing."""

import contextlib
from typing import Any, NamedTuple

from gamo_cli.storage.manifest import Manifest


class Recorded(NamedTuple):
    """Both are by label."""

    kinds: dict[str, str]
    switches: dict[str, list[int]]  # the last generation of each stage of a schedule


def tuning_in(manifest: Manifest) -> dict[str, Any]:
    """Empty unless the results are a tuning's."""
    with contextlib.suppress(LookupError, TypeError, ValueError):
        return dict(manifest["experiment"]["tuning"])
    return {}


def chosen_algorithms(manifest: Manifest) -> dict[str, str]:
    """A tuning's, by the name of each representation or family."""
    with contextlib.suppress(LookupError, TypeError, AttributeError):
        return {
            name: own.get("label") or own.get("name") or own["class"].rpartition(":")[2]
            for name, own in manifest["tuning"]["best"].items()
        }
    return {}


def recorded_in(manifest: Manifest) -> Recorded:
    recorded = Recorded({}, {})
    with contextlib.suppress(LookupError, TypeError, ValueError, AttributeError):
        for entry in manifest["experiment"]["representations"]:
            label = entry["label"]
            recorded.kinds[label] = str(entry.get("name"))
            recorded.switches[label] = [int(stage["until"]) for stage in entry.get("schedule", ()) if "until" in stage]
    return recorded
