# Changing code during a GA run: weak locality first, fresh random codes first, and shifting Gray codes.
algorithm: ga
problem:
  - {name: f1, alignment: [fixed, random]}
  - {name: f2, alignment: [fixed, random]}
  - {name: f3, alignment: [fixed, random]}
  - {name: f4, alignment: [fixed, random]}
  - {name: f5, alignment: [fixed, random]}
representations:
  - brg
  - {label: ubl for 3, schedule: [{use: ubl, until: 3}, {use: brg}]}
  - {label: ubl for 20, schedule: [{use: ubl, until: 20}, {use: brg}]}
  - {label: random for 20, schedule: [{use: random, every: 5, until: 20}, {use: brg}]}
  - {label: one shift, name: shifted-gray, shift: random}   # the control for the next
  - {label: shifting, schedule: [{use: {name: shifted-gray, shift: random}, every: 10}]}
evaluations: 5000
runs: 2000
seed: 1
