# The paper's (1+1)-ES table. See evals_to_optimum.
algorithm: {name: es, mutation_rate: 0.2}
problem: {name: onemax, bits: 5, target: [31, 15]}
representations: [sb, brg, ngg, ubl]
evaluations: 999         # where the authors' runs stopped
runs: 100000
seed: 1
save_runs: false
