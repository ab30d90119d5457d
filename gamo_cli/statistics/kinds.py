"""What a group's algorithm and problem and a series' representation are, as their kinds in the registries tell.

The tables know each only by its label, and the manifest says which kind that stands for. If the manifest is lost, a
label is taken for the name of a kind, which it is unless the user chose it.
"""

from gamo_cli.algorithms import ALGORITHMS
from gamo_cli.experiments.sections import PROBLEMS
from gamo_cli.problems import Problem
from gamo_cli.representations import REPRESENTATIONS
from gamo_cli.statistics.groups import Group, Series
from gamo_cli.statistics.tuned import chosen_algorithms, outside_optimiser_of
from gamo_cli.storage.manifest import Manifest, StoredDefinition, StoredRepresentation, StoredStage, labelled


def is_baseline(group: Group, manifest: Manifest) -> bool:
    """Return whether the group's algorithm is one that the others are held to, as random search is."""
    kinds = ALGORITHMS.named()
    algorithms = _stored_algorithms(group, manifest)
    return any(algorithm.name in kinds and kinds[algorithm.name].is_baseline for algorithm in algorithms)


def problem_kind(group: Group, manifest: Manifest) -> type[Problem] | None:
    """Return the kind of the group's problem, or None for the user's function."""
    stored = labelled(manifest.experiment.problems, group.problem_label)
    return PROBLEMS.named().get(stored[0].name if stored else group.problem_label)


def mutation_step(group: Group, series: Series, manifest: Manifest, if_unknown: str) -> str | None:
    """Return the step by which the group's algorithm mutates a variable, if the series has no encoding.

    It is None under a code, and for an algorithm that makes its own moves. It is `if_unknown` if the manifest is lost.
    """
    entries = labelled(manifest.experiment.representations, series.representation)
    kind = REPRESENTATIONS.named().get(entries[0].name if entries else series.representation)
    if kind is None or kind.is_encoding:
        return None

    chosen = chosen_algorithms(group, manifest).get(series.name)
    algorithms = [chosen] if chosen else _stored_algorithms(group, manifest)
    if any(map(_makes_own_moves, algorithms)):
        return None

    stored_step = entries[0].keys.get("step") if entries else if_unknown
    step: str | None = series.keys.get("step") or stored_step
    return step


def is_drawn(series: Series, manifest: Manifest) -> bool:
    """Return whether the series' table was drawn by chance, so that another seed would give another."""
    bits = series.rows["bits"].iloc[0]
    return _is_drawn_at(_stored_representation(series, manifest), bits)


def _stored_algorithms(group: Group, manifest: Manifest) -> list[StoredDefinition]:
    """Return the entries that have the group's label: several if they are a sweep."""
    optimiser = outside_optimiser_of(group, manifest)
    if optimiser is not None:
        return [entry for entry in labelled(manifest.experiment.algorithms, optimiser) if entry.function]
    label = group.keys["algorithm"]
    # In a tuning's tables the other labels are gamo's, and stand for no entry of the config.
    entries = [] if manifest.tuning_request else labelled(manifest.experiment.algorithms, label)
    return entries or [StoredDefinition.model_validate({"name": label})]


def _makes_own_moves(algorithm: StoredDefinition) -> bool:
    if algorithm.user_class or algorithm.function:
        return True
    kind = ALGORITHMS.named().get(algorithm.name)
    return kind is not None and kind.makes_own_moves


def _stored_representation(series: Series, manifest: Manifest) -> StoredRepresentation:
    """Return the first entry with the series' label, and with its seed if seeds are swept."""
    entries = labelled(manifest.experiment.representations, series.representation)
    if not entries:
        return StoredRepresentation.model_validate({"name": series.representation})
    if "seed" in series.keys:
        for entry in entries:
            if entry.keys.get("seed") == series.keys["seed"]:
                return entry
    return entries[0]


def _is_drawn_at(entry: StoredRepresentation, bits: int) -> bool:
    if entry.stages:
        return any(_is_drawn_at(stage.use, bits) or _is_redrawn(stage) for stage in entry.stages)
    kind = REPRESENTATIONS.named().get(entry.name)
    return kind is not None and kind.is_drawn(bits, has_seed="seed" in entry.keys)


def _is_redrawn(stage: StoredStage) -> bool:
    """Return whether a schedule's stage goes through a series of drawn codes, which all runs share."""
    if stage.every is None:
        return False
    kind = REPRESENTATIONS.named().get(stage.use.name)
    if kind is None:
        return True
    parameters = {key: value for key, value in stage.use.keys.items() if key in kind.model_fields}
    return not kind.model_construct(**parameters).has_shifts_per_run
