# Figure 4 of the adaptive paper: step sizes. Assumed: t = 1, and the window of iterations 51 to 100.
name: adaptive_figure4
report: adaptive_figure4
problems:
  - {name: logistic, data: mushrooms, solvers: &first [
      {name: forward_backward, label: PGM},
      {name: proximal_gradient, label: PGM-ls},
      {name: agraal, label: aGRAAL},
      {name: adapgm_mm, label: adaPGM-MM},
      {name: adapgm, label: adaPGM}]}
  - {name: dual_svm, data: mushrooms, cost: 0.1, solvers: &second [
      {name: vu_condat, label: Vũ-Condat, t: 1},
      {name: malitsky_pock, label: MP-ls, initial_step: 0.01},
      {name: adapdm, label: adaPDM}]}
  - {name: sqrt_lasso, data: housing_scale, weight: 10, solvers: &third [
      {name: vu_condat, label: PDHG, t: 1},
      {name: malitsky_pock, label: MP-ls},
      {name: adapdm_plus, label: adaPDM+}]}
  - {name: logistic, data: breast_cancer_scale, solvers: *first, fallback: true}
  - {name: dual_svm, data: breast_cancer_scale, cost: 0.1, solvers: *second, fallback: true}
  - {name: sqrt_lasso, data: diabetes_scale, weight: 10, solvers: *third, fallback: true}
stop: {max_iterations: 100}
trace: 100
scales:
  smoke:
    problems: [{name: logistic, data: breast_cancer_scale, solvers: *first}]
