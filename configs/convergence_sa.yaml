# Mean fitness under SA. The paper sets sb at target 26 against ubl at target 16.
algorithm: sa
problem: {name: onemax, bits: 5, target: [26, 16]}
representations: [sb, ubl]
generations: 1400
runs: 100000
seed: 1
save_runs: false
