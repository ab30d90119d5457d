# Your own function. gamo runs the Python file named here.
algorithm:   # for annealing: {name: sa, temperature: auto, cooling: auto}
  - {name: ga, selection: tournament, mutation_rate: 0.08}
  - random-search   # the baseline to beat
problem:
  function: my_model.py:cost
  variables:
    tanks: {integer: [1, 20]}
    radius: {real: [0.2, 2], log: true, bits: 8}
    height: {real: [0.5, 6], step: 0.01}
    material: {choice: [steel, plastic]}
  args: {volume: 100}
  goal: min
  alignment: [fixed, random]   # as given, and with the optimum moved along the code
representations: [sb, brg, native]   # native is no encoding at all
evaluations: 1500
runs: 300
seed: 1
