# Figure 3 of the adaptive paper at λ = 0.1 and 1, which it ran but does not show, in the fair setting.
name: adaptive_figure3_weights
report: adaptive_figure3_weights
problems:
  - {name: sqrt_lasso, data: housing_scale, weight: 1}
  - {name: sqrt_lasso, data: diabetes_scale, weight: 1, fallback: true}
solvers:
  - {name: vu_condat, label: PDHG}
  - {name: vu_condat, label: PDHG tuned,
     t: &grid [0.01, 0.02, 0.025, 0.05, 0.1, 0.15, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]}
  - {name: malitsky_pock, label: MP-ls, t: *grid}
  - {name: adapdm_plus, label: adaPDM+, t: *grid}
tune: {seeds: [100], by: linear_ops, per: instance}
stop: {certificate: 1e-5, max_work: 5000}
trace: 5
scales:
  smoke:
    problems: [{name: sqrt_lasso, data: diabetes_scale, weight: 1}]
    stop: {certificate: 1e-5, max_work: 50}
  paper:
    problems:
      - {name: lad, data: [housing_scale, abalone, cpusmall_scale], weight: [0.1, 1]}
      - {name: sqrt_lasso, data: [housing_scale, abalone, cpusmall_scale], weight: [0.1, 1]}
      - {name: sqrt_lasso, data: diabetes_scale, weight: [0.1, 1], fallback: true}
