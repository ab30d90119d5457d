algorithm:
- {name: sa}
- {name: es}
- {name: ga}
- {name: chc}
- {name: climber}
- {name: de}
problem:
- {name: onemax, bits: 4, variables: 2, target: 8}
representations:
- {name: native, step: harmonic}
evaluations: 12
runs: 3
seed: 0
method: simulate
save_runs: true
curve_points: 2
