# Figure 3 of the adaptive paper, as its authors ran it: PDHG with the Frobenius norm and L_f = λ, a fixed growth in
# MP-ls, and η₀ = 1. Their scripts solve λ = 0.1 whatever is asked; the caption's λ = 10 is kept here.
name: adaptive_figure3_authors
report: adaptive_figure3_authors
problems:
  - {name: lad, data: housing_scale, weight: 10, norms: frobenius}
  - {name: sqrt_lasso, data: housing_scale, weight: 10, norms: frobenius}
  - {name: lad, data: diabetes_scale, weight: 10, norms: frobenius, fallback: true}
  - {name: sqrt_lasso, data: diabetes_scale, weight: 10, norms: frobenius, fallback: true}
solvers:
  - {name: vu_condat, label: PDHG, smoothness: 10}
  - {name: malitsky_pock, label: MP-ls, fixed_growth: true,
     t: &grid [0.01, 0.02, 0.025, 0.05, 0.1, 0.15, 0.2, 0.5, 1, 2, 5, 10, 20, 50, 100]}
  - {name: adapdm_plus, label: adaPDM+, initial_norm: 1, delta: 0, c: 1.001, t: *grid}
tune: {seeds: [100], by: linear_ops, per: instance}
stop: {certificate: 1e-5, max_work: 5000}
scales:
  smoke:
    problems: [{name: sqrt_lasso, data: diabetes_scale, weight: 10, norms: frobenius}]
    stop: {certificate: 1e-5, max_work: 500}
  paper:
    problems:
      - {name: lad, data: [housing_scale, abalone, cpusmall_scale], weight: 10, norms: frobenius}
      - {name: sqrt_lasso, data: [housing_scale, abalone, cpusmall_scale], weight: 10, norms: frobenius}
      - {name: lad, data: diabetes_scale, weight: 10, norms: frobenius, fallback: true}
      - {name: sqrt_lasso, data: diabetes_scale, weight: 10, norms: frobenius, fallback: true}
