"""The route for a slow function: its searches stay in this process, and only new points go to the workers.

So every worker is busy however few the blocks are, a point is evaluated once, and a kill loses few calls.

- planning.py: which pieces take this route, and how long they will take.
- searches.py: `SlowSearches`, which runs them.
- chunks.py: a search's request for values, the chunks that it is cut into, and what a worker does with one.
- value_log.py: the SQLite file of the values that are known.

An outside optimiser's runs cannot share a process, so they go to the workers whole:

- whole_runs.py: calling the function there, and writing down each value.
- journal.py: the files that hold those values.
"""
