"""The measures of landscapes as a table, and in plain sentences."""

import math

from gamo_cli.landscapes.landscape import COUNTS, Estimate, Measured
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
_IN_BRIEF = ("traps", "basin_share", "end_fitness")
_COUNTS = (*COUNTS, "traps_met")
_WIDEST_RANGE_SHOWN = 5  # its upper end, over the value
LEGEND = (
    "A local optimum is better than all of its neighbours, and 'with ties' also counts the genomes that are only\n"
    "as good as their best one. A trap is one of those that is not a global optimum. Fitness-distance is near +1\n"
    "if better genomes lie nearer to the optimum. The basin share is how often steepest descent ends\n"
    "at a global one, and the mean end is the value at which it ends. Ranges are 95% intervals."
)

Named = dict[str, Measured]  # a problem's, by the name of the representation


def _number(measure: str, value: float) -> str:
    if measure in _COUNTS and value >= 1e6:
        return "over 1e+300" if value == math.inf else f"{value:.3g}"
    if measure in _COUNTS:
        return f"{round(value, 1 if value < 100 else 0):,g}"
    if measure == "basin_share":
        return f"{value:.1%}" if value >= 0.01 or value == 0 else f"{100 * value:.2g}%"
    return f"{value + 0:.5g}" if measure == "end_fitness" else f"{value:+.2f}"


def shown(landscape: Measured, measure: str, with_interval: bool = False) -> str:
    value, low, high = landscape.measures.get(measure, Estimate())
    if low is not None and measure in COUNTS and not (value and high and high <= _WIDEST_RANGE_SHOWN * value):
        return f"at least {_number(measure, math.floor(low))}" if low >= 1 else "0 found" if value == 0 else "-"
    if value is None:
        return "-"
    if with_interval and low is not None and high is not None and low < high:
        return f"{_number(measure, value)} ({_number(measure, low)} to {_number(measure, high)})"
    return _number(measure, value)


def landscape_text(problems: dict[str, Named]) -> str:
    parts = [LEGEND]
    for title, landscapes in problems.items():
        table = aligned(measure_rows(landscapes), text_columns=2, indent=2)
        parts.append("\n  ".join([f"{title}\n{table}", *note_lines(landscapes)]))
    return "\n\n".join([*parts, "\n".join(sentences(problems))])


def measure_rows(landscapes: Named, is_brief: bool = False) -> list[list[str]]:
    is_met = any("traps_met" in own.measures for own in landscapes.values())
    keys = [key for key in (_IN_BRIEF if is_brief else _HEADINGS) if key != "traps_met" or is_met]
    rows = [[name, own.method or "-", *(shown(own, key, True) for key in keys)] for name, own in landscapes.items()]
    return [["representation", "method", *(_HEADINGS[key] for key in keys)], *rows]


def note_lines(landscapes: Named) -> list[str]:
    notes: dict[str, list[str]] = {}
    for name, landscape in landscapes.items():
        for note in landscape.notes:
            notes.setdefault(note, []).append(name)
    return [f"{joined(names)}: {note}" for note, names in notes.items()]


def sentences(problems: dict[str, Named]) -> list[str]:
    return [
        _sentence(title, {name: own for name, own in landscapes.items() if own.method})
        for title, landscapes in problems.items()
    ]


def _sentence(title: str, landscapes: Named) -> str:
    if not landscapes:
        return f"On {title}, nothing could be measured."
    if len(landscapes) == 1:
        [(name, own)] = landscapes.items()
        traps, share = shown(own, "traps"), shown(own, "basin_share")
        return f"On {title}, the count of traps under {name} is {traps}, and the basin share {share}."
    sign = next(iter(landscapes.values())).sign
    senses = {"traps": 1, "traps_met": 1, "basin_share": -1, "end_fitness": sign}
    fewest, met, widest, lowest = (_leaders(landscapes, *pair) for pair in senses.items())
    if fewest and len(fewest) < len(landscapes):
        scores = _scores(landscapes, fewest, "traps")
        first = f"{joined(fewest)} leave{'s' * (len(fewest) == 1)} the fewest traps ({scores})"
    elif fewest and all(own.method == "exact" for own in landscapes.values()):
        first = f"every code leaves as many traps ({shown(landscapes[fewest[0]], 'traps')})"
    elif met and len(met) < len(landscapes):
        first = f"descents met the fewest different traps under {joined(met)} ({_scores(landscapes, met, 'traps_met')})"
    else:
        first = "the counts of traps do not tell the codes apart"
    for leaders, measure, verb in (
        (widest, "basin_share", "finds the best point most often"),
        (lowest, "end_fitness", "ends best"),
    ):
        if leaders and len(leaders) < len(landscapes):
            scores = _scores(landscapes, leaders, measure)
            return f"On {title}, {first}. Descent {verb} under {joined(leaders)} ({scores})."
    if len(met) == len(fewest) == len(landscapes):
        return f"On {title}, {first}. More --descents might, or a genome of at most {limits.EXACT_LANDSCAPE_BITS} bits."
    return f"On {title}, {first}."


def _leaders(landscapes: Named, measure: str, sign: int) -> list[str]:
    """Those that no other clearly beats, where lower times `sign` is better. Empty if some value is not known."""
    ranges = {}
    for name, landscape in landscapes.items():
        value, low, high = landscape.measures.get(measure, Estimate())
        if low is not None:
            ranges[name] = sorted([sign * low, sign * (math.inf if high is None else high)])
        elif value is not None and math.isfinite(value):
            ranges[name] = [sign * value, sign * value]
        else:
            return []
    best = min(high for _, high in ranges.values())
    return [name for name, (low, _) in ranges.items() if low <= best or math.isclose(low, best, rel_tol=1e-9)]


def _scores(landscapes: Named, leaders: list[str], measure: str) -> str:
    others = [f"{shown(own, measure)} for {name}" for name, own in landscapes.items() if name not in leaders]
    ours = dict.fromkeys(shown(landscapes[name], measure) for name in leaders)
    return f"{joined(list(ours))}, against {joined(others)}"
