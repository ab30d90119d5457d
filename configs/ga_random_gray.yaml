# Gray codes with really weak locality against the reflected one. Then: gamo plot DIR --average seed
algorithm: ga
problem: [f1, f2, f3, f4, f5]
representations:
  - sb
  - brg
  - {name: random-gray, seed: [1, 2, 3, 4, 5, 6]}
evaluations: 5000
runs: 1000
seed: 1
