"""Handing points to the user's function, and reading what it returns or raises.

- ways.py: `Way`, the form in which the function gets its points.
- special_arrays.py: the arrays that some ways use, to catch an overflow or a join, or to give out Python's booleans.
- arguments.py: `Arguments`, which turns a point into the function's arguments, or into words.
- signatures.py: matching the config's variables and args to the function's parameters.
- faults.py: the errors that stand for a call that went wrong.
- returns.py: turning what the function returned into floats.
- constraints.py: the same for a function that returns its constraints too.
- caller.py: `Objective`, which can be sent to a worker, and `Caller`, which makes the calls. This is the hot path.
- locations.py: finding the line of the user's code that a message should name.
- in_flight.py: a record of the call that each process is making, which outlives the process.
"""
