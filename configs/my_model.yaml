# Your own function. gamo runs the Python file named here.
algorithm: ga
problem:
  function: my_model.py:cost
  bounds: [[0.5, 10], [0.5, 20]]   # one [low, high] for each variable
  bits: 10
  goal: min
representations: [sb, brg, random-gray]
evaluations: 1500
runs: 500
seed: 1
