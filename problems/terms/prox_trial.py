"""A trial of someone else's proximal map, against itself and against its own value.

If p = prox(x, t), then u = (x − p)/t is a subgradient at p. So prox(p + su, s) = p for any step s, and
g(q) ≥ g(p) + ⟨u, q − p⟩ for any q. Even if g is not convex, the second holds but for ‖q − p‖²/(2t).
"""

import itertools
import math
from collections.abc import Callable
from typing import NamedTuple

from problems.errors import Caution
from problems.linalg import ROUNDING, norm
from problems.terms.probes import VALUE_ROUNDING, Value, normal_vectors
from problems.types import Vector

SCALES = (1.0, 0.1, 10.0)  # of the entries of the points that are mapped
SHORTER_STEP = 0.25
# Errors for each entry. A map that is found by an inner iteration, such as bisection, usually lies between the two.
EXACT = 1e-10
GROSS = 1e-4


class _Mapped(NamedTuple):
    point: Vector
    normal: Vector
    step: float
    value: float
    unit: float  # the size of the argument's entries, or 1 if they are smaller


class ProxErrors(NamedTuple):
    """How far a proximal map of `size` entries is from exact, at points whose entries are about 1.

    Attributes:
        point: The distance by which it contradicts itself.
        plane: By how much a value lies below the plane of a subgradient.
        minimum: By how much another point is better at the minimisation that defines the map.
    """

    size: int
    point: float
    plane: float
    minimum: float

    @property
    def has_wrong_value(self) -> bool:
        """Whether the map is consistent, but is clearly not that of the value."""
        return self.point <= GROSS * math.sqrt(self.size) and self.minimum > GROSS * self.size

    def cautions(self, name: str) -> tuple[Caution, ...]:
        """Say how far the map of the term `name` can be trusted, unless it is exact."""
        for_each_entry = max(self.point / math.sqrt(self.size), self.plane / self.size)
        if for_each_entry <= EXACT:
            return ()
        error = max(self.point, self.plane)
        doubt = f"{name}.prox is inexact" if self.point > EXACT else f"{name} is not convex, or its prox is inexact"
        text = f"{doubt}: in trials against its own value it was off by {error:.1e}, so trust the result no further"
        return (Caution(text, error, explains_failure=True) if for_each_entry > GROSS else Caution(text),)


def _misses(here: _Mapped, there: _Mapped) -> tuple[float, float]:
    """Return by how much the point `there` refutes the subgradient and the minimum `here`, beyond rounding."""
    move = there.point - here.point
    rounding = VALUE_ROUNDING * (abs(here.value) + abs(there.value)) + ROUNDING * norm(here.normal) * norm(here.point)
    plane = here.value + float(here.normal.dot(move)) - there.value - rounding
    unit = max(here.unit, there.unit) ** 2
    return plane / unit, (plane - norm(move) ** 2 / (2 * here.step)) / unit


def prox_errors(value: Value, prox: Callable[[Vector, float], Vector], size: int) -> ProxErrors:
    """Try the map `prox` and the `value` of a term on a few vectors of this `size`."""

    def mapped(x: Vector, step: float, scale: float) -> _Mapped:
        p = prox(x, step)
        return _Mapped(p, (x - p) / step, step, value(p), max(scale, 1.0))

    noise = normal_vectors(size)
    drifts = [0.0]
    found = []
    for scale in SCALES:
        x = scale * next(noise)
        first = mapped(x, 1.0, scale)
        again = mapped(first.point + SHORTER_STEP * first.normal, SHORTER_STEP, scale)
        drifts.append((norm(again.point - first.point) - ROUNDING * norm(first.point)) / first.unit)
        found += [first, again, mapped(x, SHORTER_STEP, scale), mapped(x, 1 / SHORTER_STEP, scale)]
    finite = [one for one in found if math.isfinite(one.value)]
    planes, minima = zip((0.0, 0.0), *itertools.starmap(_misses, itertools.permutations(finite, 2)), strict=True)
    return ProxErrors(size, max(drifts), max(planes), max(minima))
