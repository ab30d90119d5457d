# Whether the advice on encodings survives stronger algorithms. Needs the ioh extra.
algorithm: [ga, chc, climber, de, cma]
problem:
  - {name: rastrigin, variables: 10, alignment: random}
  - {name: schwefel, alignment: random}
  - {name: griewank, alignment: random}
  - {name: bbob, id: [9, 10, 15, 17, 21], variables: 10, bits: 10, alignment: random}  # these five are rotated
representations: [sb, brg, native]
evaluations: 10000
curve_points: 200
runs: 50
seed: 1
