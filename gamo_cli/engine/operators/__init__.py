"""The steps that algorithms are built from. Each works on all the runs of a block at once.

variation.py     `Variation`, which gives an algorithm its random genomes, mutations and cuts
mutation.py      flipping bits
native.py        stepping between levels, where there is no encoding
crossover.py     the GA's crossovers. To add one, write its function and put it in `CROSSOVERS`
selection.py     choosing parents and survivors. A new choice of parents also needs a branch in algorithms/genetic.py
acceptance.py    deciding between a solution and its mutant, for SA
bitstrings.py    quick work on the boolean genomes of an AskTell algorithm, for CHC
"""
