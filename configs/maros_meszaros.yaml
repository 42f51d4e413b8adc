# The Maros-Mészáros QPs: those with at most 1000 rows and variables, or all at the paper scale.
# Add your solver with --solver my_method.py:name. For `equilibrate: true`, copy this with `splitbench show`.
name: maros_meszaros
problems:
  - {name: maros_meszaros, instance: small}
solvers:
  - auto
  - {name: osqp, accuracy: 1, tries: 3}
  - {name: scs, accuracy: 1, tries: 3}
  - {name: clarabel, accuracy: 1e-2, tries: 2}
  - {name: piqp, accuracy: 1e-2, tries: 2}
  - highs
stop: {kkt: 1e-6, max_seconds: 5}
scales:
  smoke: {problems: [{name: maros_meszaros, instance: [HS21, QAFIRO]}]}
  paper: {problems: [{name: maros_meszaros, instance: all}]}
