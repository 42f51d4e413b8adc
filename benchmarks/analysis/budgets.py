"""Runs on a fixed budget. They have no tolerance to meet, so reaching the limit is no failure."""

import pandas as pd

from benchmarks.analysis.cases import tolerance_columns
from benchmarks.measuring.status import COUNT_LIMITS, Status, met_its_rule


def _has_any(runs: pd.DataFrame, *columns: str) -> pd.Series:
    return runs[[name for name in columns if name in runs]].notna().any(axis=1)


def has_no_tolerance(runs: pd.DataFrame) -> pd.Series:
    return ~_has_any(runs, *tolerance_columns(runs))


def spent_budget(runs: pd.DataFrame) -> pd.Series:
    """Return whether each run had no tolerance, and ended on the limit that it was given.

    Beside a budget of iterations or of work, a time limit is only a guard, and a run that meets it has been cut short.
    """
    counted = _has_any(runs, "stop.max_iterations", "stop.max_work")
    timed = _has_any(runs, "stop.max_seconds")
    at_limit = runs["status"].isin(COUNT_LIMITS)
    return has_no_tolerance(runs) & (at_limit | ((runs["status"] == Status.TIMEOUT) & timed & ~counted))


def met_rule_or_budget(runs: pd.DataFrame) -> pd.Series:
    """Return whether each run did what it was asked: it met its own stopping rule, or it ran its budget."""
    return met_its_rule(runs) | spent_budget(runs)
