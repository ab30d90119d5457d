# The GA table's ubl column. It depends on the table drawn, so this takes 24 of them.
algorithm: {name: ga, population: 30, crossover_rate: 0.95, mutation_rate: 0.01}
problem: [f1, f2, f3, {name: f4, first_weight: 0}, f5]
representations:
  - name: ubl
    seed: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
evaluations: 5000
runs: 250
seed: 1
save_runs: false
