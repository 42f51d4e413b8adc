"""How surely one solver's cost differs from another's, from the cases that both solved."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtrit

CONFIDENCE = 0.95
LARGEST_EXPONENT = 700  # math.exp overflows just above this


class Ratio(NamedTuple):
    value: float = math.nan
    low: float = math.nan
    high: float = math.nan
    pairs: int = 0  # of independent cases

    @property
    def is_tie(self) -> bool:
        """Whether the cases fail to show a higher cost. One case shows nothing."""
        return self.pairs > 0 and not self.low > 1


def _independent(logs: pd.Series, instances: pd.Series) -> pd.Series:
    """Return the logarithms of the independent cases. Seeds that share an instance are one case.

    If there is only one instance, its seeds count separately, unless they repeat exactly.
    """
    by_instance = logs.groupby(instances[logs.index]).mean()
    return logs if len(by_instance) == 1 and logs.nunique() > 1 else by_instance


def paired_ratio(costs: pd.Series, leader: pd.Series, instances: pd.Series) -> Ratio:
    """Return the geometric mean of the ratios, with Student's interval for the mean of their logarithms.

    All three are indexed by case. A cost is positive, and not finite where there is none.
    """
    is_paired = np.isfinite(costs) & np.isfinite(leader)
    if not is_paired.any():
        return Ratio()
    logs = _independent(np.log(costs[is_paired] / leader[is_paired]), instances)
    middle = float(logs.mean())
    count = len(logs)
    if count < 2:
        return Ratio(math.exp(middle), pairs=count)
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * logs.std() / math.sqrt(count)
    return Ratio(math.exp(middle), math.exp(middle - half), math.exp(min(middle + half, LARGEST_EXPONENT)), count)
