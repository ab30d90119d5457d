"""Testing on many codes whether a locality metric predicts performance: `gamo survey`.

    sampling.py      choosing the codes
    performance.py   the record of how well codes do, and its exact values under SA and ES
    genetic.py       its simulated values under the GA
    batches.py       the unit of work: some codes' metrics and performance, and their rows of survey.csv
    correlations.py  how each metric goes with each measure of performance
    summary.py       the words that the command prints
    study.py         a survey from start to finish
    saved_codes.py   taking a code back out of survey.csv

To correlate another metric, have `locality_metrics.measures.measure` return it, and add its name to `batches.METRICS`.
"""
