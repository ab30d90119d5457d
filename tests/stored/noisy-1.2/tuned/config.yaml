algorithm:
- {name: es}
problem:
- bits: 16
  variables:
    x:
      integer: [0, 15]
  tolerance: 1.0e-08
  function: ../model.py:cost
  goal: min
representations:
- {name: sb}
- {name: brg}
evaluations: 30
runs: 12
seed: 0
method: simulate
save_runs: true
curve_points: 3
