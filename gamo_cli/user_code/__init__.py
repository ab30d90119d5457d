"""Reading and running the Python files of a user: an objective function, a code or an algorithm.

The rest of gamo holds a `Source`, and calls the user's function within `with source.loaded() as function`.

    sources.py       where a function comes from: `file.py:name`, or a callable given to the Python API
    program.py       reading a file, and the user's other files that it imports, so that they can go to a worker
    importing.py     importing such a program, once in each process, and letting threads take turns in it
    loader.py        making `import` run the text that was read, in place of what is on disk
    surroundings.py  what is patched while the program runs: `sys.modules`, `sys.path`, `sys.argv` and the like
    locations.py     the file and line of the user's code that a message should name
    written_signatures.py  a function's parameters, read from the text of its file
    advice.py        what to tell a user whose code has raised an exception. New advice goes here
    tracing.py       seeing the exceptions that the user's code catches, and getting past a bare `except:`
    coverage.py      telling whether it holds a call that it has yet to make
    draws.py         seeing where it draws random numbers, and how many
    time_limit.py    stopping a call that does not end
"""
