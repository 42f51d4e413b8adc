"""What runs cost, and the one rule by which a cost is ahead of another, level with it or behind it."""

import math
from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from benchmarks.analysis.cases import cases
from benchmarks.measuring.status import met_its_rule
from problems.types import Indices, Vector

SHIFTS = {"total_seconds": 0.01, "work": 1.0}
FLOORS = {"total_seconds": 1e-6, "work": 1.0}  # costs below these count as equal in a ratio
COST_COLUMNS = {"time": "total_seconds", "work": "work"}
CONFIDENCE = 0.95
WIDEST_TIE = 2.0  # few cases give a wide interval, or none, but costs that differ by more are not called equal
WIDEST_RANGE = 100.0  # an interval whose ends differ by a larger factor says too little to be shown
JITTER = 0.03  # seconds for which a process may lose its core, even on a quiet machine
STEADY_REPEATS = 3  # the median of so many readings leaves such a pause out
LARGEST_EXPONENT = 700  # math.exp overflows just above this


class Standing(Enum):
    AHEAD = "ahead"
    LEVEL = "level"
    BEHIND = "behind"
    UNDECIDED = "undecided"


class Cost(NamedTuple):
    """What it took to reach a target. That is infinite for a run that failed, and NaN where it is unknown.

    A run that a limit cut short might still have got there, so what it had spent `is_bound` from below.
    """

    value: float
    is_bound: bool = False


def standing(own: Cost, rival: Cost, margin: float) -> Standing:
    """Compare two costs, which are level within the factor `margin`. A bound can be behind, and nothing else."""
    if margin * own.value < rival.value and not own.is_bound:
        return Standing.AHEAD
    if margin * rival.value < own.value and not rival.is_bound:
        return Standing.BEHIND
    is_open = own.is_bound or rival.is_bound or math.isnan(own.value) or math.isnan(rival.value)
    return Standing.UNDECIDED if is_open else Standing.LEVEL


class Ratio(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    pairs: int = 0  # of independent cases

    @property
    def has_range(self) -> bool:
        """Whether it has an interval that is narrow enough to mean something."""
        return self.high <= WIDEST_RANGE * self.low

    def is_level(self, margin: float = WIDEST_TIE) -> bool:
        """Tell whether the costs are within the `margin`, and the cases fail to show that this one is higher."""
        return standing(Cost(self.value), Cost(1.0), margin) is Standing.LEVEL and not self.low > 1


def _independent(logs: Vector, instances: Vector) -> Vector:
    """Return the logarithms of the independent cases. Seeds that share an instance are one case.

    If there is only one instance, its seeds count separately, unless they repeat exactly.
    """
    _, places, counts = np.unique(instances, return_inverse=True, return_counts=True)
    return logs if counts.size == 1 and np.ptp(logs) > 0 else np.bincount(places, logs) / counts


def clustered_ratio(logs: Vector, clusters: Vector | Indices) -> Ratio:
    """Return the geometric mean of the ratios with these `logs`. Its interval takes only the `clusters` as independent.

    It is Student's, with Liang and Zeger's standard error. For clusters of one, that is the usual standard error.
    """
    if not logs.size:
        return Ratio()
    middle = float(logs.mean())
    sums = np.bincount(pd.factorize(clusters)[0], logs - middle)
    count = sums.size
    if count < 2:
        return Ratio(math.exp(middle), pairs=count)
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * math.sqrt(count / (count - 1) * sums.dot(sums)) / logs.size
    return Ratio(math.exp(middle), math.exp(middle - half), math.exp(min(middle + half, LARGEST_EXPONENT)), count)


def paired_ratio(costs: Vector, leader: Vector, instances: Vector) -> Ratio:
    """Return the geometric mean of the ratios, with Student's interval for the mean of their logarithms.

    All three have an entry for each case. A cost is positive, and not finite where there is none.
    """
    is_paired = np.isfinite(costs) & np.isfinite(leader)
    if not is_paired.any():
        return Ratio()
    logs = _independent(np.log(costs[is_paired] / leader[is_paired]), instances[is_paired])
    return clustered_ratio(logs, np.arange(logs.size))


def jitter_of(runs: pd.DataFrame, column: str) -> float:
    """Return by how much a single value of these runs' `column` may be out by chance."""
    return JITTER if "seconds" in column and not (runs["repeats"] >= STEADY_REPEATS).all() else 0.0


def may_be_jitter(costs: Vector, leader: Vector, ratio: Ratio, jitter: float) -> bool:
    """Tell whether the `costs` are within the `jitter` of the `leader`'s, with no clear `ratio` over many cases."""
    is_paired = np.isfinite(costs) & np.isfinite(leader)
    is_close = is_paired.any() and abs(np.median(costs[is_paired] - leader[is_paired])) < jitter
    return bool(is_close and not (ratio.value > WIDEST_TIE and ratio.low > 1))


def costs(runs: pd.DataFrame, column: str, is_done: Callable[[pd.DataFrame], Any] = met_its_rule) -> pd.DataFrame:
    """Return a table of costs, with a row for each case and a column for each solver.

    A cost is infinite where a solver failed, and NaN where it finished the case at an unknown cost.
    """
    cost = runs[column].astype(float).where(is_done(runs), np.inf)
    return cost.groupby([cases(runs), runs["label"]]).min().unstack(fill_value=np.inf)


def shifted_geometric_mean(values: Vector, shift: float) -> float:
    return max(float(np.exp(np.mean(np.log(values + shift))) - shift), 0.0) if len(values) else np.nan


def performance_ratios(table: pd.DataFrame, floor: float) -> pd.DataFrame:
    """Return Dolan and Moré's ratio of each cost to the best on its case. It is infinite for a failure."""
    table = table.clip(lower=floor)
    return table.div(table.min(axis=1), axis=0).where(np.isfinite(table), np.inf)


def share_within(values: Vector, bounds: Vector) -> Vector:
    """Return the share of the values that are at most each bound, which is a profile's height."""
    return np.searchsorted(np.sort(values), bounds, side="right") / len(values)
