"""Reproducing Shastri and Frachtenberg, Revisiting Locality in Binary-Integer Representations: `gamo reproduce`.

    published.py           the paper's values, from published.yaml. They are only ever compared against
    evidence.py            running the experiments, and looking up their results
    tables.py              the paper's two tables, each cell held to a tolerance
    claims.py              the record of one statement of the paper's, and the verdicts that it can get
    theory_claims.py       the statements that hold of all codes: the theorems
    code_claims.py         those about particular codes
    search_claims.py       those about where SA and ES end
    convergence_claims.py  those about how SA and ES get there
    genetic_claims.py      those about the GA
    figures.py             which results go into each figure
    report.py              all of that in words
    reproduction.py        the whole, from experiments to report

To add a statement, write a function that returns a `Claim` in the file for its subject, and add it to the list at the
top of that file. If it needs a new experiment, add that to `evidence._RECIPES`.
"""
