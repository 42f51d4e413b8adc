"""Whatever a user gives as a term, as one of ours."""

import copy
import math
from typing import Any, cast

import numpy as np
import scipy.sparse as sp

from problems.arrays import returned_number, returned_vector
from problems.errors import InputError
from problems.linalg import eigenvalue_bound
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import Identity
from problems.terms.norms import SquaredL2
from problems.terms.prox_trial import prox_errors
from problems.terms.proximable import VANISHING_STEP, NoTerm, ProxTerm
from problems.terms.pyproximal_values import flattened, kind_of, members, value_of
from problems.terms.smooth import Smooth, SmoothTerm, Zero
from problems.types import Matrix, Vector

NOMINAL_PASSES = 10  # over x: the cost that is assumed for a gradient of the user's own


class Foreign(ProxTerm):
    """An object with `prox(x, step)` that can be called for its value. An indicator may give a truth value."""

    floor = -math.inf
    is_restricted = True

    def __init__(self, name: str, term: Any) -> None:
        self._name = name
        self._term = flattened(term)

    def prox(self, x: Vector, step: float) -> Vector:
        return returned_vector(f"{self._name}.prox", self._term.prox(x.copy(), max(step, VANISHING_STEP)), x.size)

    def value(self, x: Vector) -> float:
        number = returned_number(self._name, value_of(self._term, x))
        if number < math.inf:
            return number
        inside = self.prox(x, 0.0)
        number = returned_number(self._name, value_of(self._term, inside))
        # Rounding may leave even a projection outside. If the step does not matter there, it is an indicator.
        return 0.0 if number == math.inf and np.array_equal(self.prox(x, 1.0), inside) else number

    def require_size(self, name: str, size: int, other: str) -> None:
        # PyProximal's objects count their calls and keep warm starts, so the trials get a copy.
        tried = Foreign(self._name, copy.deepcopy(self._term)) if kind_of(self._term) else self
        try:
            with np.errstate(all="ignore"):
                tried.value(np.ones(size))
                errors = prox_errors(tried.value, tried.prox, size)
        except (ValueError, IndexError) as error:
            raise InputError(f"{name} fails on a vector of {size} entries: {error}") from None
        self.cautions = errors.cautions(name)
        if self.cautions and any(kind_of(part) == "_AdjointOperator" for part in members(self._term)):
            self.value_fault = (
                f"{name} uses PyProximal's `.H`, which gives the function's value and not its conjugate's"
            )
        elif errors.has_wrong_value:
            self.value_fault = f"{name}.prox is not the proximal map of the value that {name} gives"


class Blocks(ProxTerm):
    """A sum of terms over consecutive blocks of x, from pairs (length, term). A term of None is 0.

    Args:
        blocks: A list of pairs (length, term), such as [(3, L1()), (2, Box(0, 1))].
    """

    def __init__(self, blocks: Any) -> None:
        self._blocks: list[tuple[slice, ProxTerm]] = []
        self.size = 0
        is_list = isinstance(blocks, list | tuple) and all(isinstance(b, list | tuple) and len(b) == 2 for b in blocks)
        if not (is_list and blocks and all(isinstance(n, int | np.integer) and n > 0 for n, _ in blocks)):
            raise InputError("blocks must be a list of pairs (length, term), such as [(3, L1()), (2, Box(0, 1))]")
        for k, (length, given) in enumerate(blocks):
            term = as_prox_term(f"blocks[{k}]", given)
            term.require_size(f"blocks[{k}]", length, "its length is")
            self._blocks.append((slice(self.size, self.size + length), term))
            self.size += int(length)
        self.cautions = tuple(caution for _, term in self._blocks for caution in term.cautions)
        self.value_fault = "; ".join(term.value_fault for _, term in self._blocks if term.value_fault)
        self.floor = sum(term.floor for _, term in self._blocks)
        self.is_restricted = any(term.is_restricted for _, term in self._blocks)

    def prox(self, x: Vector, step: float) -> Vector:
        return np.concatenate([term.prox(x[rows], step) for rows, term in self._blocks])

    def conjugate_prox(self, y: Vector, step: float) -> Vector:
        return np.concatenate([term.conjugate_prox(y[rows], step) for rows, term in self._blocks])

    def value(self, x: Vector) -> float:
        return sum(term.value(x[rows]) for rows, term in self._blocks)

    def conjugate(self, v: Vector) -> float:
        return sum(term.conjugate(v[rows]) for rows, term in self._blocks)

    def gauge(self, v: Vector) -> float:
        return max(term.gauge(v[rows]) for rows, term in self._blocks)

    def unpenalised(self, x: Vector) -> Matrix:
        return np.concatenate([term.unpenalised(x[rows]) for rows, term in self._blocks])


class _ForeignQuadratic(Smooth):
    """A quadratic term of PyProximal. Its gradient is affine, so its smoothness can be computed."""

    def __init__(self, term: Any, size: int) -> None:
        super().__init__(term, term.grad)
        self._size = size
        self.is_lipschitz = True

    def curvature(self) -> float:
        at_zero = self.gradient(np.zeros(self._size))
        return eigenvalue_bound(lambda x: self.gradient(x) - at_zero, self._size)


def as_prox_term(name: str, term: Any) -> ProxTerm:
    if term is None or isinstance(term, ProxTerm):
        return term or NoTerm()
    if type(term) is LeastSquares and type(term.map) is Identity:
        return SquaredL2(1.0, term.target)
    if isinstance(term, type) or not (callable(term) and hasattr(term, "prox")):
        advice = f"write {term.__name__}(…)" if isinstance(term, type) else "a smooth term goes in f"
        raise InputError(f"{name} must have prox(x, step) and be callable, as L1(0.1) is; {advice}")
    return Foreign(name, term)


def size_of_smooth(term: Any) -> int | None:
    if isinstance(term, SmoothTerm):
        return term.size
    if (operator := getattr(term, "Op", None)) is not None:
        return int(operator.shape[1])
    return None if getattr(term, "b", None) is None else int(np.size(term.b))


def as_smooth_term(term: Any, size: int) -> SmoothTerm:
    if term is None:
        return Zero()
    if isinstance(term, SquaredL2):
        root = math.sqrt(term.weight)
        return LeastSquares(root * sp.eye_array(size), np.full(size, root * term.centre))
    if not isinstance(term, SmoothTerm):
        # PyProximal gives every term a `grad`, which is that of its Moreau envelope unless `hasgrad` is set.
        if not (callable(term) and hasattr(term, "grad") and getattr(term, "hasgrad", True)):
            raise InputError("f must be smooth: LeastSquares, Logistic, QuadraticForm or Smooth(value, gradient)")
        if not all(getattr(part, "hasgrad", True) for part in members(term)):
            raise InputError("f must be smooth, but one of its parts has no gradient; give that part as g or h")
        term = flattened(term)
        is_quadratic = kind_of(term) in ("L2", "Quadratic")
        term = _ForeignQuadratic(term, size) if is_quadratic else Smooth(term, term.grad)
    if isinstance(term, Smooth):
        term = copy.copy(term)
        term.cost = NOMINAL_PASSES * size
    return cast(SmoothTerm, term)
