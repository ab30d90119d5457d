"""The functions that gamo_cli exports, and that the commands call.

They only join the rooms below: a study does the work, reports/ words it, and figures/ draws it.

    experiments.py  `run` and `load`
    results.py      `Results`
    comparisons.py  `compare` and `Comparison`
    tuning.py       `tune` and `Tuning`
    landscapes.py   `landscape`
    codes.py        `representation` and `locality`
    algorithms.py   `AskTell` and `Range`

These serve a command, and are not public:

    report.py       gamo report
    plots.py        gamo plot
    examples.py     gamo init
"""
