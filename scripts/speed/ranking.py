"""How the time of a ranking grows with the number of solvers."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.analysis.ranking import Ranking
from benchmarks.reports.tables.ranking import ranking_table
from speed.timing import SEED, Figure, run, time_ratio

CASES = 30


def _made_up(row: pd.DataFrame, solvers: int) -> pd.DataFrame:
    """Return copies of one real `row`, for solvers that all solve every case and that no interval ties."""
    runs = row.loc[row.index.repeat(solvers * CASES)].reset_index(drop=True)
    solver, case = np.divmod(runs.index.to_numpy(), CASES)
    cost = 1.1**solver * np.random.default_rng(SEED).lognormal(0, 0.05, len(runs))
    return runs.assign(label=solver.astype(str), instance_id=case.astype(str), work=100 * cost, total_seconds=cost)


def _rank(runs: pd.DataFrame) -> None:
    ranking_table(Ranking(runs, "time"))


def measure() -> Iterator[Figure]:
    row = run({"problems": ["minimax"], "solvers": ["auto"], "stop": {"residual": 1e-2}})
    many, few = (partial(_rank, _made_up(row, count)) for count in (100, 10))
    yield Figure("Ranking 100 solvers / ranking 10", time_ratio(many, few, rounds=5), at_most=15)
