# f + g + h∘L, with every solver that fits. Add yours with --solver my_method.py:name.
# Each ratio of primal and dual steps is tuned, over grids of equal size.
name: compare_primal_dual
problems:
  - {name: tv_denoising, size: 32, isotropic: false}
  - {name: tv_deblurring, size: 24}
  - {name: matrix_game, m: 50, n: 50}
  - {name: lad, data: diabetes_scale, weight: 1}
solvers:
  - {name: vu_condat, t: &grid [0.01, 0.1, 1, 10]}
  - {name: pd3o, t: *grid}
  - {name: adapdm, t: *grid}
  - {name: adapdm_plus, t: *grid}
  - {name: malitsky_pock, t: *grid}
  - {name: fbhf_primal_dual, t: *grid}
  - {name: fbhf_metric, t: *grid}
  - {name: fbhf_variable_metric, t: *grid}
  - {name: fbhf_blocks, t: *grid}
  - fbhf_incremental
  - restarted_pdhg
  - afbf
  - fbhf
  - anchored_extragradient
  - tseng
  - thong_vuong
  - extragradient
  - forward_reflected
  - agraal
  - anderson
  - auto
tune: {seeds: [100], by: work, per: instance}
seeds: 0-1
stop: {residual: 1e-3, max_work: 2000}
scales:
  smoke: {problems: [{name: tv_denoising, size: 8}], seeds: 0}
