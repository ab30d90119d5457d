"""Finding the best algorithm and settings for each representation, and confirming them on fresh runs.

A *contender* is a representation, or a *family* of them: one random code under several seeds. Each of those *members*
is also called a drawn *table*, which has nothing to do with a CSV table. A contender has a *race* among *settings*:
algorithms with a value for every key. A setting in a race is an *entry*, and its runs in one round are a *heat*. The
races' winners then get *fresh runs*, and only those are compared. A *lineup* is a member with its winner and its
defaults, for those runs. gamo's algorithms are one *team* and each outside optimiser is another, with contenders of
its own.

Every choice depends on the seed and on the results of blocks alone, so a tuning that was stopped is replayed from the
saved blocks.

In reading order:

    job.py             a tuning in its folder, from the claim to best.yaml and tuning.csv. Start here
    plan.py            reads the config into a TuningPlan: the contenders, the metric and the count of runs
    dimensions.py      one key that is searched: a range of numbers, or a few options
    space.py           all that one algorithm leaves open, and how a setting is drawn from that
    racing.py          which settings get how many runs in each round, and which wins. ROUNDS is the schedule
    heats.py           turns a race's round into cells
    simulator.py       computes cells, and reads their runs back
    study.py           runs all the races, round by round
    fresh_outcomes.py  the fresh runs of any setting, for the next two
    fallback.py        goes back to the defaults where a race's winner does worse than those
    sharing.py         lets a beaten contender take its rival's setting
    fresh.py           the experiment that confirms the winners
    answer.py          what its runs show: one ranking, what tuning gained, and how each outside optimiser stands
    best_point.py      the best point of all the runs, and the rows of best_point.csv
    tried.py           the rows of tuning.csv. A new column goes here
    cost.py            how long it will all take
    telling.py         which notices a tuning passes on, so that each is said once

An algorithm says what may be searched in its own `tuning_space` method. reports/tuning.py words the answer.
"""
