"""Whether a run that met a limit was going anywhere."""

from collections import deque

import numpy as np

from benchmarks.measuring.outcome import Ending
from problems.linalg import norm
from problems.types import Vector

LONGEST_WINDOW = 600  # the iterates that are judged are the last quarter of a run, up to this many
WINDOW_SHARE = 4
SHORTEST_WINDOW = 5
STILL = 1e-14  # of the iterate's norm: a smaller movement is rounding
CLOSED = 1e-6  # of a cycle's width: its laps may differ by this much


class Movement:
    """Remembers the last iterates of a run by one random coordinate each, which costs little at any size."""

    def __init__(self, size: int) -> None:
        direction = np.random.default_rng(0).standard_normal(size)
        self._direction = direction / norm(direction)
        self._coordinates = deque[float](maxlen=LONGEST_WINDOW * WINDOW_SHARE)

    def note(self, point: Vector) -> None:
        self._coordinates.append(self._direction.dot(point))

    def period(self, last_point: Vector) -> int:
        """Return 1 if the iterate has stopped moving, the length of its cycle if it cycles, and otherwise 0."""
        count = len(self._coordinates) // WINDOW_SHARE
        if count < SHORTEST_WINDOW:
            return 0
        window = np.array(self._coordinates)[-count:]
        rounding = STILL * norm(last_point)
        width = np.ptp(window)
        if width <= rounding:
            return 1
        for period in range(2, count // 2 + 1):
            if np.abs(window - np.resize(window[:period], count)).max() <= max(CLOSED * width, rounding):
                return period
        return 0


def stalled(ending: Ending, period: int, residual: float) -> Ending:
    """Return the `ending` on a limit, with the advice for an iterate of this `period` in place of the usual one."""
    if period == 1:
        finding = f"its iterate has stopped moving, at a residual of {residual:.3g}"
        advice = "look for a step that shrinks to 0, or for a fixed point that is no solution"
    else:
        finding = f"its iterates cycle with period {period}, at a residual of {residual:.3g}"
        advice = "try a smaller step"
    return ending._replace(
        cause=f"{ending.cause}, and {finding}", advice=f"a larger limit is unlikely to help; {advice}"
    )
