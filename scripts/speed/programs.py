"""`auto` against the QP solvers on the Maros-Mészáros set, and what loading the largest program takes."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring.status import Status, is_solved
from problems.data.program_sources import MAROS_MESZAROS
from speed.timing import Figure, run

LIMIT = 5.0  # the config's time limit in seconds, which an unsolved program is charged
SHIFT = 0.01  # of the geometric mean
PEERS = ("osqp", "scs", "clarabel", "piqp")
TUNED_ON = list(MAROS_MESZAROS.members())[::2]


def mean_times(runs: pd.DataFrame) -> pd.Series:
    """Return the shifted geometric mean of each label's times."""
    charged = runs["total_seconds"].where(is_solved(runs), LIMIT)
    return np.exp(np.log(charged + SHIFT).groupby(runs["label"]).mean()) - SHIFT


def _half(name: str, runs: pd.DataFrame) -> Iterator[Figure]:
    solved = is_solved(runs).groupby(runs["solver"]).sum()
    means = mean_times(runs)
    name = f"{name} {runs['instance'].nunique()}"
    yield Figure(f"{name}: solved by auto", solved["auto"], at_least=solved[list(PEERS)].max())
    for peer in PEERS:
        yield Figure(f"{name}: solved by {peer}", solved[peer])
    for peer in PEERS:
        target = 1.5 if peer == "piqp" else None
        yield Figure(f"{name}: mean time, auto / {peer}", means["auto"] / means[peer], at_most=target)


def measure() -> Iterator[Figure]:
    runs = run("maros_meszaros", scale="paper", only=["auto", *PEERS])
    if (runs["status"] == Status.UNAVAILABLE).any():
        yield Figure("Maros-Mészáros", math.nan)
        return
    yield from _half("All", runs)
    yield from _half("The held-out", runs[~runs["problem.instance"].isin(TUNED_ON)])
    is_off = (runs["kkt"] <= runs["stop.kkt"]) & (runs["gap"] > runs["objective_allowance"])
    for solver in ("auto", *PEERS):
        names = runs["problem.instance"][is_off & (runs["solver"] == solver)]
        yield Figure(f"Not solved by {solver}, for the objective alone: {', '.join(names)}", len(names))
    times = runs[is_solved(runs)].pivot(index="instance", columns="solver", values="total_seconds")
    ratios = (times["auto"] / times["piqp"]).dropna()
    yield Figure(f"Time, auto / piqp, on the {len(ratios)} that both solve", np.exp(np.log(ratios).mean()))
    failed = runs["problem.instance"][(runs["solver"] == "auto") & ~is_solved(runs)]
    yield Figure(f"Not solved by auto: {', '.join(failed)}", len(failed))
    boyd = {"problems": [{"name": "maros_meszaros", "instance": "BOYD2"}], "solvers": ["auto"]}
    peak = run(boyd, stop={"max_iterations": 1})["peak_memory_mb"].iloc[0]
    yield Figure("BOYD2, loaded and factored: peak memory (MB)", peak, at_most=1024)
