# Each paper's methods on the other papers' problems, all held to one verified residual. No paper has this table.
# Each baseline runs at its best and not at its defaults; docs/methods.md explains the settings.
name: cross_paper
problems:
  - {name: qcqp, n: 300, m: 75}
  - {name: mkl_svm, data: digits_3_8, m: 3}
  - {name: linear_inequalities, m: 100, p: 20}
  - {name: entropy, m: 100, level: -0.6}
  - {name: logistic, data: breast_cancer_scale}
solvers:
  - afbf
  - &tseng {name: tseng, growth: 1.1}
  - &fbhf {name: fbhf, theta: [0.316, 0.6, 0.9], epsilon: null, growth: 1.1, shrink: 0.5, shrink_first: false}
  - extragradient
  - forward_reflected
  - agraal
  - anderson
  - auto
tune: {seeds: [100], by: work, per: instance}
stop: {residual: 1e-3, max_seconds: 5}
scales:
  smoke:
    problems: [{name: qcqp, n: 100, m: 25}]
    stop: {residual: 1e-2, max_iterations: 1000}
  default:  # without `anderson`, whose counts depend on the processor's rounding and so cannot check a machine
    solvers: [afbf, *tseng, *fbhf, extragradient, forward_reflected, agraal, auto]
