# Table 1 of the AFBF paper: synthetic QCQPs. `auto` is ours, and is not in the paper.
name: afbf_table1
report: afbf_table1
problems:
  - {name: qcqp, n: 1000, p: [1000, 500], m: [250, 500]}
solvers:
  - {name: afbf, alpha: 0.99}
  - {name: tseng, theta: 0.995, initial_step: 1, shrink: 0.5}
  - auto
stop: {certificate: 1e-2, max_seconds: 18000}
scales:
  smoke:
    problems:
      - {name: qcqp, n: 1000, p: 1000, m: 250}
  paper:
    problems:
      - {name: qcqp, n: 1000, p: [1000, 500], m: [250, 500, 1000, 2000]}
      - {name: qcqp, n: 10000, p: [10000, 5000], m: [125, 250, 500, 750]}
