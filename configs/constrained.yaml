# A function with constraints: the lightest spring that is strong enough. It is in constrained.py.
problem:
  function: constrained.py:spring
  constrained: true
  bits: 12
  variables:
    wire: {real: [0.05, 0.2]}
    coil: {real: [0.25, 1.3]}
    turns: {real: [2, 15]}
algorithm: [es, chc, de]
representations: [sb, brg, native]
evaluations: 3000
runs: 30
