# The redundant unary code and two more Gray codes, under all three algorithms.
# Unary starts near the middle of the range, so a fixed target of 20 favours it. Random alignment removes that.
algorithm: [sa, es, ga]
problem: {name: onemax, bits: 5, variables: 3, target: 20, alignment: [fixed, random]}
representations: [sb, brg, {name: shifted-gray, shift: 7}, random-gray, unary]
evaluations: 3000
runs: 1000
seed: 1
