"""What every room shares. Nothing here imports from the rest of gamo.

Telling the user:
    errors.py       the errors that gamo raises on purpose, and pieces of their messages
    notices.py      warnings, notes and news of progress, as records
    words.py        plurals and counts
    html_tables.py  what a notebook shows
    limits.py       the largest input that gamo accepts. A new limit goes here, and in docs/config.md

Numbers and names:
    arrays.py       the `Array` type, and two tricks with numpy
    sequences.py    dropping the repeats from a sequence
    intervals.py    95% confidence intervals
    hashing.py      the digests behind seeds and fingerprints, which must never change
    paths.py        relative paths, and file names made from labels
    version.py      the release's number

The process (docs/architecture.md lists all that gamo patches):
    patches.py      replacing an attribute for the length of a block
    interrupts.py   stopping in good order on Ctrl-C, SIGTERM or `os._exit`
    forks.py        letting SIGTERM end the processes that the user's code forks
    threads.py      how many threads BLAS and OpenMP may use
"""
