"""One traced column against another, as a median over a solver's seeds."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.results.model import Results
from problems.types import Matrix, Vector

MAX_POINTS = 400
LARGEST_VALUE = 1e100  # Matplotlib's ticks overflow near the largest double
SMALLEST_VALUE = 1e-16  # on a logarithmic axis, zero is drawn as this
SPREADS = {"range": (0, 1), "quartiles": (0.25, 0.75)}


class Plot(NamedTuple):
    x: str
    y: str
    log: str = "xy"  # the logarithmic axes
    spread: str = "range"
    is_best_so_far: bool = False


def _path(data: Results, run: str, setup: float, plot: Plot) -> tuple[Vector, Vector]:
    """Return a run's curve in the coordinates of the picture, where interpolation is linear."""
    across = data.traced(run, plot.x)
    up = data.traced(run, plot.y)
    kept = np.isfinite(across) & np.isfinite(up)
    if "x" in plot.log:
        kept &= (data.traced(run, "iteration") > 0) & (across > 0)
    across = across[kept] + (setup if plot.x == "seconds" else 0)
    up = np.clip(up[kept], -LARGEST_VALUE, LARGEST_VALUE)
    if plot.is_best_so_far:
        up = np.minimum.accumulate(up)
    return np.log(across) if "x" in plot.log else across, np.log(up.clip(min=SMALLEST_VALUE)) if "y" in plot.log else up


class MedianCurve(NamedTuple):
    """The `median` at the first of the places `x`, and the lower and the upper edge of the `band` at all of them."""

    x: Vector
    median: Vector
    band: Matrix | None


def median_curve(data: Results, rows: pd.DataFrame, plot: Plot) -> MedianCurve | None:
    """Return the median of the `rows` until most have ended, or None if none has a trace.

    A run that has ended keeps its last value. The page's explorer.js has the same rule, and a test compares the two.
    """
    paths = [_path(data, run, setup, plot) for run, setup in zip(rows["run"], rows["setup_seconds"], strict=True)]
    paths = [path for path in paths if path[0].size]
    if not paths:
        return None
    grid = paths[0][0]
    values = np.array([paths[0][1]])
    last = sorted(across[-1] for across, _ in paths)[len(paths) // 2]
    if len(paths) > 1:
        grid = np.unique(np.concatenate([across for across, _ in paths]))
        grid = grid[np.linspace(0, grid.size - 1, min(grid.size, MAX_POINTS)).round().astype(int)]
        values = np.array([np.interp(grid, *path) for path in paths])
    is_running = grid <= last if len(paths) > 1 else np.full(grid.size, True)
    values = np.exp(values) if "y" in plot.log else values
    band = np.quantile(values, SPREADS[plot.spread], axis=0) if len(paths) > 1 and plot.spread in SPREADS else None
    return MedianCurve(np.exp(grid) if "x" in plot.log else grid, np.median(values[:, is_running], axis=0), band)
