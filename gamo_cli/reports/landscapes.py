"""The measures of landscapes as tables, and what they show in plain sentences."""

import math
from collections.abc import Sequence

from gamo_cli.landscapes.landscape import COUNTS, Estimate, Measured
from gamo_cli.reports.document import Part, Table
from gamo_cli.reports.estimates import MISSING
from gamo_cli.reports.plain_text import as_text, joined
from gamo_cli.support import limits
from gamo_cli.support.sequences import without_repeats

Landscapes = dict[str, Measured]  # those of one problem, by the name of the representation

LEGEND = (
    "A local optimum is better than all of its neighbours, and 'with ties' also counts the genomes that are only\n"
    "as good as their best one. A trap is one of those that is not a global optimum. Fitness-distance is near +1\n"
    "if better genomes lie nearer to the optimum. The basin share is how often steepest descent ends\n"
    "at a global one, and the mean end is the value at which it ends. Ranges are 95% intervals."
)

# By the measure.
_HEADINGS = {
    "local_optima": "local optima",
    "local_optima_with_ties": "with ties",
    "traps": "traps",
    "traps_met": "traps met",
    "basin_share": "basin share",
    "fitness_distance_correlation": "fitness-distance",
    "end_fitness": "mean end",
}
_MAIN_MEASURES = ("traps", "basin_share", "end_fitness")

_LARGEST_COUNT_IN_FULL = 1e6
_WIDEST_INTERVAL_SHOWN = 5  # its upper end, over the value
_LOWER_IS_BETTER = 1
_HIGHER_IS_BETTER = -1


def landscape_text(problems: dict[str, Landscapes]) -> str:
    """Return what gamo landscape prints, given the landscapes by the title of their problem."""
    tables = [Part(title, [full_table(landscapes)]) for title, landscapes in problems.items()]
    return as_text([Part("", [LEGEND]), *tables, Part("", sentences(problems))])


def full_table(landscapes: Landscapes) -> Table:
    """Return a table of every measure, with the notes on how they were found."""
    measures = list(_HEADINGS)
    if not any("traps_met" in landscape.measures for landscape in landscapes.values()):
        measures.remove("traps_met")  # only estimates have it
    return Table(_rows(landscapes, measures), text_columns=2, notes=_notes(landscapes))


def brief_table(landscapes: Landscapes) -> Table:
    """Return a table of the main measures."""
    return Table(_rows(landscapes, _MAIN_MEASURES), text_columns=2)


def _rows(landscapes: Landscapes, measures: Sequence[str]) -> list[list[str]]:
    rows = [["representation", "method", *(_HEADINGS[measure] for measure in measures)]]
    for name, landscape in landscapes.items():
        values = [_measure_text(landscape, measure, with_interval=True) for measure in measures]
        rows.append([name, landscape.method or MISSING, *values])
    return rows


def _notes(landscapes: Landscapes) -> list[str]:
    """Return each note once, after the names of the representations that have it."""
    names_by_note: dict[str, list[str]] = {}
    for name, landscape in landscapes.items():
        for note in landscape.notes:
            names_by_note.setdefault(note, []).append(name)
    return [f"{joined(names)}: {note}" for note, names in names_by_note.items()]


def _measure_text(landscape: Measured, measure: str, with_interval: bool = False) -> str:
    """Return a measure's value. For a count that is too uncertain to have one, return its lower bound."""
    value, low, high = landscape.measures.get(measure, Estimate())
    is_narrow = value and high and high <= _WIDEST_INTERVAL_SHOWN * value
    if measure in COUNTS and low is not None and not is_narrow:
        if low >= 1:
            return f"at least {_format_count(math.floor(low))}"
        return "0 found" if value == 0 else MISSING
    if value is None:
        return MISSING
    if with_interval and low is not None and high is not None and low < high:
        return f"{_format(measure, value)} ({_format(measure, low)} to {_format(measure, high)})"
    return _format(measure, value)


def _format(measure: str, value: float) -> str:
    """Return a number in the form that suits its measure."""
    if measure in COUNTS or measure == "traps_met":
        return _format_count(value)
    if measure == "basin_share":
        is_under_one_percent = value < 0.01 and value != 0
        return f"{100 * value:.2g}%" if is_under_one_percent else f"{value:.1%}"
    if measure == "end_fitness":
        return f"{value + 0:.5g}"  # adding 0 turns -0.0 into 0.0
    return f"{value:+.2f}"


def _format_count(count: float) -> str:
    """Return a count, which need not be whole if it is an estimate or a mean."""
    if count == math.inf:
        return "over 1e+300"
    if count >= _LARGEST_COUNT_IN_FULL:
        return f"{count:.3g}"
    decimals = 1 if count < 100 else 0
    return f"{round(count, decimals):,g}"


def sentences(problems: dict[str, Landscapes]) -> list[str]:
    """Return a paragraph for each problem, on which representations make it easiest."""
    paragraphs = []
    for title, landscapes in problems.items():
        measured = {name: landscape for name, landscape in landscapes.items() if landscape.method}
        paragraphs.append(_paragraph(title, measured))
    return paragraphs


def _paragraph(title: str, landscapes: Landscapes) -> str:
    if not landscapes:
        return f"On {title}, nothing could be measured."
    if len(landscapes) == 1:
        [(name, landscape)] = landscapes.items()
        traps = _measure_text(landscape, "traps")
        share = _measure_text(landscape, "basin_share")
        return f"On {title}, the count of traps under {name} is {traps}, and the basin share {share}."
    paragraph = f"On {title}, {_clause_on_traps(landscapes)}."
    if on_descents := _sentence_on_descents(landscapes):
        return f"{paragraph} {on_descents}"
    if _all_tie(landscapes, "traps") and _all_tie(landscapes, "traps_met"):
        return f"{paragraph} More --descents might, or a genome of at most {limits.EXACT_LANDSCAPE_BITS} bits."
    return paragraph


def _clause_on_traps(landscapes: Landscapes) -> str:
    if leaders := _clear_leaders(landscapes, "traps", _LOWER_IS_BETTER):
        leave = "leaves" if len(leaders) == 1 else "leave"
        return f"{joined(leaders)} {leave} the fewest traps ({_scores(landscapes, leaders, 'traps')})"
    if _all_tie(landscapes, "traps") and all(landscape.is_exact for landscape in landscapes.values()):
        first = next(iter(landscapes.values()))
        return f"every code leaves as many traps ({_measure_text(first, 'traps')})"
    if leaders := _clear_leaders(landscapes, "traps_met", _LOWER_IS_BETTER):
        scores = _scores(landscapes, leaders, "traps_met")
        return f"descents met the fewest different traps under {joined(leaders)} ({scores})"
    return "the counts of traps do not tell the codes apart"


def _sentence_on_descents(landscapes: Landscapes) -> str | None:
    """Return a sentence on where steepest descent does best, or None if that is not clear."""
    if leaders := _clear_leaders(landscapes, "basin_share", _HIGHER_IS_BETTER):
        scores = _scores(landscapes, leaders, "basin_share")
        return f"Descent finds the best point most often under {joined(leaders)} ({scores})."
    problems_sign = next(iter(landscapes.values())).sign
    if leaders := _clear_leaders(landscapes, "end_fitness", problems_sign):
        return f"Descent ends best under {joined(leaders)} ({_scores(landscapes, leaders, 'end_fitness')})."
    return None


def _clear_leaders(landscapes: Landscapes, measure: str, sign: int) -> list[str]:
    """Return the unbeaten on a measure, but none if it does not tell the representations apart."""
    unbeaten = _unbeaten(landscapes, measure, sign)
    return unbeaten if len(unbeaten) < len(landscapes) else []


def _all_tie(landscapes: Landscapes, count: str) -> bool:
    """Return whether a count is known for every representation, and none has clearly fewer than another."""
    return len(_unbeaten(landscapes, count, _LOWER_IS_BETTER)) == len(landscapes)


def _unbeaten(landscapes: Landscapes, measure: str, sign: int) -> list[str]:
    """Return the names that no other clearly beats, or none if some value is not known.

    A value times `sign` is a cost, so lower is better.
    """
    lowest_costs = {}
    highest_costs = {}
    for name, landscape in landscapes.items():
        value, low, high = landscape.measures.get(measure, Estimate())
        if low is not None:
            ends = [low, math.inf if high is None else high]
        elif value is not None and math.isfinite(value):
            ends = [value, value]
        else:
            return []
        lowest_costs[name], highest_costs[name] = sorted(sign * end for end in ends)
    to_beat = min(highest_costs.values())
    return [name for name, cost in lowest_costs.items() if cost <= to_beat or math.isclose(cost, to_beat, rel_tol=1e-9)]


def _scores(landscapes: Landscapes, leaders: list[str], measure: str) -> str:
    """Return the leaders' values against the others', as in "0, against 3 for sb and 5 for ubl"."""
    texts = {name: _measure_text(landscape, measure) for name, landscape in landscapes.items()}
    leading = without_repeats([texts[name] for name in leaders])
    others = [f"{text} for {name}" for name, text in texts.items() if name not in leaders]
    return f"{joined(leading)}, against {joined(others)}"
