# Convex QCQPs, with every solver that fits. Add yours with --solver my_method.py:name.
name: compare_qcqp
problems:
  - {name: qcqp, n: 100, m: [10, 40], per_column: 5}
  - {name: mkl_svm, data: breast_cancer, max_train: 100}
solvers: [afbf, fbhf, {name: apdb, t: [0.3, 1, 3, 10]}, augmented_lagrangian, clarabel, scs, gurobi, slsqp, trust_constr,
  tseng, thong_vuong, extragradient, forward_reflected, agraal, anderson, auto]
tune: {seeds: [100], by: work, per: instance}
seeds: 0-2
stop: {residual: 1e-3, max_work: 10000, max_seconds: 3}
scales:
  smoke: {problems: [{name: qcqp, n: 20, m: 4}], seeds: 0}
