"""How far the clock moves a time, measured on the runs themselves."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

SHORTEST_SECONDS = 0.1  # a shorter run has too few ticks of the scheduler to show its pace
FEWEST_ROWS = 10  # nor does a trace with no more rows than this
STRETCHES = 4  # of equal work, after one more that is left out as warming up
QUANTILE = 0.9
ASSUMED = 2.0  # the noise where no run can measure it
# A run has waited for the processor if its time exceeds its CPU time by this factor and these seconds.
WAITING_FACTOR = 1.2
WAITING_SECONDS = 0.1


class Noise(NamedTuple):
    factor: float
    is_measured: bool

    def __str__(self) -> str:
        return f"×{self.factor:.2f}" if self.is_measured else f"×{self.factor:g} (assumed)"


def _spread_of_pace(trace: pd.DataFrame) -> float:
    """Return the time of a run's slowest stretch over that of its fastest."""
    ends = np.linspace(trace["work"].max() / (STRETCHES + 1), trace["work"].max(), STRETCHES + 1)
    stretches = np.diff(np.interp(ends, trace["work"], trace["seconds"]))
    return float(stretches.max() / stretches.min()) if stretches.min() > 0 else np.nan


def clock_noise(runs: pd.DataFrame, trace: Callable[[str], pd.DataFrame]) -> Noise:
    """Return the spread that nine runs in ten stay within: of repeated timings, or else of a run's own pace."""
    spreads = []
    for row in runs.itertuples():
        if row.repeats > 1 and row.seconds_min > 0:
            spreads.append(row.seconds_max / row.seconds_min)
        elif row.seconds > SHORTEST_SECONDS and len(own := trace(row.run)) > FEWEST_ROWS:
            spreads.append(_spread_of_pace(own))
    known = [spread for spread in spreads if np.isfinite(spread)]
    return Noise(float(np.quantile(known, QUANTILE)), True) if known else Noise(ASSUMED, False)


def has_waited(runs: pd.DataFrame) -> pd.Series:
    """Return whether each run waited for the processor, as on a busy machine."""
    return runs["seconds"] > WAITING_FACTOR * runs["cpu_seconds"] + WAITING_SECONDS
