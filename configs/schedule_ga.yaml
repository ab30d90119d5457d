# Changing code during a GA run: weak locality first, fresh random codes first, and shifting Gray codes.
algorithm: ga
problem: [f1, f2, f3, f4, f5]
representations:
  - brg
  - {label: ubl for 3, schedule: [{use: ubl, until: 3}, {use: brg}]}
  - {label: ubl for 20, schedule: [{use: ubl, until: 20}, {use: brg}]}
  - {label: random for 20, schedule: [{use: random, every: 5, until: 20}, {use: brg}]}
  - {label: shifting, schedule: [{use: shifted-gray, every: 10}]}
evaluations: 5000
runs: 3000
seed: 1
