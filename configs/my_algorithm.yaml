# An algorithm of your own, written in my_algorithm.py, beside a built-in one.
algorithm:
  - {class: my_algorithm.py:OnePlusLambda, offspring: [1, 4, 16]}
  - chc
problem: {name: rastrigin, variables: 4, alignment: random}
representations: [sb, brg]
evaluations: 2000
runs: 200
