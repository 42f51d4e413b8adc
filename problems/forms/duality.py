"""A lower bound on min f(x) + g(x) + h(Lx), from any point."""

import math
from typing import NamedTuple

import numpy as np

from problems.linalg import EPSILON
from problems.terms.proximable import ProxTerm
from problems.types import Vector

ROUNDING = 8 * EPSILON  # of the bound, as a share of the sizes of its terms


class Minorant(NamedTuple):
    """f + h∘L is at least value + ⟨slope, w − x⟩ + convexity·‖w − x‖²/2 at every w, and never below `floor`."""

    value: float
    slope: Vector
    convexity: float
    floor: float


def lower_bound(x: Vector, below: Minorant, g: ProxTerm) -> float:
    """Return the minimum of the minorant `below` at `x` plus `g`, less its rounding error.

    Without curvature, that minimum is finite only if −slope lies in dom g*. The plane is therefore mixed with the
    floor until it does.
    """
    bounds = [-math.inf]
    share = 1 / max(1.0, g.gauge(-below.slope))
    if share > 0:
        plane = share * (below.value - float(below.slope.dot(x))) + ((1 - share) * below.floor if share < 1 else 0.0)
        bounds.append(plane - g.conjugate(-share * below.slope))
    if below.convexity > 0:
        move = g.prox(x - below.slope / below.convexity, 1 / below.convexity) - x
        bounds.append(below.value + float((below.slope + below.convexity / 2 * move).dot(move)) + g.value(x + move))
    rounding = ROUNDING * (abs(below.value) + float(np.abs(below.slope).dot(np.abs(x))))
    return float(np.nanmax(bounds)) - rounding
