# The GA table with binary tournaments in place of the roulette wheel.
algorithm: {name: ga, selection: tournament, tournament_size: 2}
problem: [f1, f2, f3, {name: f4, first_weight: 0}, f5]
representations: [sb, brg, ngg, ubl]
evaluations: 5000
runs: 400
seed: 1
save_runs: false
