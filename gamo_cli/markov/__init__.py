"""The exact method: Markov chains for the algorithms that keep one solution.

A state is a genome, read as a number. In place of simulating runs, the method carries the chance of each state from one
generation to the next, so its results have no sampling error.

    proposals.py   the chance that a mutation turns one state into another
    chains.py      a chain for each algorithm: which proposals it accepts, and so how a distribution moves
    solvable.py    refuses a cell that has no chain, or too large a one
    solve.py       carries a cell's distribution through its generations, and gathers the results

To solve another algorithm, subclass `Chain` in chains.py and add it to CHAINS.
"""
