# The GA on f4 with De Jong's own weights, 1 to 30.
algorithm: ga
problem: f4
representations: [sb, brg]
evaluations: 5000
runs: 1000
seed: 1
save_runs: false
