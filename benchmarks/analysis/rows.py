"""Choosing rows of runs.csv, and their means."""

import math
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring.status import met_its_rule

OBJECTIVE_ROUNDING = 1e-14  # as a share of the objective
NEGLIGIBLE = 1e-12  # any smaller measure is rounding, at a point whose residual is
LEAST_VIOLATION = 1e-14
_BOUNDED_BY_ROUNDING = ("residual", "scaled_residual", "certificate", "best_certificate")


def where(frame: pd.DataFrame, conditions: dict[str, Any]) -> pd.DataFrame:
    """Return the rows with these values. None asks for an empty or absent column, and a tuple for any of its values."""
    is_wanted = np.full(len(frame), True)
    for column, wanted in conditions.items():
        values = wanted if isinstance(wanted, tuple) else (wanted,)
        own = frame[column] if column in frame else pd.Series(math.nan, frame.index)
        is_known = own.isin([value for value in values if value is not None]).to_numpy()
        is_wanted &= is_known | own.isna().to_numpy() if None in values else is_known
    return frame[is_wanted]


def all_met_their_rule(rows: pd.DataFrame) -> bool:
    """Return whether every run met its own stopping rule, which may be a relative change."""
    if rows.empty:
        return False
    return bool(met_its_rule(rows).all())


def mean(rows: pd.DataFrame, column: str) -> float:
    """Return the mean of a column over the seeds, or NaN unless all of them finished."""
    return float(rows[column].mean()) if all_met_their_rule(rows) and column in rows else math.nan


def instance_seeds(rows: pd.DataFrame) -> set[int]:
    """Return the seeds from which the instances were built. A pinned seed takes the place of the cell's."""
    return set(rows.get("problem.seed", rows["seed"]).fillna(rows["seed"]))


def resolved(rows: pd.DataFrame, column: str) -> pd.Series:
    """Return a measure of the last point, with 0 wherever its value is only rounding."""
    own = rows.reindex(columns=list(dict.fromkeys([column, "objective", "optimum_gap"]))).astype(float)
    values = own[column]
    if column == "objective":
        return values
    is_rounding = rows["at_rounding"] & ((column in _BOUNDED_BY_ROUNDING) | (values.abs() < NEGLIGIBLE))
    if column == "gap":
        is_rounding |= values <= own["optimum_gap"].fillna(0) + OBJECTIVE_ROUNDING * own["objective"].abs()
    if column == "feasibility":
        is_rounding |= values < LEAST_VIOLATION
    return values.mask(is_rounding & values.notna(), 0.0)
