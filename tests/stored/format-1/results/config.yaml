algorithm:
- {name: es}
- {name: ga, population: 4, crossover_rate: 0.95, mutation_rate: 0.01, selection: roulette,
  tournament_size: 2, crossover: one-point, elitism: 1}
problem:
- {name: onemax, bits: 2, variables: 1, target: 3}
- bits: 2
  variables: 2
  tolerance: 1.0e-08
  bounds:
  - [0.0, 3.0]
  - [-1.0, 1.0]
  function: ../model.py:cost
  goal: min
  vectorized: true
representations:
- {name: brg}
- {name: ubl, seed: 1}
- {name: ubl, seed: 2}
- {file: ../code.csv, label: =mine}
- schedule:
  - use: {name: ubl}
    until: 1
  - use: {name: sb}
generations: 2
runs: 3
seed: 0
method: simulate
save_runs: true
