# Gray codes with really weak locality against the reflected one. Then: gamo plot DIR --average seed
algorithm: ga
problem:
  - {name: f1, alignment: [fixed, random]}
  - {name: f2, alignment: [fixed, random]}
  - {name: f3, alignment: [fixed, random]}
  - {name: f4, alignment: [fixed, random]}
  - {name: f5, alignment: [fixed, random]}
representations:
  - sb
  - brg
  - {name: random-gray, seed: [1, 2, 3, 4, 5, 6]}
evaluations: 5000
runs: 1000
seed: 1
