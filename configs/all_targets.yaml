# The convergence comparison over every target, solved exactly. Then: gamo plot DIR --average target
algorithm: [sa, es]
problem:
  name: onemax
  bits: 5
  target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15,
           16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31]
representations: [sb, ubl]
generations: 400
method: exact
