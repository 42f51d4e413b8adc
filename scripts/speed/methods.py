"""`auto` and `anderson` against the papers' methods and the peers, to one verified tolerance, set-up included."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

import pandas as pd

from benchmarks.measuring.status import Status, is_solved
from speed.timing import SEED, Figure, run

TABLE1 = [{"name": "qcqp", "n": 1000, "p": p, "m": m, "per_column": 5} for p in (1000, 500) for m in (250, 500)]
SETS = ("isolet", "semeion", "breast_cancer", "digits_3_8")
TABLE2 = [{"name": "mkl_svm", "data": data, "m": m} for data in SETS for m in (3, 5)]
CUT = [{"name": "mkl_svm", "data": data, "m": 3, "max_train": 199} for data in SETS]
MONOTONE = [
    {"name": "qcqp", "n": 300, "m": 75},
    {"name": "mkl_svm", "data": "digits_3_8"},
    {"name": "linear_inequalities", "m": 100, "p": 20},
    {"name": "entropy", "m": 100, "level": -0.6},
    {"name": "obstacle", "n": 25},
    {"name": "minimax"},
    {"name": "holder_regression"},
    {"name": "consensus"},
    {"name": "norm_power", "q": 3},
    {"name": "lasso"},
    *({"name": name, "data": "digits_3_8_scale"} for name in ("logistic", "cubic", "dual_svm", "hinge_risk")),
    *({"name": name, "data": "diabetes_scale"} for name in ("lad", "sqrt_lasso")),
]
# A peer's tolerance is relative, and so not ours: each runs at several, and its fastest verified run counts.
PEERS = [{"name": name, "accuracy": [1e-1, 1e-3, 1e-5]} for name in ("clarabel", "scs", "gurobi")]
# The baselines run at their best, as in the bundled comparisons.
TSENG = {"name": "tseng", "growth": 1.1}
APDB = {"name": "apdb", "max_step": 1e6, "keep_step": True}
FBHF = {"name": "fbhf", "theta": 0.707, "growth": 1.1, "shrink": 0.5, "shrink_first": False, "outside_theory": True}


def _grid(problems: list[Any], solvers: list[Any], stop: dict[str, float], repeats: int = 1) -> pd.DataFrame:
    runs = run({"problems": problems, "solvers": solvers, "seeds": [SEED], "stop": stop}, repeats=repeats)
    return runs[runs["status"] != Status.UNAVAILABLE]


def _times(runs: pd.DataFrame, solver: str) -> pd.Series:
    rows = runs[runs["solver"] == solver].set_index("instance")
    return rows["total_seconds"].where(is_solved(rows))


def _table(name: str, problems: list[dict[str, Any]], stop: dict[str, float]) -> Iterator[Figure]:
    ours = _times(_grid(problems, ["auto"], stop, 5), "auto")
    theirs = _grid(problems, ["afbf", TSENG, APDB], stop)
    ratio = geometric_mean(_times(theirs, "afbf") / ours)
    yield Figure(f"{name}: AFBF / auto, geometric mean over {len(ours)} rows", ratio, at_least=100)
    yield Figure(
        f"{name}: Tseng / auto, smallest over the rows", (_times(theirs, "tseng") / ours).min(skipna=False), at_least=3
    )
    ratios = _times(theirs, "apdb") / ours
    yield Figure(f"{name}: APDB / auto, smallest over the rows", ratios.min(skipna=False), at_least=1)
    yield _peers(name, problems, ours, stop)


def _peers(name: str, problems: list[dict[str, Any]], ours: pd.Series, stop: dict[str, float]) -> Figure:
    """Compare with the peers, which get ten times auto's slowest row. If none finishes, that limit bounds the ratio."""
    limit = max(10 * float(ours.max()), 0.5)
    runs = _grid(problems, PEERS, stop | {"max_seconds": limit})
    best = runs["total_seconds"].where(is_solved(runs)).groupby(runs["instance"]).min()
    ratios = best.fillna(limit) / ours
    title = f"{name}: best of Clarabel, SCS and Gurobi / auto, smallest over the rows"
    return Figure(title, ratios.min(skipna=False), at_least=1, is_bound=bool(pd.isna(best[ratios.idxmin()])))


def _entropy() -> Figure:
    problems: list[dict[str, Any]] = [{"name": "entropy", "m": 300, "level": [-0.2, -0.4, -0.6, -0.8]}]
    runs = _grid(problems, ["auto", FBHF], {"residual": 1e-4})
    ratio = geometric_mean(_times(runs, "fbhf") / _times(runs, "auto"))
    return Figure("Entropy (m = 300): FBHF-LS / auto, geometric mean over 4 levels", ratio, at_least=10)


def _inclusions() -> Iterator[Figure]:
    """Compare the evaluations. A run that does not finish counts with those that it spent."""
    runs = _grid(MONOTONE, ["anderson", "afbf", TSENG], {"certificate": 1e-4, "max_iterations": 20_000})
    evaluations = runs.pivot(index="instance", columns="solver", values="operator_evals")
    ratio = geometric_mean(evaluations["anderson"] / evaluations[["afbf", "tseng"]].min(axis=1))
    title = f"Evaluations on {len(evaluations)} monotone problems: anderson / the better of AFBF and Tseng"
    yield Figure(title, ratio, at_most=0.5)
    for solver, rows in runs.groupby("solver"):
        yield Figure(f"Of those, solved by {solver} within 20,000 iterations", is_solved(rows).sum())


def measure() -> Iterator[Figure]:
    yield from _table("Table 1", TABLE1, {"certificate": 1e-2})
    stop = {"gap": 1e-4, "feasibility": 1e-4}
    yield from _table("Table 2", TABLE2, stop)
    yield _peers("Table 2 cut to 199 rows", CUT, _times(_grid(CUT, ["auto"], stop, 5), "auto"), stop)
    yield _entropy()
    yield from _inclusions()
