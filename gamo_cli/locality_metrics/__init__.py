"""Measures of a code's locality: how far a small change to a genotype moves its phenotype.

Most functions take a code's `table`, which is the phenotype of genotype 0, 1, 2, ...

    codes.py           builds the one code that the user asks about, and checks the options that go with it
    measures.py        gathers every metric under the name of its column
    locality.py        the metrics of single flips: point locality, general locality and their kin
    bounds.py          the least, greatest and expected values of those, over all codes
    mutation_jump.py   the expected jump when every bit may flip
    crossover.py       how far a child lies from its parents
    optima.py          the local optima that a code leaves in onemax
    redundant.py       the same metrics, for a code that has spare genotypes
    steps.py           how a code joins a variable's levels, for figures

To add a metric, write a function of a table. In measures.py, give it a heading in MEASURES and a value in
`_table_measures`. Add it to `redundant_measures` too, if it is defined where genotypes are spare.

A package named `locality` would hide the public function of that name.
"""
