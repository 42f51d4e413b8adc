"""The latest iterate of a run, checked and copied."""

import math
from typing import Any

import numpy as np

from problems.arrays import as_array, passed_array
from problems.errors import InputError
from problems.ledger import Ledger
from problems.linalg import norm
from problems.types import Shape, Vector
from solvers.contract import Iterate


class Progress:
    """What the solver has reported so far. A number that it has not reported is NaN.

    Args:
        start: The solver's starting point.
        watches_change: Whether to measure the relative change from one iterate to the next.
        ledger: That of the run.
        units: The factor by which the solver sees the inclusion multiplied, and so its certificates too.
    """

    def __init__(self, start: Vector, watches_change: bool, ledger: Ledger, units: float = 1.0) -> None:
        self._ledger = ledger
        self._units = units
        self.point = start.copy()
        self.iterations = 0
        self.trials = 0
        self.certificate = math.nan
        self.best_certificate = math.nan
        self.step = math.nan
        self.change = math.nan
        self.best: Any = None
        self._state = start.copy() if watches_change else None

    def accept(self, item: Any) -> bool:
        """Copy `item`, a point or an `Iterate`, since the solver may write into it later. Tell whether it is finite."""
        iterate = item if isinstance(item, Iterate) else Iterate(item)
        self.point[:] = self._checked(iterate.point)
        self.iterations += 1
        self.trials += iterate.trials
        self.best = iterate.best
        self.certificate = math.nan if iterate.certificate is None else float(iterate.certificate) / self._units
        if self.certificate < self.best_certificate or math.isnan(self.best_certificate):
            self.best_certificate = self.certificate
        self.step = math.nan if iterate.step is None else float(iterate.step)
        if self._state is not None:
            state = self.point if iterate.state is None else iterate.state
            self.change = _relative_change(self._state, state)
            self._state[:] = state
        is_finite = math.isfinite(self.point.dot(self.point))
        return is_finite and (iterate.certificate is None or math.isfinite(self.certificate))

    def accept_plain(self, item: Any) -> bool:
        """Copy `item` and nothing else, if it is a well-formed point with nothing to add up. Tell whether it was."""
        if type(item) is Iterate and item.certificate is None and item.best is None and not item.trials:
            item = item.point
        point = self.point
        is_plain = type(item) is np.ndarray and item.shape == point.shape and item.dtype == point.dtype
        if is_plain and self._state is None:
            point[:] = item
            self.iterations += 1
            self.best = None
            self.certificate = math.nan  # an earlier point's claim is not to be held against this one
            return True
        return False

    def replace(self, point: Any) -> None:
        """Take this `point` for the last iterate. The solver's claim was about another."""
        self.point[:] = self._checked(point)
        self.certificate = math.nan

    def _checked(self, point: Any) -> Any:
        if type(point) is np.ndarray and point.shape == self.point.shape and point.dtype == self.point.dtype:
            return point
        if (shape := shape_as_point(point)) != self.point.shape:
            raise InputError(
                f"the solver yielded a {type(point).__name__} of shape {shape}; yield an array "
                f"of shape {self.point.shape} like problem.start, or Iterate(point, certificate, step)"
            )
        with self._ledger:
            return passed_array("the point that the solver yielded", point)


def shape_as_point(value: Any) -> Shape:
    """Return the shape of `value` as an array. Something like (x, step), which is none, has no axes."""
    try:
        return tuple(as_array("it", value).shape)
    except InputError:
        return ()


def _relative_change(before: Vector, after: Vector) -> float:
    moved = norm(after - before)
    size = norm(before)
    if size:
        return moved / size
    return math.inf if moved else 0.0
