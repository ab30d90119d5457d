"""What is to be run, and running it: from a config to the tables of a results folder.

sections.py         the three sections of a config, and the kinds that each can hold
config.py           reading a config into an experiment, and finding every fault before any work
experiment.py       an experiment, and the cells that it expands to
cells.py            one algorithm, problem and representation, with its seeds and its division into blocks
blocks.py           computing one block of a cell's runs
saved_runs.py       what a block keeps of each run
retests.py          on a noisy problem, choosing and retesting each run's answer
retest_moments.py   what the calls of a retest gave, and whether they show a point to be feasible
hits.py             whether reaching the optimum counts, or may be the luck of the noise
sameness.py         which representations are the same on a problem
estimates.py        merging a cell's blocks into means and standard errors
result_warnings.py  what in those should make the user doubt the results
tables.py           writing the CSV tables
runner.py           the whole job: compute what is missing, write the tables, and publish them
schema.py           the JSON Schema of a config
examples.py         the example configs
"""
