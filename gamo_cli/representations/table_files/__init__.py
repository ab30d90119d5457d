"""Reading a table that someone wrote, in whatever layout, into the phenotype of genotype 0, 1, 2, ...

Here a **cell** is one field of that table, as typed. A **header** is the line above its columns, and a **heading** is
one cell of that line. A **codeword** is a genotype written in bits. A **spoilt** row is one of the table's own that a
typing slip keeps from reading as numbers.

`pipeline.py` runs the first four stages, and ../custom.py runs the last:

    stage        file          takes and gives
    1. clean     sheets.py     text -> `Sheet`: numbered lines, with nothing around the data
    2. lay out   layouts/      `Sheet` -> a list of `Column`: cells as typed, under any heading
    3. assign    roles.py      columns -> `ListRoles` or `PairRoles`: which holds genotypes, and which phenotypes
    4. read      readings.py   roles -> `Reading`: the checked table, and a record of how it was read
    5. tell      wording.py    `Reading` -> notes, warnings and advice for the user

The parts of stage 1:

    markup.py        removes inline HTML tags, and what LaTeX, R, MATLAB and the like put around a table
    lines.py         numbers the lines, mends the quoted rows of a CSV, and cuts a line into cells
    glosses.py       drops the remark in `0110 (six)`
    bodies.py        finds the rows between a title and a footnote

What the stages share:

    cells.py         whether a cell is a number, and which, in bits, decimal or hex
    columns.py       `Column`, with its numbers and the check that they are a permutation; the limit on size
    bit_columns.py   joins a column for each bit into one column of bitstrings
    headings.py      what a heading says of its column

Where to add things:

    a layout                  `LAYOUTS` in layouts/__init__.py, which says how
    markup to pass over       `_REWRITES` in markup.py
    a word in a heading       `_PATTERNS` in headings.py
    a spelling of a number    cells.py

A table that is misread gives wrong results with no sign. So where the signs favour one reading, it is taken, and stage
5 says so. Where they do not, or a row may be spoilt, a stage raises `InputError` and names the line.
"""
