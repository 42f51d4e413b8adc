# Monotone inclusions, with every solver that fits. Add yours with --solver my_method.py:name.
name: compare_inclusions
problems:
  - {name: harker_pang, n: [20, 100]}
  - {name: nash_cournot, firms: 20}
  - {name: minimax}
solvers: [afbf, fbhf, anchored_extragradient, tseng, thong_vuong, extragradient, forward_reflected, agraal, anderson, auto]
seeds: 0-4
stop: {residual: 1e-5, max_work: 20000}
scales:
  smoke: {problems: [{name: harker_pang, n: 20}], seeds: 0}
