# Figure 2 of the adaptive paper, in the fair setting. Every method's ratio t is tuned over the same grid.
name: adaptive_figure2
report: adaptive_figure2
problems:
  - {name: dual_svm, data: heart_scale, cost: 0.1}
  - {name: dual_svm, data: wine_0_1_scale, cost: 0.1, fallback: true}
solvers:
  - {name: vu_condat, label: Vũ-Condat}
  - {name: vu_condat, label: Vũ-Condat tuned, t: &grid [0.01, 0.02, 0.025, 0.05, 0.1, 0.15, 0.2, 0.5, 1, 2, 5, 10]}
  - {name: malitsky_pock, label: MP-ls, initial_step: 0.01, t: *grid}
  - {name: adapdm, label: adaPDM, t: *grid}
tune: {seeds: [100], by: work, per: instance}
stop: {certificate: 1e-5, max_work: 10000}
scales:
  smoke:
    problems: [{name: dual_svm, data: wine_0_1_scale, cost: 0.1}]
    stop: {certificate: 1e-5, max_work: 500}
  paper:
    problems:
      - {name: dual_svm, data: [svmguide3, mushrooms, heart_scale], cost: [1, 0.1]}
      - {name: dual_svm, data: [breast_cancer_scale, wine_0_1_scale], cost: [1, 0.1], fallback: true}
