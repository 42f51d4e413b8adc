"""The numbers that a run yields, as the columns of runs.csv and traces.csv."""

from benchmarks.measuring.meter import COUNTS

NUMERIC = (
    "iterations",
    *COUNTS,
    "line_search_evals",
    "work",
    "seconds",
    "cpu_seconds",
    "setup_seconds",
    "seconds_min",
    "seconds_max",
    "peak_memory_mb",
    "objective",
    "gap",
    "feasibility",
    "residual",
    "certificate",
    "distance",
    "optimum",
    "optimum_gap",
    "best_certificate",
    "below_optimum",
    "kkt",
)
TRACE = (
    "iteration",
    "seconds",
    "operator_evals",
    "value_evals",
    "linear_ops",
    "work",
    "objective",
    "gap",
    "feasibility",
    "residual",
    "certificate",
    "step",
    "distance",
    "best_certificate",
    "kkt",
)
