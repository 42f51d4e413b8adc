# The config of the run in format1_packed/. It has the columns that the other two runs lack, and compressed traces.
name: format1_packed
problems:
  - {name: lasso, m: 8, n: 5, nonzeros: 2, seed: 3}
  - {name: matrix_game, m: 3, n: 3}
solvers: [{name: tseng, growth: [1.1, 1.5]}, extragradient]
seeds: [0, 1]
tune: {seeds: [100], by: work}
perturb: {units: 4}
stop: {relative_residual: 1e-3, max_work: 2000}
trace: 1
figures: [{name: sweep, x: solver.growth, y: work}]
tables: [{name: costs, columns: [work_coarse, work_medium, work]}]
