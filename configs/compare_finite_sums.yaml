# Finite sums: the methods that sample, beside the best that do not. Add yours with --solver my_method.py:name.
# Work is epochs. The steps of the theory are cautious, so each is tuned beyond them, as it is in practice.
# A step in Python costs far more than its sample, so rank with `splitbench report DIR --by work`.
name: compare_finite_sums
problems:
  - {name: random_logistic, m: [1000, 5000], n: 20}
  - {name: logistic, data: digits_3_8_scale}
  - {name: elastic_net, data: digits_3_8_scale}
  - name: burglar_game
    n: 50
    stop: {residual: 1e-3, max_work: 3000}
    solvers: &monotone  # the theory of sgd, svrg and saga needs gradients
      - {name: vr_extragradient, delta: [0.99, 3, 9, 27, 81], outside_theory: true}
      - extragradient
      - forward_reflected
      - auto
  - {name: linear_inequalities, m: 20, p: 5, stop: {residual: 1e-3, max_work: 3000}, solvers: *monotone}
solvers:
  - {name: sgd, delta: [0.25, 1, 4, 16], outside_theory: true}
  - {name: svrg, delta: [1, 2, 4, 8, 16, 32], outside_theory: true}
  - {name: saga, delta: [0.5, 1, 2, 4, 8], outside_theory: true}
  - {name: katyusha, delta: [2, 4, 8], momentum: [0.3, 0.5], outside_theory: true}
  - {name: vr_extragradient, batch: 10, delta: [0.99, 3, 9, 27, 81], outside_theory: true}
  - {name: fista, growth: [null, 1.1, 1.5, 2]}
  - adapgm
  - auto
tune: {seeds: [100], by: work, per: instance}
seeds: 0-2
stop: {residual: 1e-5, max_work: 300}
scales:
  smoke: {problems: [{name: random_logistic, m: 100, n: 5}], seeds: 0}
