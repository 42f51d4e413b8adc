# f + g, with every solver that fits. Add yours with --solver my_method.py:name.
name: compare_composite
problems:
  - {name: lasso, m: 100, n: 300}
  - {name: logistic, data: [breast_cancer_scale, digits_3_8_scale]}
  - {name: elastic_net, data: digits_3_8_scale}
  - {name: group_lasso, data: breast_cancer_scale}
solvers: [adapgm, adapgm_mm, forward_backward, {name: proximal_gradient, growth: [1, 1.5, 2]}, nesterov, fista,
  {name: panoc, adaptive: [false, true]}, afbf, fbhf, anchored_extragradient,
  tseng, thong_vuong, extragradient, forward_reflected, agraal, anderson, proximal_lbfgs, auto, liblinear, skglm]
tune: {seeds: [100], by: work}
seeds: 0-2
stop: {residual: 1e-6, max_work: 5000}
scales:
  smoke: {problems: [{name: elastic_net, data: diabetes_scale}], seeds: 0}
