# Figure 1 of the adaptive paper, as its authors ran it: a Frobenius bound for L_f on the logistic loss, their first
# steps, and backtracking that never grows. Their caps on iterations are replaced by one budget of work for all.
name: adaptive_figure1_authors
report: adaptive_figure1_authors
problems:
  - &first {name: logistic, data: [mushrooms, a5a, phishing], weight: 0.01, norms: frobenius, solvers: &logistic [
      &pgm {name: forward_backward, label: PGM},
      &search {name: proximal_gradient, label: PGM-ls},
      &nesterov {name: nesterov, label: Nesterov},
      &agraal {name: agraal, label: aGRAAL},
      {name: adapgm_mm, label: adaPGM-MM, initial_step: 1},
      {name: adapgm, label: adaPGM, initial_step: 1}]}
  - &second {name: cubic, data: [mushrooms, a5a, phishing], stop: {max_work: 100}, solvers: &cubic [
      {name: proximal_gradient, label: PGM-ls},
      {name: nesterov, label: Nesterov},
      *agraal,
      {name: adapgm_mm, label: adaPGM-MM, initial_step: 0.001},
      {name: adapgm, label: adaPGM, initial_step: 1}]}
  - &lasso {name: lasso, m: 100, n: 300, nonzeros: 30}
  - {name: lasso, m: 500, n: 1000, nonzeros: 100}
  - {name: lasso, m: 4000, n: 1000, nonzeros: 100}
  - &other_first {name: logistic, data: [breast_cancer_scale, digits_3_8_scale], weight: 0.01, norms: frobenius,
     solvers: *logistic, fallback: true}
  - &other_second {name: cubic, data: [breast_cancer_scale, digits_3_8_scale], stop: {max_work: 100},
     solvers: *cubic, fallback: true}
solvers:
  - *pgm
  - {name: proximal_gradient, label: PGM-ls}
  - {name: nesterov, label: Nesterov}
  - *agraal
  - {name: adapgm_mm, label: adaPGM-MM}
  - {name: adapgm, label: adaPGM}
stop: {residual: 1e-7, max_work: 2000}
trace: 20
scales:
  default:
    problems: [*first, *second, *lasso, *other_first, *other_second]
  smoke:
    problems: [{name: logistic, data: breast_cancer_scale, norms: frobenius, solvers: *logistic}, *lasso]
