"""Computing independent tasks here, in worker processes, or on a Dask cluster. It knows nothing of what they compute.

The rest of gamo makes a `Workers`, and gives it tasks.

    dispatch.py    `Workers`: choosing where tasks run, handing them out, and passing on each result
    backend.py     `Backend`: what this process, a pool and a cluster all offer
    pickling.py    sending a function to a worker, and refusing a worker whose versions differ
    progress.py    the bar on a terminal, and the lines in a batch log
    pool.py        worker processes on this machine, and how many cores there are for them
    cluster.py     the workers of a Dask scheduler, and what to say when they fail
    scheduler.py   finding and joining that scheduler
    event_loop.py  the thread on which all talk with it takes place

A new place to run tasks is a context manager that yields a `Backend`, and a branch in `Workers.backend_for`.
"""
