# The paper's GA table on De Jong's five functions. See online. Its ubl column is in ga_ubl_draws.yaml.
algorithm: {name: ga, population: 30, crossover_rate: 0.95, mutation_rate: 0.01}
problem: [f1, f2, f3, {name: f4, first_weight: 0}, f5]   # the paper's f4 weights run from 0 to 29
representations: [sb, brg, ngg]
evaluations: 5000
runs: 3000
seed: 1
save_runs: false
