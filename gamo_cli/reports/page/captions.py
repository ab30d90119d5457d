"""The figures that a page shows, in its order, each with a heading and a caption on how to read it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PageFigure:
    """The words that go with a figure."""

    name: str  # as figures/ calls it, which is also the stem of its files
    heading: str
    caption: str


RUN_FIGURES = [
    PageFigure(
        "retested_fitness",
        "What the answers are worth",
        "The mean of fresh calls at each run's answer, with its 95% interval. Go by this: the problem is noisy, so "
        "the curves of fitness below also show how lucky each search was.",
    ),
    PageFigure(
        "fitness",
        "Fitness as the search goes on",
        "The curves show the mean fitness as the search goes on. Below each panel is the measure that its verdict "
        "rests on, close up and on a scale of its own. Bands and bars are 95% intervals.",
    ),
    PageFigure(
        "critical_difference",
        "Ranks over all the problems",
        "Each mean rank over the problems. A bar joins those that the test does not tell apart.",
    ),
    PageFigure(
        "distribution", "How much the runs vary", "A box holds the middle half of the runs, and its line is the median."
    ),
    PageFigure(
        "ecdf", "How soon runs reach the optimum", "The share of all runs that have reached it by each evaluation."
    ),
    PageFigure(
        "distance_to_optimum", "The gap to the optimum", "The mean gap, on a log scale that shows late differences."
    ),
    PageFigure("at_optimum", "Runs at the optimum", "The share of runs that are at the optimum at each moment."),
    PageFigure("solved_share", "Subproblems solved", "The share of the variables that are at their best value."),
    PageFigure(
        "feasible", "Runs at a feasible point", "The means in the other figures leave out runs that are not at one."
    ),
    PageFigure("online", "Online performance", "The mean of every value that a run evaluated, with its 95% interval."),
]

LANDSCAPE_FIGURES = [
    PageFigure(
        "landscape_ends", "Where descents end", "The values at which steepest descent ends, from random starts."
    ),
    PageFigure(
        "landscape_optima", "Where the traps lie", "The local optima that each representation leaves in the problem."
    ),
]
