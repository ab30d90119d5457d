# Whether the traps of gamo landscape predict the winner on BBOB. Needs the ioh extra.
algorithm: [{name: sa, temperature: auto, cooling: auto}, es, ga]
problem:
  name: bbob
  id: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24]
  variables: 2
  bits: 8
representations: [sb, brg, ngg, random-gray, ubl]
evaluations: 1000
curve_points: 50
runs: 100
seed: 1
