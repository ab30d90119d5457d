problem: {name: onemax, bits: 4, variables: 2, target: 8}
representations: native
evaluations: 12
runs: 3
curve_points: 2
