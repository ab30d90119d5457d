"""Intervals, rank tests and comparisons: tables in, tables out.

All values here are costs: lower is better, and a run that failed costs infinity. Nothing here knows an algorithm or
a code by name, and nothing here words a result, which reports/ does.

From a folder's tables to its rankings, in reading order:

    groups.py      splits a table into groups (an algorithm on a problem) of series (a representation)
    families.py    joins the series that are tables drawn from swept seeds
    kinds.py       asks the registries what a stored algorithm, problem or representation is
    tuned.py       what is particular to a folder that gamo tune wrote
    noise.py       what the folder shows of a problem's noise
    treatments.py  gathers the costs of each thing that is ranked
    metrics.py     chooses the metric of each group. A new rule for that goes here
    pairs.py       tests two treatments, and says what was found
    comparison.py  `rankings_in`: the representations of each group, ranked and tested
    study.py       from those rankings, the ones of algorithms and settings, and the one over all problems

The arithmetic, which knows only arrays:

    ranks.py       ranks several samples together, on one problem or on several
    rank_tests.py  tests two samples of runs
    mean_tests.py  tests two means, where no runs were saved
    noisy_tests.py tests retested runs, by ranks that their means bear out
    friedman.py    tests ranks across problems

averages.py stands apart: it averages a table over a swept parameter, for figures.
"""
