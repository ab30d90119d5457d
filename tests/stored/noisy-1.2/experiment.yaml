problem: {function: model.py:cost, variables: {x: {integer: [0, 15]}}}
algorithm: es
representations: [sb, brg]
evaluations: 30
runs: 12
curve_points: 3
