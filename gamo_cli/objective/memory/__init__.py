"""What a job remembers of a function, so that after a stop it can tell whether its saved values still hold.

- evidence.py: `FunctionEvidence`, a trial together with a few of the values that were saved after it.
- history.py: `History`, a function's evidence for each grid and the files that it imported. It is saved as JSON.
- files.py: where that file lies in a job's work folder, and the log of a slow function's values.
- changes.py: calling the function again at those points, to see whether it is still the same.
"""
