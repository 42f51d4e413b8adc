# The config of the run in format1/.
name: format1
problems:
  - {name: minimax, n: 3, label: =minimax}
solvers: [afbf, {name: tseng, theta: 0.5}, adapgm]
stop: {residual: 1e-1}
trace: 1
keep_solutions: true
