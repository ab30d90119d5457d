# Simulated annealing with target 15, where standard binary is often trapped at 16.
algorithm: {name: sa, temperature: 50, cooling: 0.995}
problem: {name: onemax, bits: 5, target: 15}
representations: [sb, brg, ngg, ubl]
generations: 2000        # or `evaluations`
runs: 100000
seed: 1
method: simulate         # or exact
save_runs: false         # true also writes runs.csv, which gamo compare reads
