"""Results in words and tables. It takes records from the rooms below, and never parses its own sentences.

A **treatment** is one of the things that a ranking orders. That is a representation, or a **setup**: an algorithm at
given settings with one representation. A **drawn table** is a code made by chance from a seed. A **family** is such a
code under several seeds, ranked as one, and its `draws` count them. A problem's **grid** is the values that its bits
can stand for, and random **alignment** moves the code along it, so that no optimum suits a code by luck. The
**baseline** is random search.

The form of a report:
- document.py: parts, tables and paragraphs, of which every report is made.
- plain_text.py, markdown.py, notebook.py: a document for a terminal, a Markdown file and a notebook.
- latex.py, latex_text.py: a document's tables in LaTeX, and any text in LaTeX.
- estimates.py: numbers, with as many digits as their intervals support.

What a comparison says:
- findings.py: the phrases for a metric, a mean and the test of one pair.
- caveats.py: all that may weaken or limit a verdict.
- verdicts.py: the `Verdict`, which is a claim, what it holds for, and its caveats.
- conclusions.py: the remarks before a verdict, and what several verdicts come to.
- sections.py: the tables of one ranking, with its remarks and its verdict.
- comparisons.py: all the sections as one report, for the screen and for files.
- comparison_data.py: the rows of its CSV files.

The other reports:
- plan.py: what an experiment will do.
- best_points.py: the one best point that is shown, and the value beside it.
- summary.py: the table that ends a run.
- tuning.py: what a tuning will cost, and its answer.
- tuned_points.py: the best point of all its runs.
- landscapes.py: the measures of landscapes, and what they show.
- page/: report.html, which gathers all that a folder says.

To add a caveat, write a function in caveats.py and add it to the list `CAVEATS` there. It then shows wherever a verdict
has a claim for it to bear on, though not in the stored answer of an earlier tuning. To add a report, build a list of
`Part`s and hand it to a renderer.
"""
