# The papers' experimental claims. `check` names a function in benchmarks/reports/findings.py, which is given the
# CSVs of `study` and the arguments under `with`. `figure` says what our number is, and `instances` how many the
# paper averages over.

AFBF:
- claim: AFBF is faster than Tseng on QCQPs
  study: afbf_table1
  published: 2.1 to 10.7 times
  test: less time in each row
  figure: rival's time / its time
  assumed: the density 2/n of R_i
  check: table1_speed
- claim: AFBF's iterations at n = 1000
  study: afbf_table1
  published: 3914 to 59762
  test: within 30% in each row
  figure: ours / published
  assumed: the density 2/n of R_i, chosen to fit these counts
  calibrated: true
  check: table1_iterations
  with: {solver: afbf, n: 1000}
- claim: AFBF's iterations at n = 10000
  study: afbf_table1
  published: 4705 to 15719
  test: within 30% in each row
  figure: ours / published
  assumed: the density 2/n of R_i
  check: table1_iterations
  with: {solver: afbf, n: 10000}
- claim: Tseng's iterations
  study: afbf_table1
  published: 3351 to 63143
  test: within 30% in each row
  figure: ours / published
  assumed: the density 2/n of R_i
  check: table1_iterations
  with: {solver: tseng, n: null}
- claim: AFBF is faster than Tseng on kernel SVMs
  study: afbf_table2
  published: 1.2 to 5.3 times
  test: less time in each row
  figure: rival's time / its time
  assumed: the split, the scaling and the grid of σ²
  check: table2_speed
  with: {rival: tseng}
- claim: AFBF is faster than Gurobi
  study: afbf_table2
  published: 1.8 to 280 times
  test: less time in each row
  figure: rival's time / its time
  assumed: the split, the scaling and the grid of σ²; it needs a full licence
  check: table2_speed
  with: {rival: gurobi}
- claim: AFBF is faster than Gurobi, on sets cut to 199 rows
  study: afbf_table2_cut
  published: not in the paper
  test: less time in each row
  figure: rival's time / its time
  assumed: the split, the scaling and the grid of σ²; the cut; one thread
  check: table2_speed
  with: {rival: gurobi}
- claim: The selected σ²
  study: afbf_table2
  published: 2.575 to 100
  test: equal in each row
  figure: ours / published
  assumed: the split, the scaling and the grid of σ², chosen to fit this column
  calibrated: true
  check: variance
- claim: One kernel is active, with y* ≈ m
  study: afbf_table2
  published: 2.97 to 3.1, and 4.96 to 5.04
  test: within 5% in each row
  figure: y* / m
  assumed: the split, the scaling and the grid of σ²
  check: multiplier
- claim: TSA is above TSA0
  study: afbf_table2
  published: by 1.3 to 39 points
  test: higher in each row
  figure: TSA − TSA0
  assumed: the split, the scaling and the grid of σ²; a standard SVM for TSA0
  check: accuracy
- claim: AFBF is ahead in Figure 1 (start on the boundary)
  study: afbf_figure1
  published: ahead for η = 1 and 10
  test: lower f for over half of the time
  figure: share of the time ahead
  assumed: the rival's algorithm, the kind of start and the time budget
  check: figure1
  with: {start: boundary}
- claim: AFBF is ahead in Figure 1 (start inside)
  study: afbf_figure1
  published: ahead for η = 1 and 10
  test: lower f for over half of the time
  figure: share of the time ahead
  assumed: the rival's algorithm, the kind of start and the time budget
  check: figure1
  with: {start: inside}

FBHF:
- claim: FBHF is faster than Tseng, with constant steps and with line search
  study: fbhf_table1
  published: 3.2 and 7.7 times
  test: less time in both pairs
  figure: rival's time / its time
  assumed: standard normal data and a uniform start
  check: linear
  with:
    pairs:
    - [FBHF delta=3.99, Tseng delta=0.99]
    - [FBHF-LS, Tseng-LS]
    column: total_seconds
- claim: A larger δ needs fewer iterations, also beyond the theory
  study: fbhf_table1
  published: by 8 to 23% per step
  test: fewer at each step in δ
  figure: iterations before / after
  assumed: standard normal data and a uniform start
  check: linear
  with:
    pairs:
    - [Tseng delta=0.9, Tseng delta=0.8]
    - [Tseng delta=0.99, Tseng delta=0.9]
    - [FBHF delta=3.99, FBHF delta=3.2]
    - [FBHF delta=4.4, FBHF delta=3.99]
    column: iterations
- claim: FBHF is comparable with Condat-Vũ
  study: fbhf_table2
  instances: 20
  published: '0.99'
  test: times within a factor of 1.5
  figure: rival's time / its time
  assumed: standard normal data and a uniform start
  check: comparable
- claim: δ = 4.7 is the fastest
  study: fbhf_table2
  instances: 20
  published: 1.13 to 1.29 times
  test: less time than each other method
  figure: rival's time / its time
  assumed: standard normal data and a uniform start
  check: linear
  with:
    pairs:
    - [FBHF delta=4.7, FBHF-LS]
    - [FBHF delta=4.7, FBHF delta=3.999]
    - [FBHF delta=4.7, CV dual_step=0.0008]
    column: total_seconds
- claim: FBHF-LS is faster than Tseng-LS with the entropy constraint
  study: fbhf_tables34
  instances: 20
  published: 2.9 to 14 times
  test: less time in each cell of Table 4
  figure: rival's time / its time
  assumed: standard normal data and a uniform start
  check: entropy_speed
  with: {rival: Tseng-LS}
- claim: FBHF-LS is faster than the interior-point code
  study: fbhf_tables34
  instances: 20
  published: 3.7 to 97 times
  test: less time in each cell of Table 4; a cell marked ‡ is left out
  figure: rival's time / its time
  assumed: &loose standard normal data and a uniform start; SciPy in place of fmincon, stopped at a loose residual
    of 1e-2 that favours its time and worsens its value
  check: entropy_speed
  with: {rival: FIP}
- claim: FBHF-LS is faster than the interior-point code, at equal residual
  study: fbhf_tables34
  instances: 20
  published: not in the paper
  test: in each cell, FBHF-LS reaches the rival's last residual in less time
  figure: rival's time / its time
  assumed: standard normal data and a uniform start; SciPy in place of fmincon
  check: entropy_speed_at_equal_residual
  with: {rival: FIP}
- claim: FBHF-LS is faster than the SQP code
  study: fbhf_tables34
  instances: 20
  published: 3.9 to 261 times
  test: less time in each cell of Table 4; a cell marked ‡ is left out
  figure: rival's time / its time
  assumed: *loose
  check: entropy_speed
  with: {rival: SQP}
- claim: FBHF-LS is faster than the SQP code, at equal residual
  study: fbhf_tables34
  instances: 20
  published: not in the paper
  test: in each cell, FBHF-LS reaches the rival's last residual in less time
  figure: rival's time / its time
  assumed: standard normal data and a uniform start; SciPy in place of fmincon
  check: entropy_speed_at_equal_residual
  with: {rival: SQP}
- claim: All four methods reach almost the same value
  study: fbhf_tables34
  instances: 20
  published: to 7 digits
  test: all within 1e-4 of f*, relative
  figure: largest error
  assumed: *loose
  check: entropy_values
- claim: FBHF-LS is faster at larger sizes
  study: fbhf_table5
  instances: 20
  published: 7.4 to 9.5 times
  test: less time at each size
  figure: rival's time / its time
  assumed: standard normal data and a uniform start
  check: table5_speed
- claim: FBHF-LS stops at a better value
  study: fbhf_table5
  instances: 20
  published: by 0.1 to 12.2%
  test: lower h at each size
  figure: '% improvement'
  assumed: standard normal data and a uniform start
  check: table5_values

Adaptive:
- claim: adaPGM is ahead of all its baselines (authors' setting)
  study: adaptive_figure1_authors
  published: Figure 1, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the lasso draws, and one stopping rule for all
  check: adaptive_place
  with: {figure: 1, method: adaPGM, rivals: []}
- claim: adaPGM is ahead of all its baselines (fair setting)
  study: adaptive_figure1
  published: Figure 1, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the lasso draws, and one stopping rule for all
  check: adaptive_place
  with: {figure: 1, method: adaPGM, rivals: []}
- claim: adaPGM is ahead of adaPGM-MM (authors' setting)
  study: adaptive_figure1_authors
  published: Figure 1, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the lasso draws, and one stopping rule for all
  check: adaptive_place
  with: {figure: 1, method: adaPGM, rivals: [adaPGM-MM]}
- claim: adaPGM is ahead of adaPGM-MM (fair setting)
  study: adaptive_figure1
  published: Figure 1, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the lasso draws, and one stopping rule for all
  check: adaptive_place
  with: {figure: 1, method: adaPGM, rivals: [adaPGM-MM]}
- claim: adaPDM is ahead of MP-ls and Vũ-Condat (authors' setting)
  study: adaptive_figure2_authors
  published: Figure 2, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 2, method: adaPDM, rivals: []}
- claim: adaPDM is ahead of MP-ls and Vũ-Condat (fair setting)
  study: adaptive_figure2
  published: Figure 2, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 2, method: adaPDM, rivals: []}
- claim: adaPDM+ is ahead of PDHG (authors' setting)
  study: adaptive_figure3_authors
  published: Figure 3, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 3, method: adaPDM+, rivals: [PDHG, PDHG tuned]}
- claim: adaPDM+ is ahead of PDHG (fair setting)
  study: adaptive_figure3
  published: Figure 3, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 3, method: adaPDM+, rivals: [PDHG, PDHG tuned]}
- claim: adaPDM+ is ahead of MP-ls (authors' setting)
  study: adaptive_figure3_authors
  published: Figure 3, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 3, method: adaPDM+, rivals: [MP-ls]}
- claim: adaPDM+ is ahead of MP-ls (fair setting)
  study: adaptive_figure3
  published: Figure 3, which gives no numbers
  test: first in each panel, by cost to the tolerance or else by last value
  figure: its place
  assumed: the grid of t, and the iteration cap
  check: adaptive_place
  with: {figure: 3, method: adaPDM+, rivals: [MP-ls]}
- claim: t = 1 often does well enough for adaPDM
  study: adaptive_figure2
  published: stated in §4.2
  test: at most twice the best t's cost, in each panel that some t solves
  figure: cost at t = 1 / best
  assumed: the grid of t, and the iteration cap
  check: ratio_one
