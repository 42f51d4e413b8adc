# Figure 2 of the adaptive paper, as its authors ran it: a Frobenius bound for L_f, and a fixed growth in MP-ls.
name: adaptive_figure2_authors
report: adaptive_figure2_authors
problems:
  - {name: dual_svm, data: heart_scale, cost: 0.1, norms: frobenius}
  - {name: dual_svm, data: wine_0_1_scale, cost: 0.1, norms: frobenius, fallback: true}
solvers:
  - {name: vu_condat, label: Vũ-Condat}
  - {name: malitsky_pock, label: MP-ls, initial_step: 0.01, fixed_growth: true,
     t: &grid [0.01, 0.02, 0.025, 0.05, 0.1, 0.15, 0.2, 0.5, 1, 2, 5, 10]}
  - {name: adapdm, label: adaPDM, delta: 0, c: 1.001, t: *grid}
tune: {seeds: [100], by: operator_evals, per: instance}
stop: {certificate: 1e-5, max_work: 10000}
scales:
  smoke:
    problems: [{name: dual_svm, data: wine_0_1_scale, cost: 0.1, norms: frobenius}]
    stop: {certificate: 1e-5, max_work: 500}
  paper:
    problems:
      - {name: dual_svm, data: [svmguide3, mushrooms, heart_scale], cost: [1, 0.1], norms: frobenius}
      - {name: dual_svm, data: [breast_cancer_scale, wine_0_1_scale], cost: [1, 0.1], norms: frobenius, fallback: true}
