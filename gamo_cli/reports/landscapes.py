"""The measures of landscapes as a table, and in plain sentences."""

import math

from gamo_cli.experiments.landscapes.terrain import COUNTS, Estimate, Terrain
from gamo_cli.reports.plain_text import aligned, joined
from gamo_cli.support import limits

_HEADINGS = {
    "local_optima": "local optima",
    "local_optima_with_ties": "with ties",
    "traps": "traps",
    "traps_met": "traps met",
    "basin_share": "basin share",
    "fitness_distance_correlation": "fitness-distance",
    "end_fitness": "mean end",
}
_COUNTS = (*COUNTS, "traps_met")
_WIDEST_RANGE_SHOWN = 5  # its upper end, over the value
_LEGEND = (
    "A trap is a local optimum that is not a global one. The basin share is how often steepest descent ends\n"
    "at a global one, and the mean end is the value at which it ends. Ranges are 95% intervals."
)

Named = dict[str, Terrain]  # a problem's, by the name of the representation


def _number(measure: str, value: float) -> str:
    if measure in _COUNTS and value >= 1e6:
        return "over 1e+300" if value == math.inf else f"{value:.3g}"
    if measure in _COUNTS:
        return f"{round(value, 1 if value < 100 else 0):,g}"
    if measure == "basin_share":
        return f"{value:.1%}" if value >= 0.01 or value == 0 else f"{100 * value:.2g}%"
    return f"{value + 0:.5g}" if measure == "end_fitness" else f"{value:+.2f}"


def shown(terrain: Terrain, measure: str, with_interval: bool = False) -> str:
    value, low, high = terrain.measures.get(measure, Estimate())
    if low is not None and measure in COUNTS and not (value and high and high <= _WIDEST_RANGE_SHOWN * value):
        return f"at least {_number(measure, math.floor(low))}" if low >= 1 else "-"
    if value is None:
        return "-"
    if with_interval and low is not None and high is not None and low < high:
        return f"{_number(measure, value)} ({_number(measure, low)} to {_number(measure, high)})"
    return _number(measure, value)


def landscape_text(problems: dict[str, Named]) -> str:
    parts = [_LEGEND]
    for title, terrains in problems.items():
        keys = [key for key in _HEADINGS if key != "traps_met" or any(key in own.measures for own in terrains.values())]
        rows = [[name, own.method or "-", *(shown(own, key, True) for key in keys)] for name, own in terrains.items()]
        table = aligned(
            [["representation", "method", *(_HEADINGS[key] for key in keys)], *rows], text_columns=2, indent=2
        )
        notes: dict[str, list[str]] = {}
        for name, terrain in terrains.items():
            for note in terrain.notes:
                notes.setdefault(note, []).append(name)
        parts.append("\n".join([title, table, *(f"  {joined(names)}: {note}" for note, names in notes.items())]))
    return "\n\n".join([*parts, "\n".join(sentences(problems))])


def sentences(problems: dict[str, Named]) -> list[str]:
    return [
        _sentence(title, {name: own for name, own in terrains.items() if own.method})
        for title, terrains in problems.items()
    ]


def _sentence(title: str, terrains: Named) -> str:
    if not terrains:
        return f"On {title}, nothing could be measured."
    if len(terrains) == 1:
        [(name, own)] = terrains.items()
        traps, share = shown(own, "traps"), shown(own, "basin_share")
        return f"On {title}, the count of traps under {name} is {traps}, and the basin share {share}."
    sign = next(iter(terrains.values())).problem.sign
    senses = {"traps": 1, "traps_met": 1, "basin_share": -1, "end_fitness": sign}
    fewest, met, widest, lowest = (_leaders(terrains, *pair) for pair in senses.items())
    if fewest and len(fewest) < len(terrains):
        first = (
            f"{joined(fewest)} leave{'s' * (len(fewest) == 1)} the fewest traps ({_scores(terrains, fewest, 'traps')})"
        )
    elif fewest and all(own.method == "exact" for own in terrains.values()):
        first = f"every code leaves as many traps ({shown(terrains[fewest[0]], 'traps')})"
    elif met and len(met) < len(terrains):
        first = f"descents met the fewest different traps under {joined(met)} ({_scores(terrains, met, 'traps_met')})"
    else:
        first = "the counts of traps do not tell the codes apart"
    for leaders, measure, verb in (
        (widest, "basin_share", "finds the best point most often"),
        (lowest, "end_fitness", "ends best"),
    ):
        if leaders and len(leaders) < len(terrains):
            return (
                f"On {title}, {first}. Descent {verb} under {joined(leaders)} ({_scores(terrains, leaders, measure)})."
            )
    if len(met) == len(fewest) == len(terrains):
        return f"On {title}, {first}. More --descents might, or a genome of at most {limits.EXACT_LANDSCAPE_BITS} bits."
    return f"On {title}, {first}."


def _leaders(terrains: Named, measure: str, sign: int) -> list[str]:
    """Those that no other clearly beats, where lower times `sign` is better. Empty if some value is not known."""
    ranges = {}
    for name, terrain in terrains.items():
        value, low, high = terrain.measures.get(measure, Estimate())
        if low is not None:
            ranges[name] = sorted([sign * low, sign * (math.inf if high is None else high)])
        elif value is not None and math.isfinite(value):
            ranges[name] = [sign * value, sign * value]
        else:
            return []
    best = min(high for _, high in ranges.values())
    return [name for name, (low, _) in ranges.items() if low <= best or math.isclose(low, best, rel_tol=1e-9)]


def _scores(terrains: Named, leaders: list[str], measure: str) -> str:
    others = [f"{shown(own, measure)} for {name}" for name, own in terrains.items() if name not in leaders]
    ours = dict.fromkeys(shown(terrains[name], measure) for name in leaders)
    return f"{joined(list(ours))}, against {joined(others)}"
