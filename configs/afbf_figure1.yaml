# Figure 1 of the AFBF paper. The problem is unbounded below, so every run ends on its budget.
name: afbf_figure1
report: afbf_figure1
problems:
  - {name: linear_fractional, n: 1e6, eta: [1, 10], start: [boundary, inside]}
solvers:
  - {name: afbf, alpha: 0.99}
  - {name: thong_vuong, theta: 0.995, initial_step: 1, shrink: 0.001}
stop: {max_seconds: 3}
scales:
  smoke:
    problems:
      - {name: linear_fractional, n: 1e6, eta: 1, start: [boundary, inside]}
    stop: {max_seconds: 0.3}
