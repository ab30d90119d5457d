# Counting 1 bits ignores the phenotype, so every representation takes the same time.
algorithm: es            # flips each bit at 1 / genome length
problem: {name: count-ones, bits: [6, 8, 10]}
representations: [sb, brg, ngg, ubl]
evaluations: 500
runs: 10000
seed: 1
save_runs: false
