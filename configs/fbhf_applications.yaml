# The applications of §6 of the FBHF paper, which it does not run, with the metrics of its §3 to §5.
name: fbhf_applications
report: fbhf_applications
problems:
  - name: obstacle
    n: 33
    solvers: [fbhf_primal_dual, fbhf_metric, fbhf_variable_metric, fbhf_blocks, fbhf, clarabel]
  - name: hinge_risk
    data: wine_0_1_scale
    weight: 1
    solvers: [fbhf_incremental, fbhf_primal_dual, auto]
    stop: {residual: 1e-3, max_iterations: 300000}
  - name: consensus
    graphs: [1, 3]
    solvers:
      - {name: fbhf_distributed, label: as printed, corrected: false}
      - {name: fbhf_distributed, label: corrected}
stop: {residual: 1e-6, max_iterations: 20000}
keep_solutions: true
scales:
  smoke:
    problems:
      - {name: obstacle, n: 17, solvers: [fbhf_primal_dual]}
