# Does Gray's lead survive moving the optimum? Then: gamo compare DIR --metric online
algorithm: ga
problem:
  - {name: f1, alignment: [fixed, random]}
  - {name: f2, alignment: [fixed, random]}
  - {name: f3, alignment: [fixed, random]}
  - {name: f4, alignment: [fixed, random]}
  - {name: f5, alignment: [fixed, random]}
representations: [sb, brg, native]
evaluations: 5000
runs: 3000
seed: 1
