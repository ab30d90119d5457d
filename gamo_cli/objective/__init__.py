"""The user's own function: calling it, checking it, and what is remembered of it.

A function's life has three stages. As a config is loaded it has a **trial**: gamo finds a **way** to call it, checks
that this way does not change what it means, and times it. During a job it is watched, and some of its values are kept
as **evidence**, so that a stopped job can tell whether it has changed. A sample of the evaluations
that it made in batches is **audited**, and after the job its best points are **rechecked**.

In reading order:

- problem.py: `UserFunction`, the function as a problem in a config. The rest of gamo sees little else.
- args_field.py, margin_field.py: the `args` and `margin` keys of that problem.
- listed_args.py: what to say of a list there that may have been meant as a sweep.
- loading.py: the step of loading a config that tries the function, or finds a stopped job's trial of it.
- calling/: handing points to the function, and reading what it returns or raises.
- agreement.py: the one rule for when two of its values are the same.
- findings.py: the records in which checks say what they found.
- checks/: the trial. **To add a check**, see checks/__init__.py.
- memory/: what is saved of the function, and telling whether it has changed since.
- supervisor.py: all that a job does for the function. It implements `jobs.supervision.Supervisor`, with the next four.
- watching.py: naming the point at which a call hangs, or a worker dies.
- audit.py: choosing that sample, and checking it early in the job and at the end.
- rechecks.py: evaluating the best points again after the work.
- failure_notices.py: the warnings about the evaluations that failed.
- close_looks.py: what a call at a best point shows besides its value, which is its constraints and any repair.
- repairs.py: reading back a point that the function has changed.
- slow/: the route for a slow function, whose points are shared out, cached and logged one by one.

A **level** is the place of a value among those that its variable may take, and the **grid** is all their combinations.
A **flag** is a variable that is true or false.

Here points have shape (n, variables), as the function gets them. `Problem.values` takes the transpose.
"""
