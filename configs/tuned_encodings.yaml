# Each encoding at its best, for gamo tune. Choose another problem with --set.
algorithm: [es, ga]
problem: {name: rastrigin, variables: 10, alignment: random}
representations:
  - sb
  - brg
  - native
  - {name: random-gray, seed: [1, 2, 3, 4, 5, 6]}
evaluations: 1500
curve_points: 50
runs: 200
seed: 1
