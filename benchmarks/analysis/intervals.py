"""How surely one solver's cost differs from another's, from the cases that both solved."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from problems.types import Vector

CONFIDENCE = 0.95
WIDEST_TIE = 2.0  # few cases give a wide interval, or none, but costs that differ by more are not called equal
LARGEST_EXPONENT = 700  # math.exp overflows just above this


class Ratio(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    pairs: int = 0  # of independent cases

    @property
    def is_tie(self) -> bool:
        """Whether the costs are close, and the cases fail to show that this one is higher."""
        return self.pairs > 0 and not self.low > 1 and 1 / WIDEST_TIE <= self.value <= WIDEST_TIE


def _independent(logs: Vector, instances: Vector) -> Vector:
    """Return the logarithms of the independent cases. Seeds that share an instance are one case.

    If there is only one instance, its seeds count separately, unless they repeat exactly.
    """
    _, places, counts = np.unique(instances, return_inverse=True, return_counts=True)
    return logs if counts.size == 1 and np.ptp(logs) > 0 else np.bincount(places, logs) / counts


def paired_ratio(costs: Vector, leader: Vector, instances: Vector) -> Ratio:
    """Return the geometric mean of the ratios, with Student's interval for the mean of their logarithms.

    All three have an entry for each case. A cost is positive, and not finite where there is none.
    """
    is_paired = np.isfinite(costs) & np.isfinite(leader)
    if not is_paired.any():
        return Ratio()
    logs = _independent(np.log(costs[is_paired] / leader[is_paired]), instances[is_paired])
    middle = float(logs.mean())
    count = len(logs)
    if count < 2:
        return Ratio(math.exp(middle), pairs=count)
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * logs.std(ddof=1) / math.sqrt(count)
    return Ratio(math.exp(middle), math.exp(middle - half), math.exp(min(middle + half, LARGEST_EXPONENT)), count)
