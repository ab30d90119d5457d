# Your own function. gamo runs the Python file named here.
problem:
  function: my_model.py:cost
  variables:
    tanks: {integer: [1, 20]}
    radius: {real: [0.2, 2], log: true, bits: 8}
    height: {real: [0.5, 6], step: 0.01}
    material: {choice: [steel, plastic]}
  args: {volume: 100}
  goal: min
evaluations: 1500   # how often one search may call the function
algorithm: [sa, es, ga, random-search]   # without this line, gamo tune tries every algorithm
representations: [sb, brg, native]   # standard binary, Gray code, and no encoding at all
runs: 300
seed: 1
