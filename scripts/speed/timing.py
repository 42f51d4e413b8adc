"""What the sections share."""

import math
import statistics
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import Any

import pandas as pd

import splitbench
from benchmarks.digits import number
from benchmarks.results.loading import for_reports

SEED = 7  # no method was tuned on it


@dataclass
class Figure:
    name: str
    value: float
    at_least: float | None = None
    at_most: float | None = None
    is_bound: bool = False  # the true value is at least this, because a rival met its time limit

    def row(self) -> str:
        if math.isnan(self.value):
            return f"| {self.name} | not run | | |"
        target = ""
        met = ""
        if self.at_least is not None:
            target = f"≥ {self.at_least:g}"
            met = "yes" if self.value >= self.at_least else "**no**"
        if self.at_most is not None:
            target = f"≤ {self.at_most:g}"
            met = "yes" if self.value <= self.at_most else "**no**"
        value = f"≥ {number(self.value)}" if self.is_bound else number(self.value)
        return f"| {self.name} | {value} | {target} | {met} |"


def seconds(action: Callable[[], object]) -> float:
    began = perf_counter()
    action()
    return perf_counter() - began


def time_ratio(top: Callable[[], object], bottom: Callable[[], object], rounds: int = 15, calls: int = 3) -> float:
    """Return the median ratio over rounds that alternate between the two, so that a drifting clock cancels.

    Each side is called once before it is timed, so that neither pays for the other's use of the caches.
    """

    def batch(action: Callable[[], object]) -> float:
        action()
        return sum(seconds(action) for _ in range(calls))

    return statistics.median(batch(top) / batch(bottom) for _ in range(rounds))


def run(config: Any, **options: Any) -> pd.DataFrame:
    with tempfile.TemporaryDirectory() as folder:
        return for_reports(splitbench.run(config, folder, with_report=False, quiet=True, **options))
