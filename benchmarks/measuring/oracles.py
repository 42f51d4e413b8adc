"""What a plug-in problem's oracles return, checked at each call, before a solver's kernels can read it."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.arrays import as_number, real_array
from problems.errors import InputError
from problems.structures import STRUCTURES, Growth, Lagrangian, missing_members
from problems.types import Vector

_ON_Z = ("start", "forward", "resolvent", "project", "cocoercive", "monotone", "reference_point")
_ON_X = ("gradient", "prox", "adjoint", "adjoint_rows", "exchange", "lower", "upper")
_ON_Y = ("dual_prox", "linear", "constraints", "constraint_norms")
_NUMBERS = ("value", "objective", "regulariser", "feasibility", "distance")
_CONSTANTS = (
    "lipschitz",
    "forward_cocoercivity",
    "cocoercivity",
    "monotone_lipschitz",
    "smoothness",
    "linear_norm",
    "laplacian_norm",
)


def private(value: Any) -> Any:
    """A copy that its holder may write into."""
    if isinstance(value, np.ndarray) or sp.issparse(value):
        return value.copy()
    return copy.deepcopy(value) if isinstance(value, list | tuple | dict) else value


def _described(value: Any) -> str:
    if value is None:
        return "None; perhaps it lacks a `return`, or works in place"
    if isinstance(value, np.ndarray):
        return f"an array of {value.dtype} and shape {value.shape}"
    return f"a {type(value).__name__}" + (f" of length {len(value)}" if isinstance(value, list | tuple) else "")


def _refusal(name: str, needed: str, value: Any) -> InputError:
    return InputError(f"the problem's {name} must give {needed}, but gave {_described(value)}")


def _vector(name: str, value: Any, size: int) -> Vector:
    try:
        array = value.copy() if type(value) is np.ndarray and value.dtype == float else real_array(name, value)
    except InputError:
        array = None
    if array is None or array.shape != (size,):
        raise _refusal(name, f"a real array of shape ({size},)", value)
    return array


def _number(name: str, value: Any) -> float:
    try:
        return float(value if isinstance(value, float) else real_array(name, value).item())
    except ValueError:
        raise _refusal(name, "one real number", value) from None


def _parts(name: str, value: Any, count: int, needed: str) -> tuple[Any, ...]:
    if not isinstance(value, tuple | list) or len(value) != count:
        raise _refusal(name, needed, value)
    return tuple(value)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"the problem's {name} is {value!r}; it must be a whole number from {least} to {most}")
    return int(value)


def _members(structures: Sequence[type]) -> set[str]:
    return {name for structure in structures for name in missing_members(structure, object)}


class Shapes:
    """The lengths of z, x and y in one problem."""

    def __init__(self, problem: Any, size: int) -> None:
        self.size = size
        self.primal = _whole("primal_size", getattr(problem, "primal_size", size), 1, size)
        self.dual = size - self.primal
        self._lengths = dict.fromkeys(_ON_Z, size) | dict.fromkeys(_ON_X, self.primal) | dict.fromkeys(_ON_Y, self.dual)
        # Outside a structure that the problem offers in full, a name means whatever its author wants.
        lacking = [structure for structure in STRUCTURES if missing_members(structure, problem)]
        self._own_names = _members(lacking) - _members([one for one in STRUCTURES if one not in lacking])

    def checked(self, name: str, value: Any) -> Any:
        """A private copy of what the member `name` gave."""
        if name in self._own_names or (value is None and name in _CONSTANTS):
            return np.array(value, dtype=float) if isinstance(value, list) and name in self._lengths else private(value)
        if name in self._lengths:
            return _vector(name, value, self._lengths[name])
        if name in _NUMBERS:
            return _number(name, value)
        if name in _CONSTANTS:
            return as_number(f"the problem's {name}", value, 0.0, math.inf)
        if name == "inequalities":
            return _whole(name, value, 0, self.dual)
        if name == "value_and_gradient":
            number, gradient = _parts(name, value, 2, "a pair (value, gradient)")
            return _number(name, number), _vector(name, gradient, self.primal)
        if name == "forward_with_growth":
            image, growth = _parts(name, value, 2, "a pair (Fz, Growth)")
            if not isinstance(growth, Growth):
                raise _refusal(name, "a Growth after Fz", growth)
            return _vector(name, image, self.size), growth
        if name == "lagrangian":
            number, *vectors = _parts(name, value, 4, "a Lagrangian")
            sizes = self.dual, self.dual, self.primal
            return Lagrangian(
                _number(name, number), *(_vector(name, *pair) for pair in zip(vectors, sizes, strict=True))
            )
        if name == "optimum_bounds":
            return tuple(_number(name, bound) for bound in _parts(name, value, 2, "a pair (lower, upper)"))
        if name == "metrics":
            if not hasattr(value, "items"):
                raise _refusal(name, "a dict of numbers", value)
            return {key: _number(f"metric {key!r}", item) for key, item in value.items()}
        return private(value)

    def checking(self, name: str, oracle: Callable[..., Any]) -> Callable[..., Any]:
        return lambda *arguments, **keywords: self.checked(name, oracle(*arguments, **keywords))
