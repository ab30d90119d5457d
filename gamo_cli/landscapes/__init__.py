"""Measuring the landscape that each code makes of a problem: where steepest descent by single flips gets stuck.

A landscape is measured exactly if every genome can be visited, and is otherwise estimated from random descents.
docs/landscapes.md defines the measures.

    landscape.py    the records: a Landscape, its measures, and its columns in landscape.csv
    job.py          `gamo landscape` from the config to the folder
    study.py        chooses the method for each problem and code, and has the pieces computed
    grids.py        pieces that evaluate a problem at every point of its grid
    census.py       descends from every genome at once, and totals what it finds
    exact.py        turns those totals into the measures
    descents.py     pieces that descend from random genomes
    estimated.py    turns those descents into the measures
    estimators.py   the statistics that it uses: means, shares, counts of what was not seen, and correlations

To add a measure, name it in MEASURES in landscape.py. Give it a value in `_measures` in exact.py, from a new field of
`Totals` in census.py if it needs one, and in `estimate` in estimated.py. Its heading goes in reports/landscapes.py.
"""
