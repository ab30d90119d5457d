"""The steps that algorithms are built from. Each works on all the runs of a block at once.

variation.py     `Variation`, which gives an algorithm its random genomes, mutations and cuts
mutation.py      flipping bits
native.py        stepping between levels, where there is no encoding
crossover.py     the GA's crossovers
selection.py     choosing parents and survivors
acceptance.py    deciding between a solution and its mutant, for SA
bitstrings.py    quick work on the boolean genomes of an AskTell algorithm, for CHC

To add a crossover, write its function and put it in `CROSSOVERS`. A new selection needs a branch in
algorithms/genetic.py instead. Then give either a plain version in export/parts.py, list it in docs/config.md, and run
`make schema`.
"""
