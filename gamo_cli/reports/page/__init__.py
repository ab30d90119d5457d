"""report.html: one page that holds all that a results folder says.

- writing.py: reads a folder, has the files below fill a page, and writes it.
- page.py, page.html: the `Page` that they fill, and its template.
- runs.py: the answers and the tables of a run or a tuning.
- solutions.py: the best point that was found for each problem.
- landscapes.py: the answers and the tables of gamo landscape.
- problems.py: the problems, and what the names of the algorithms and representations mean.
- repeating.py: the commands and configs that repeat the results.
- captions.py: the figures that a page shows. A new figure needs an entry there.
"""
