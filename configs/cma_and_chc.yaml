# CMA-ES and CHC at their defaults, on the problems and budget of tuned_encodings.yaml. Needs the ioh extra.
algorithm: [chc, cma]
problem:
  - {name: f2, alignment: random}
  - {name: f3, alignment: random}
  - {name: f5, alignment: random}
  - {name: rastrigin, variables: 10, alignment: random}
  - {name: schwefel, alignment: random}
  - {name: griewank, alignment: random}
  - {name: bbob, id: [10, 15], variables: 10, bits: 10, alignment: random}
representations: [brg, native]
evaluations: 1500
curve_points: 50
runs: 200
seed: 1
