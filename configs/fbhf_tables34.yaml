# Table 4 of the FBHF paper: least squares with an entropy constraint, with the line search as printed. It also draws
# Table 3 for m = 300 and seed 0; fbhf_table3 has that table on an instance of the published kind.
# SciPy's trust-constr and SLSQP stand in for fmincon. They yield once, so they are held to a residual instead. At
# 1e-4 they are about as accurate as in the paper. The default scale leaves them out, since they can take minutes and
# their counts depend on the processor's rounding.
# A run that is out of time leaves no point. So all four have the same time, and trust-constr is capped in steps
# instead, well above the 1197 that Table 3 gives it at most.
name: fbhf_tables34
report: fbhf_tables34
problems:
  - {name: entropy, m: 100, level: [-0.2, -0.4]}
  - {name: entropy, m: 300, level: -0.4}
solvers:
  - {name: trust_constr, label: FIP, max_steps: 2000, stop: {change: null, residual: 1e-4}}
  - {name: slsqp, label: SQP, stop: {change: null, residual: 1e-4}}
  - &tseng {name: tseng, label: Tseng-LS, theta: 0.707, epsilon: 0.88, shrink: 0.9}
  - &fbhf {name: fbhf, label: FBHF-LS, theta: 0.707, epsilon: 0.88, shrink: 0.9, outside_theory: true}
stop: {change: 1e-11, max_seconds: 1800}
scales:
  smoke:
    problems:
      - {name: entropy, m: 10, level: -0.6}
    stop: {change: 1e-7, max_seconds: 10}
  default:
    solvers: [*tseng, *fbhf]
  paper:
    problems:
      - {name: entropy, m: [100, 200, 300], level: [-0.2, -0.4, -0.6, -0.8]}
    seeds: 0-19
