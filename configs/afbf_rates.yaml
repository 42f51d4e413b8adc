# The rates that the AFBF paper proves (Theorems 4.5, 4.9 and 4.11), on its examples. The paper runs none of them.
name: afbf_rates
report: afbf_rates
problems:
  - {name: pseudo_monotone, label: Example 4.8, stop: {certificate: 1e-12}}
  - {name: norm_power, q: 2, label: Example 4.7 q=2, stop: {certificate: 1e-12}}
  # Uncapped, the step grows without bound as the curvature vanishes, and the rate is linear: better than proved.
  - {name: norm_power, q: [3, 4], label: Example 4.7, solvers: [{name: afbf, max_step: 0.5}]}
  - {name: minimax, label: Minimax (Example 3.2)}
  - {name: quadratic_fractional, label: Quadratic fractional (3.7)}
  - name: holder_regression
    label: Hölder (Example 3.1)
    solvers:
      - {name: afbf, stop: {certificate: 1e-1}}
      - {name: afbf, stop: {certificate: 1e-2}}
      - {name: afbf, stop: {certificate: 1e-3}}
      - {name: afbf, stop: {certificate: 1e-4}}
solvers: [afbf]
stop: {certificate: 1e-8, max_iterations: 20000}
scales:
  smoke:
    problems: [{name: pseudo_monotone, label: Example 4.8}]
