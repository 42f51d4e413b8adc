# Table 1 of the FBHF paper: least squares with linear inequalities. The start at zero and the first trial of 2βε
# (`shrink_first: false`) are inferred, as docs/departures.md explains.
name: fbhf_table1
report: fbhf_table1
problems:
  - {name: linear_inequalities, m: 1000, p: 100, start: zero}
solvers:
  - {name: tseng, label: Tseng, delta: [0.8, 0.9, 0.99]}
  - {name: fbhf, label: FBHF, delta: [3.2, 3.99]}
  - {name: fbhf, label: FBHF delta=4.4, delta: 4.4, outside_theory: true}
  - {name: vu_condat, label: CV, dual_step: [0.0125, 0.0031, 0.0008, 0.0002]}
  - {name: tseng, label: Tseng-LS, theta: 0.316, epsilon: 0.88, shrink: 0.9, shrink_first: false}
  - {name: fbhf, label: FBHF-LS, theta: 0.316, epsilon: 0.88, shrink: 0.9, shrink_first: false}
stop: {change: 1e-7, max_seconds: 1800}
scales:
  smoke:
    problems:
      - {name: linear_inequalities, m: 20, p: 5, start: zero}
    stop: {change: 1e-4, max_seconds: 10}
  default:
    solvers:
      - {name: tseng, label: Tseng delta=0.99, delta: 0.99}
      - {name: fbhf, label: FBHF delta=3.99, delta: 3.99}
      - {name: fbhf, label: FBHF delta=4.4, delta: 4.4, outside_theory: true}
      - {name: vu_condat, label: CV dual_step=0.0008, dual_step: 0.0008}
      - {name: fbhf, label: FBHF-LS, theta: 0.316, epsilon: 0.88, shrink: 0.9, shrink_first: false}
