"""Each figure's heading, and how to read it. They are by name, in the order of the page."""

CAPTIONS = {
    "fitness": (
        "Fitness as the search goes on",
        "The curves show the mean fitness as the search goes on. Below each panel is the measure that its verdict "
        "rests on, close up and on a scale of its own. Bands and bars are 95% intervals.",
    ),
    "critical_difference": (
        "Ranks over all the problems",
        "Each mean rank over the problems. A bar joins those that the test does not tell apart.",
    ),
    "distribution": ("How much the runs vary", "A box holds the middle half of the runs, and its line is the median."),
    "ecdf": ("How soon runs reach the optimum", "The share of all runs that have reached it by each evaluation."),
    "distance_to_optimum": ("The gap to the optimum", "The mean gap, on a log scale that shows late differences."),
    "at_optimum": ("Runs at the optimum", "The share of runs that are at the optimum at each moment."),
    "solved_share": ("Subproblems solved", "The share of the variables that are at their best value."),
    "feasible": ("Runs at a feasible point", "The means in the other figures leave out runs that are not at one."),
    "online": ("Online performance", "The mean of every value that a run evaluated, with its 95% interval."),
    "landscape_ends": ("Where descents end", "The values at which steepest descent ends, from random starts."),
    "landscape_optima": ("Where the traps lie", "The local optima that each representation leaves in the problem."),
}
