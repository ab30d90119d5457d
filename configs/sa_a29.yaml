# Standard binary at target 29: three local maxima if ties count, and it still converges.
algorithm: sa
problem: {name: onemax, bits: 5, target: 29}
representations: [sb]
generations: 2000
runs: 100000
seed: 1
save_runs: false
