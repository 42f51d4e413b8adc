"""f(x) + g(x) + h(Lx) with its objective and its duality gap."""

import math

import numpy as np

from problems.forms.bilinear import Terms, bilinear
from problems.forms.duality import Minorant, lower_bound
from problems.forms.form import Form, extended
from problems.types import Operator, Vector

FEASIBLE = 1e-9  # the largest distance of Lx from dom h at which a value is taken as an upper bound on f*


class ThreeTermMeasures:
    """Offers what the harness needs to judge a point of these `terms`. `project` is the projection on dom C."""

    has_best_known = True

    def __init__(self, terms: Terms, project: Operator) -> None:
        self._terms = terms
        self._project = project
        self._size = terms.L.shape[1]
        self.warning = terms.f.warning
        values = {"f": terms.f.value, "g": terms.g.value, "h": self._outer_value}
        self.assumed_convex = {name: value for name, value in values.items() if getattr(terms, name).is_assumed}

    def _outer_value(self, x: Vector) -> float:
        return self._terms.h.value(self._terms.L.apply(x))

    def objective(self, z: Vector) -> float:
        terms = self._terms
        x = z[: self._size]
        return terms.f.value(x) + terms.g.value(x) + self._outer_value(x)

    def _excess(self, image: Vector) -> Vector:
        """Return how far each entry of Lx lies outside dom h."""
        return np.abs(image - self._terms.h.project(image)) if self._terms.h.is_restricted else np.zeros(1)

    def feasibility(self, z: Vector) -> float:
        image = self._terms.L.apply(z[: self._size])
        return float(max(np.abs(z - self._project(z)).max(), self._excess(image).max()))

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """Bound f* without h*: at p = prox_h(y + Lx), the vector y + Lx − p is a subgradient of h."""
        terms = self._terms
        x = terms.g.prox(z[: self._size], 0.0)
        image = terms.L.apply(x)
        value, slope = terms.f.value_and_gradient(x)
        shifted = z[self._size :] + image
        p = terms.h.prox(shifted, 1.0)
        y = terms.h.conjugate_prox(shifted, 1.0)
        tangent = value + terms.h.value(p) + float(y.dot(image - p))
        below = Minorant(tangent, slope + terms.L.adjoint(y), terms.f.strong_convexity, terms.f.floor + terms.h.floor)
        excess = self._excess(image)
        upper = math.inf
        if excess.max() <= FEASIBLE:
            upper = value + terms.g.value(x) + terms.h.value(image) + 2 * float((np.abs(y) * excess).sum())
        return lower_bound(x, below, terms.g), upper


def three_terms(terms: Terms, primal: Vector) -> Form:
    """Return the problem of these `terms`, from the point whose x is `primal`. `bilinear` lists its structures."""
    form = bilinear(terms, primal)
    return extended(form, ThreeTermMeasures(terms, form.project))
