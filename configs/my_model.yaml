# Your own function. gamo runs the Python file named here.
algorithm: ga
problem:
  function: my_model.py:cost
  variables:
    tanks: {integer: [1, 20]}
    radius: {real: [0.2, 2], log: true, bits: 8}
    height: {real: [0.5, 6], step: 0.01}
    material: {choice: [steel, plastic]}
  args: {volume: 100}
  goal: min
representations: [sb, brg, random-gray]
evaluations: 1500
runs: 500
seed: 1
