"""A tuning in words: what it will cost, and its answer on one screen."""

import re
import textwrap
from typing import Any

from gamo_cli.algorithms import Algorithm
from gamo_cli.jobs.planning import Workload, time_estimate
from gamo_cli.reports.conclusions import on_any_grid, on_draws
from gamo_cli.reports.plain_text import aligned, joined
from gamo_cli.reports.verdicts import against_chance, finding, listed, mean_text, metric_name, verdict
from gamo_cli.statistics.groups import Group, named
from gamo_cli.statistics.treatments import HITTING_TIME, Treatment
from gamo_cli.storage.manifest import (
    TuningAnswer,
)
from gamo_cli.support.html_tables import html_table, html_text
from gamo_cli.tuning.answer import TuningResult
from gamo_cli.tuning.study import Tuner

_WIDTH = 110
_MOST_LINES = 33  # the command adds a few
_LEAST_LINES_OF_A_PART = 3


def settings_of(algorithm: Algorithm) -> str:
    settings = {key: own for key, own in algorithm.parameters().items() if key not in algorithm.idle_keys()}
    words = named({key: str(own).lower() if isinstance(own, bool) else own for key, own in settings.items()})
    return f"{algorithm.title} at {joined(words)}" if words else algorithm.title


def searched(tuner: Tuner) -> list[str]:
    """A line for each algorithm."""
    spaces = {space.number: space for own in reversed(tuner.contenders) for space in own.spaces}
    return [
        f"{space.bases[0].title}: {'; '.join(space.described) or _why_nothing(space.bases[0])}."
        for _, space in sorted(spaces.items())
    ]


def _why_nothing(algorithm: Algorithm) -> str:
    advice = ", since no field that the config leaves out has a Range" * algorithm.keyed
    return f"nothing is left to choose{advice}"


def cost_text(tuner: Tuner, loads: tuple[Workload, Workload], workers: int) -> str:
    tuning = tuner.runs * sum(own.race.has_choice for own in tuner.contenders)
    evaluations = (tuning + tuner.fresh_runs) * tuner.evaluations
    return (
        f"{tuning:,} runs of tuning and {tuner.fresh_runs:,} fresh runs make {evaluations:,} evaluations: "
        f"{time_estimate(loads, workers)}. To make that cheaper, lower --tuning-runs (to {tuner.least_runs} at the "
        "least) and --runs, or name fewer algorithms or representations."
        + " A slow function is called once for each point, so fewer bits for its variables can save the most."
        * loads[1].is_upper_bound
    )


def plan_text(tuner: Tuner, workers: int) -> str:
    lines = [f"Ranges for {listed([own.name for own in tuner.contenders])}", *_wrapped(searched(tuner), "  "), ""]
    return "\n".join([*lines, *_wrapped([cost_text(tuner, tuner.workloads(), workers)])])


def answer_parts(tuner: Tuner, answer: TuningResult) -> dict[str, Any]:
    """As the manifest keeps them."""
    ranking, runs = answer.ranking, tuner.experiment.settings.runs
    metric = "rank" if answer.is_by_rank else metric_name(ranking)
    problems = listed([_in_a_list(own.group) for own in answer.rankings])
    if len(answer.rankings) > 1 and not answer.is_by_rank:
        problems = re.sub(r", alignment \w+", "", ranking.group.problem) + ", under both alignments"
    problems = f"the problem{'s' * answer.is_by_rank} {problems}"
    of_each = " of each" * (len(answer.rankings) > 1 or tuner.has_families)
    heading = f"The mean {metric} of {runs:,} fresh runs{of_each}, with 95% intervals."
    heading += " A run's rank on its problem goes from 0 to 100." * answer.is_by_rank
    heading += (
        f" {'Lower' if ranking.sign == 1 else 'Higher'} is better, and the order is by whose runs win most often."
    )

    def mean(own: Treatment) -> str:
        share = f" ({own.mean.successes / own.mean.runs:.0%})" * bool(own.mean.successes < own.mean.runs)
        return mean_text(ranking, own) + share

    table = [["representation", "algorithm", "tuned", "defaults", "random search"]]
    for treatment in ranking.treatments:
        place = answer.place_of(treatment)
        means = [mean(own[place]) for own in answer.treatments.values()]
        table.append([treatment.name, tuner.contenders[place].best.algorithm.title, *means])
    if any("%)" in cell for row in table for cell in row[2:]):
        success = "reached the optimum" if ranking.metric == HITTING_TIME else "found a feasible point"
        heading += f" Where only some runs {success}, the mean is of those, and their share is in brackets."
    claim = verdict(ranking).replace(metric_name(ranking), metric, 1)
    limits = [on_draws(ranking.treatments), on_any_grid(answer.rankings)] if ranking.pairs else []
    return {
        "verdict": claim,
        "scope": " ".join(filter(None, [f"This holds for {tuner.evaluations:,} evaluations on {problems}.", *limits])),
        "remarks": _remarks(tuner, answer),
        "heading": heading,
        "table": table,
        "effort": f"Each representation had {tuner.runs:,} runs of tuning, over these ranges",
        "searched": searched(tuner),
    }


def _in_a_list(group: Group) -> str:
    """Its problem, with what was swept in brackets, since commas part the list."""
    label = str(group.keys["problem"])
    return label + re.sub(r", (.*)", r" (\1)", group.problem.removeprefix(label))


def _remarks(tuner: Tuner, answer: TuningResult) -> list[str]:
    contender = tuner.contenders[answer.winner]
    best, gain = contender.best, answer.over_defaults
    table = " It names the family's first table, since which one is best is luck." * (len(contender.members) > 1)
    remarks = [f"best.yaml holds {contender.name} with {settings_of(best.algorithm)}.{table}"]
    chance = f"It {against_chance(answer.over_chance).format('random search')}"
    chance += f" ({answer.over_chance.difference.size} effect)." if answer.over_chance.verdict == "better" else "."
    if best.name == contender.defaults.name:
        remarks.append(f"Tuning gained nothing over that algorithm's defaults. {chance}")
    else:
        found = finding(gain.renamed("this setting", "the defaults"))
        remarks.append(
            f"Tuning {'helped' if gain.verdict == 'better' else 'gained nothing that shows'}: {found}. {chance}"
        )
    if edges := best.edges():
        remarks.append(
            f"The best lies at an edge of its range in {joined(edges)}. To look further, sweep values in the config."
        )
    return remarks


def answer_text(parts: TuningAnswer) -> str:
    """The answer comes last, where the eye lands. If the screen is too short, the ranges and then the table are cut."""
    closing = _wrapped([f"{parts.verdict} {parts.scope}", *parts.remarks])
    ranges, table = _wrapped(parts.searched, "  "), aligned(parts.table, text_columns=2, indent=2).split("\n")
    heading = _wrapped([parts.heading])
    for lines, file in ((ranges, "tuning.csv"), (table, "ranking.csv")):
        excess = len(closing) + len(ranges) + len(table) + len(heading) + 3 - _MOST_LINES
        if excess > 0 and len(lines) > _LEAST_LINES_OF_A_PART + 1:
            lines[max(len(lines) - excess - 1, _LEAST_LINES_OF_A_PART) :] = [f"  The rest is in {file}."]
    return "\n".join([parts.effort, *ranges, "", *heading, *table, "", *closing])


def answer_html(parts: TuningAnswer) -> str:
    sentences = [f"{parts.verdict} {parts.scope}", *parts.remarks]
    return html_table(parts.heading, parts.table) + "".join(map(html_text, sentences))


def _wrapped(sentences: list[str], indent: str = "") -> list[str]:
    wrapper = textwrap.TextWrapper(_WIDTH, indent, 2 * indent, break_long_words=False, break_on_hyphens=False)
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]
