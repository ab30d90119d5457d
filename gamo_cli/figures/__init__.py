"""All drawing. Tables and records come in, and PNG and PDF files go out.

What every figure is made with:
    style.py                the palette, and the colour, line and marker of each representation
    canvas.py               a grid of axes to draw on, and how it is saved
    albums.py               keeping figures in memory, for a report or a notebook
    labels.py               text on a figure: users' labels, the names of rows, legends
    scales.py               log scales, and limits that panels share
    curves.py               means by generation, with their interval bands
    pages.py                a figure with many panels, spread over pages

The figures of `gamo run`, `tune` and `plot`:
    run_tables.py           looking up what a panel shows in the summary and the curves
    gaps.py                 a curve's gap to the optimum, for a log axis
    means.py                a row for each series, with its mean and interval
    runs.py                 which figures there are, and the panels of each

Those of other commands:
    comparisons.py          `gamo compare`: box plots, and times to the optimum
    critical_difference.py  `gamo compare`: mean ranks over several problems
    landscapes.py           `gamo landscape`: the values at which descents end
    optima_maps.py          `gamo landscape`: the local optima, drawn on the function
    codes.py                `gamo locality --plot`
    survey.py               `gamo survey`
    paper.py                `gamo reproduce`: the experiments
    hypercubes.py           `gamo reproduce`: the 3-bit codes

To add a figure of a run, write a method of `RunFigures` that draws one panel, and list it in `RunFigures._figures`.
The web page shows it once reports/page/captions.py has its caption.
"""
