"""What is kept of a search: a few numbers for each run, and statistics over the runs for each point of the curves.

    base.py           what every record has for each run, such as its best cost
    record.py         `Record`, for runs that are all at the same count of evaluations, as in SA, ES and the GA
    curves.py         its statistics at each kept generation
    uneven.py         `UnevenRecord`, for the runs of an AskTell algorithm, whose counts of evaluations differ
    uneven_curves.py  its statistics at each kept step
    moments.py        means and standard errors that can be merged across blocks
    buffers.py        arrays that wait to be dealt with all at once

A new number for each run is born in `BaseRecord`, named in its `_SAVED`, and updated in both records'
`take_statistics`. experiments/blocks.py reads it from there.
"""
