# Table 5 of the FBHF paper: the entropy problem at larger sizes.
name: fbhf_table5
report: fbhf_table5
problems:
  - {name: entropy, m: 500, level: -0.4}
solvers:
  - {name: tseng, label: Tseng-LS, theta: 0.707, epsilon: 0.88, shrink: 0.9}
  - &fbhf {name: fbhf, label: FBHF-LS, theta: 0.707, epsilon: 0.88, shrink: 0.9, outside_theory: true}
  - {<<: *fbhf, stop: {change: 1e-10}}
stop: {change: 1e-5, max_seconds: 1800}
scales:
  smoke:
    problems:
      - {name: entropy, m: 50, level: -0.4}
  paper:
    problems:
      - {name: entropy, m: [500, 1000, 1500], level: -0.4}
    seeds: [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
