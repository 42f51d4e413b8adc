# Table 1 of the AFBF paper: synthetic QCQPs. `per_column: 5` and `search: squared` are inferred from its numbers, as
# docs/departures.md explains. The plain `tseng` is the method as printed. The one with `growth` starts each search from
# its last step. That one and `auto` are ours, and are not in the paper.
name: afbf_table1
report: afbf_table1
problems:
  - {name: qcqp, n: 1000, p: 1000, m: 250, per_column: 5}
  - {name: qcqp, n: 1000, p: 1000, m: 500, per_column: 5, solvers: [&afbf {name: afbf, alpha: 0.99}, auto]}
solvers:
  - *afbf
  - {name: tseng, theta: 0.995, initial_step: 1, shrink: 0.5, search: squared}
  - &printed {name: tseng, theta: 0.995, initial_step: 1, shrink: 0.5}
  - &warm {<<: *printed, growth: 1.1}
  - auto
stop: {certificate: 1e-2, max_seconds: 18000}
scales:
  smoke:
    problems:
      - {name: qcqp, n: 1000, p: 1000, m: 250, per_column: 5, solvers: [*afbf, *printed, *warm, auto]}
  paper:
    problems:
      - {name: qcqp, n: 1000, p: [1000, 500], m: [250, 500, 1000, 2000], per_column: 5}
      - {name: qcqp, n: 10000, p: [10000, 5000], m: [125, 250, 500, 750], per_column: 5}
