# Weak locality first, then strong, on every target and solved exactly. Then: gamo plot DIR --average target
algorithm: [sa, es]
problem:
  name: onemax
  bits: 5
  target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
           16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31]
representations:
  - brg
  - {label: ubl for 5, schedule: [{use: ubl, until: 5}, {use: brg}]}
  - {label: ubl for 100, schedule: [{use: ubl, until: 100}, {use: brg}]}
  - {label: random for 100, schedule: [{use: random, every: 10, until: 100}, {use: brg}]}
generations: 1000
method: exact
