"""Fills in the columns that a runs.csv from an earlier release lacks. Only here is a stored message read for facts."""

import pandas as pd

import problems
import solvers
from benchmarks.measuring.status import Status

_SMALL_CHANGE = "the relative change is small, which proves nothing; see `residual`"
_SCIPY_STEP_CAP = "maximum number of function evaluations|Iteration limit"  # the words of trust-constr and SLSQP
_SWEPT_BY_THE_ADAPTIVE_PAPER = r" (t|growth)=\S+"


def _flag(stored: pd.Series, inferred: pd.Series) -> pd.Series:
    """Return the stored flags, with the inferred ones where none is stored."""
    return stored.eq(True).where(stored.notna(), inferred).astype(bool)


def upgraded(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with a value in each column that reports rely on."""
    is_stopped = runs["status"] == Status.STOPPED
    is_adaptive = runs["report"].str.startswith("adaptive_")
    groups = runs["label"].mask(is_adaptive, runs["label"].str.replace(_SWEPT_BY_THE_ADAPTIVE_PAPER, "", regex=True))
    return runs.assign(
        stopped_on_change=_flag(runs["stopped_on_change"], is_stopped & (runs["message"] == _SMALL_CHANGE)),
        stopped_at_cap=_flag(runs["stopped_at_cap"], is_stopped & runs["message"].str.contains(_SCIPY_STEP_CAP)),
        replayed=runs["replayed"].eq(True),
        problem_is_plugin=_flag(runs["problem_is_plugin"], ~runs["problem"].isin(list(problems.MODULES))),
        solver_is_plugin=_flag(runs["solver_is_plugin"], ~runs["solver"].isin(list(solvers.MODULES))),
        group=runs["group"].mask(runs["group"] == "", groups),
        optimum_kind=runs["optimum_kind"].mask((runs["optimum_kind"] == "") & runs["optimum"].notna(), "certified"),
        tuned=runs["tuned"].fillna(0).astype(int),
    )
