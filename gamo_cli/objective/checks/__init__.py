"""The trial of a function, before any work: how to call it, whether to trust it, and how slow it is.

- steps.py: `try_out`, and `TRIAL_STEPS`, the list of checks that follow once a way to call the function is found.
- trial.py: `FunctionTrial`, the record of what was found; `TrialUnderWay`, which each step is given; `timed_call`.
- probes.py: the points at which the function is tried.
- effort.py: keeping checks short and silent.
- first_calls.py: finding the first way that works.
- batches.py: the checks of a function that takes batches, above all that no row depends on the others.
- blame.py: choosing what to tell the user if no way works.
- lists.py: telling whether a function that gets arrays was written for lists.
- noise.py: the checks that its noise can be fixed, and that the rows of a batch do not share it.
- replay.py: giving two calls the same noise.
- rows.py: the check of values that came from batches. The audit of a job (../audit.py) uses it too.
- point_checks.py: `POINT_CHECKS`, the list of checks that the way does not change the function's value at a point.
- examiner.py: the tools that those checks share.
- plain_values.py, overflow.py, flags.py: one such check each.

To add a check:

1. Give it a file, with a record for what it finds (../findings.py). That is a `FunctionFinding`; or a `Correction`, if
   another way of calling cures it; or, for a check of one point, a `Doubt`, which a later correction may settle. The
   user gets each as a note, and a `Suspicion` as a warning. To refuse the function, raise an InputError.
2. If it looks at the function as a whole, write it like `check_unset_parameters`, and list it in `TRIAL_STEPS`.
   If it asks whether gamo's integers, booleans or batches mislead at one point, write it like `check_added_flags`, and
   list it in `POINT_CHECKS`. It then also runs at the best points, after the work.
3. The trial keeps few values, so evaluate the `probes` with `timed_call`. Pass one `rng` to all the calls, or each
   gets the same noise.
4. Compare values with `agree` (../agreement.py). A call may take minutes, so loop over points with `while_quick`.
"""
