"""How any long work is done: in pieces that are saved, so that it can be shared out and carried on.

- pieces.py: `Piece`, the unit of work. **To add a kind of job**, subclass it, and pass a list to `compute_pieces`.
- results.py: what computing a piece gives, `Finished` or `Paused`.
- sampling.py: keeping a sample of a piece's evaluations, for an audit.
- checkpoints.py: `Checkpoints`, those results on disk until the job is over.
- computing.py: `compute_pieces`, which computes the pieces that have no checkpoint.
- turns.py: letting a piece have its process to itself.
- workload.py: `Workload`, some pieces with a guess of how long they will take.
- planning.py: making those guesses, and wording them.
- supervision.py: `Supervisor`, the one interface through which a job knows the user's function.
"""
