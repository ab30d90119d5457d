# With its results, as format 1 stored them. Never regenerate these: later releases must open them as they are.
algorithm: [es, {name: ga, population: 4}]
problem: [{name: onemax, bits: 2}, {function: "model.py:cost", bounds: [[0, 3], [-1, 1]], bits: 2}]
representations:
  - gray
  - {name: ubl, seed: [1, 2]}
  - {file: code.csv, label: =mine}
  - schedule: [{use: ubl, until: 1}, {use: sb}]
generations: 2
runs: 3
