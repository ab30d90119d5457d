# Rothlauf's original: ten 5-bit problems end to end. See solved_share.
algorithm: sa
problem: {name: onemax, bits: 5, variables: 10, target: [31, 15]}
representations: [sb, brg]
generations: 3000
runs: 1000
seed: 1
save_runs: false
