# The config of the run in format1_tuned/, which has tuning, layouts of its own and a program.
name: format1_tuned
problems:
  - {name: matrix_game, m: 3, n: 3, latex: '$3 \times 3$'}
  - {name: linear_inequalities, m: 4, p: 2, stop: {residual: null, kkt: 1e-1}}
solvers: [{name: vu_condat, t: [0.1, 1], label: PDHG, latex: 'PDHG ($t$)'}, tseng]
tune: {seeds: [100], by: work}
stop: {residual: 1e-1, max_work: 2000}
trace: 1
figures: [{name: residuals, x: work, y: residual, width: column}]
tables: [{name: costs, columns: [iterations, work]}]
