# A paper that does not exist, to show `published:` and `claims:`. Its numbers and its claims are made up.
name: made-up-paper
problems:
  - {name: random_regression, label: Small, m: 60, n: 20, condition: 10}
  - {name: random_regression, label: Wide, m: 60, n: 120, condition: 10}
  - {name: random_regression, label: Hard, m: 60, n: 20, condition: 100}
solvers:
  - {name: inertial.py:inertial, inertia: 0.8, label: Inertial}
  - {name: forward_backward, delta: 1.9, label: FB}
  - {name: adapgm, label: adaPGM}
seeds: 0-4
stop: {relative_residual: 1e-6, max_iterations: 100000}

published: fourth_paper.csv
claims:
  - {text: Inertia saves iterations, column: iterations, solver: Inertial, below: FB, source: Table 1 (made up)}
  - {text: It needs less work than adaPGM, column: work, solver: Inertial, below: adaPGM, source: Table 1 (made up)}
  - text: The iterations of forward-backward splitting
    column: iterations
    solver: FB
    within: 20%
    source: Table 1 (made up)
    assumed: the step 1.9/L
    fitted_on: Small
tables:
  - {name: table1, title: Table 1 of a made-up paper, columns: [iterations, work], solvers_as: columns, spread: none}
