# Mean fitness under (1+1)-ES. The paper sets sb at target 26 against ubl at target 16.
algorithm: es
problem: {name: onemax, bits: 5, target: [26, 16]}
representations: [sb, ubl]
generations: 300
runs: 100000
seed: 1
save_runs: false
