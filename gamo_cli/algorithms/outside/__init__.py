"""Outside optimisers: functions of the user's that make one run each, and own their loops. See docs/optimisers.md.

definition.py  the entry {function: rivals.py:scipy_de}
parameters.py  from the function's parameters to keys of the config
search.py      the runs of a block, one after another
run.py         one run: calling the optimiser until the budget is spent, and stopping it there
cost.py        the `cost` that an optimiser is given, and the numbers that it returns
genomes.py     reading what `cost` is called with
generators.py  seeding the global generators for a run, and keeping the objective away from them
conduct.py     what is counted of how an optimiser behaved, and what the user is told of it
"""
