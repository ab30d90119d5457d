# The multimodal functions at 30 long runs. To see why a code wins: gamo landscape multimodal.yaml
algorithm: [{name: sa, temperature: auto, cooling: auto}, es, ga]
problem:
  - {name: rastrigin, alignment: [fixed, random]}
  - {name: schwefel, alignment: [fixed, random]}
  - {name: griewank, alignment: [fixed, random]}
representations: [sb, brg]
evaluations: 100000
curve_points: 300
runs: 30
seed: 1
