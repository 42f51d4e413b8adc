"""How far the clock moves a time, measured on the runs themselves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

SHORTEST_SECONDS = 0.1  # a shorter run has too few ticks of the scheduler to show its pace
ASSUMED = 2.0


class Noise(NamedTuple):
    factor: float
    is_measured: bool

    def __str__(self) -> str:
        return f"×{self.factor:.2f}" if self.is_measured else f"×{self.factor:g} (assumed)"


def _spread_of_pace(trace: pd.DataFrame) -> float:
    """The slowest over the fastest of four stretches of equal work. The first fifth is left out, as warming up."""
    ends = np.linspace(trace["work"].max() / 5, trace["work"].max(), 5)
    stretches = np.diff(np.interp(ends, trace["work"], trace["seconds"]))
    return float(stretches.max() / stretches.min()) if stretches.min() > 0 else np.nan


def clock_noise(runs: pd.DataFrame, trace: Callable[[str], pd.DataFrame]) -> Noise:
    """The spread that nine runs in ten stay within: of repeated timings, or else of a run's own pace."""
    spreads = []
    for row in runs.itertuples():
        if row.repeats > 1 and row.seconds_min > 0:
            spreads.append(row.seconds_max / row.seconds_min)
        elif row.seconds > SHORTEST_SECONDS and len(own := trace(row.run)) > 10:
            spreads.append(_spread_of_pace(own))
    known = [spread for spread in spreads if np.isfinite(spread)]
    return Noise(float(np.quantile(known, 0.9)), True) if known else Noise(ASSUMED, False)
