"""What the algorithms are made of: genomes, operators, costs and the record of a search.

Many runs advance together as numpy arrays, with the runs on the last axis. Genomes are packed into words, with shape
(words, population, runs). A cost is a fitness with its sign set so that lower is better, with shape (population, runs).

A variable's bits are its **gene**, say 110. A **code** reads that as a **phenotype**, which is 4 in the Gray code. That
gives the **level**, the place of a value among the variable's values. If those are fewer than the phenotypes, a
**spare rule** such as "clamp" gives the level. All the variables' values together are a **point**, which the problem
evaluates. Under **native** a gene is the level itself, and mutation steps it. A **schedule** changes the code between
**stages** of a run. A run's **online** cost is the mean of its evaluations, and its **trace** lists its improvements.

In reading order:

    algorithm.py   `Algorithm`, the base class, and all that the rest of gamo asks of one
    search.py      `Search`, which an algorithm's `run` loops over, one generation at a time
    walks.py       `Walk`, a simpler view of a search for runs that each hold one solution, as in SA and ES
    budget.py      how long a run lasts, and which generations have a point on the curves
    genomes.py     `Layout`: where each variable's bits lie in a genome's words
    encoding.py    from a genome to its variables' levels, under a code
    evaluator.py   from a genome to its cost
    operators/     mutation, crossover, selection and acceptance. A new operator goes here
    recording/     what is kept of a search. A new statistic goes here
    pausing.py     the state of a paused search

These only make it quick:

    draws.py       random integers
    lookups.py     tables of what each gene is worth
    narrow.py      costs that fit one byte
    look_ahead.py  many generations of a walk at once

The algorithms themselves are in gamo_cli/algorithms. The order and the sizes of random draws decide every result, so a
change to them changes what a seed gives.
"""
