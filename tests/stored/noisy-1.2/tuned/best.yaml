algorithm:
- {name: es, mutation_rate: 0.92/L}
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
evaluations: 30
runs: 12
seed: 0
method: simulate
save_runs: true
curve_points: 3
