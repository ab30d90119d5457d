# The sphere, Rastrigin and Rosenbrock functions of BBOB. Needs the ioh extra.
algorithm: es
problem: {name: bbob, id: [1, 3, 8], variables: 2, bits: 16, tolerance: 0.01}
representations: [sb, brg]
evaluations: 2000
runs: 100
seed: 1
