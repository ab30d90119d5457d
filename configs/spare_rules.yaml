# The four rules for spare genotypes, on every target and solved exactly. Then: gamo plot DIR --average target
algorithm: [sa, es]
problem:
  - name: onemax
    levels: 10
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]
  - name: onemax
    levels: 17
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16]
  - name: onemax
    levels: 20
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
  - name: onemax
    levels: 24
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23]
  - name: onemax
    levels: 28
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27]
  - name: onemax
    levels: 40
    target: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 32, 33, 34, 35, 36, 37, 38, 39]
representations:
  - {name: sb, spare: [scale, clamp, wrap, reject]}
  - {name: brg, spare: [scale, clamp, wrap, reject]}
generations: 2000
method: exact
