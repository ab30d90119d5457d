# Simulated annealing with target 31, where only the worst-locality code struggles.
algorithm: {name: sa, temperature: 50, cooling: 0.995}
problem: {name: onemax, bits: 5, target: 31}
representations: [sb, brg, ngg, ubl]
generations: 2000
runs: 100000
seed: 1
save_runs: false
