"""Checks of what a plug-in problem gives, made at each call, before a solver's kernels can read it.

Each check takes the member's name, its value and the problem's sizes. It returns a copy, or raises an `InputError`.
"""

import math
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from problems.arrays import as_number, as_weights, passed_array, plain_number
from problems.errors import InputError
from problems.structures import FiniteSum, Growth, Lagrangian, missing_members
from problems.types import Vector


class Sizes(NamedTuple):
    """The lengths of z = (x, y), of x and of y in one problem, and its number of samples or else 0."""

    z: int
    x: int
    y: int
    samples: int = 0


Shape = Callable[[str, Any, Sizes], Any]


def sizes_of(problem: Any, size: int) -> Sizes:
    """Return the sizes of a `problem` whose start has `size` entries."""
    primal = _whole("primal_size", getattr(problem, "primal_size", size), 1, size)
    samples = 0
    if not missing_members(FiniteSum, problem):
        samples = _whole("samples", problem.samples, 1, sys.maxsize)
    return Sizes(size, primal, size - primal, samples)


def _described(value: Any) -> str:
    if value is None:
        return "None; perhaps it lacks a `return`, or works in place"
    if hasattr(value, "dtype") and hasattr(value, "shape"):
        return f"an array of {value.dtype} and shape {tuple(value.shape)}"
    return f"a {type(value).__name__}" + (f" of length {len(value)}" if isinstance(value, list | tuple) else "")


def _refusal(name: str, needed: str, value: Any) -> InputError:
    return InputError(f"the problem's {name} must give {needed}, but gave {_described(value)}")


def _vector(name: str, value: Any, size: int) -> Vector:
    is_ready = type(value) is np.ndarray and value.dtype == float
    try:
        array = value.copy() if is_ready else passed_array(f"what the problem's {name} gave", value)
    except InputError:
        array = None
    if array is None or array.shape != (size,):
        raise _refusal(name, f"a real array of shape ({size},)", value)
    return array


def _parts(name: str, value: Any, count: int, needed: str) -> tuple[Any, ...]:
    if not isinstance(value, tuple | list) or len(value) != count:
        raise _refusal(name, needed, value)
    return tuple(value)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if not isinstance(value := plain_number(value), int) or not least <= value <= most:
        raise InputError(f"the problem's {name} is {value!r}; it must be a whole number from {least} to {most}")
    return int(value)


def like_z(name: str, value: Any, sizes: Sizes) -> Vector:
    """Check a vector of the length of z."""
    return _vector(name, value, sizes.z)


def like_x(name: str, value: Any, sizes: Sizes) -> Vector:
    """Check a vector of the length of x."""
    return _vector(name, value, sizes.x)


def like_y(name: str, value: Any, sizes: Sizes) -> Vector:
    """Check a vector of the length of y."""
    return _vector(name, value, sizes.y)


def number(name: str, value: Any, sizes: Sizes) -> float:
    """Check one real number."""
    try:
        return float(
            value if isinstance(value, float) else passed_array(f"what the problem's {name} gave", value).item()
        )
    except ValueError:
        raise _refusal(name, "one real number", value) from None


def modulus(name: str, value: Any, sizes: Sizes) -> float | None:
    """Check a constant such as a norm, which lies between 0 and infinity, or is None."""
    return None if value is None else as_number(f"the problem's {name}", value, 0.0, math.inf)


def sample_moduli(name: str, value: Any, sizes: Sizes) -> Vector:
    """Check a constant for each sample."""
    return as_weights(f"the problem's {name}", _vector(name, value, sizes.samples))


def count_of_rows(name: str, value: Any, sizes: Sizes) -> int:
    """Check a number of constraints."""
    return _whole(name, value, 0, sizes.y)


def value_and_gradient(name: str, value: Any, sizes: Sizes) -> tuple[float, Vector]:
    """Check a pair of a number and a vector of the length of x."""
    level, gradient = _parts(name, value, 2, "a pair (value, gradient)")
    return number(name, level, sizes), like_x(name, gradient, sizes)


def image_and_growth(name: str, value: Any, sizes: Sizes) -> tuple[Vector, Growth]:
    """Check a pair of Fz and a `Growth`."""
    image, growth = _parts(name, value, 2, "a pair (Fz, Growth)")
    if not isinstance(growth, Growth):
        raise _refusal(name, "a Growth after Fz", growth)
    return like_z(name, image, sizes), growth


def lagrangian(name: str, value: Any, sizes: Sizes) -> Lagrangian:
    """Check the four parts of a `Lagrangian`."""
    level, constraints, multipliers, gradient = _parts(name, value, len(Lagrangian._fields), "a Lagrangian")
    return Lagrangian(
        number(name, level, sizes),
        like_y(name, constraints, sizes),
        like_y(name, multipliers, sizes),
        like_x(name, gradient, sizes),
    )


def bounds(name: str, value: Any, sizes: Sizes) -> tuple[float, ...]:
    """Check a lower and an upper bound."""
    return tuple(number(name, bound, sizes) for bound in _parts(name, value, 2, "a pair (lower, upper)"))


def named_numbers(name: str, value: Any, sizes: Sizes) -> dict[str, float]:
    """Check a dict of numbers."""
    if not hasattr(value, "items"):
        raise _refusal(name, "a dict of numbers", value)
    return {key: number(f"metric {key!r}", item, sizes) for key, item in value.items()}


VECTORS = (like_z, like_x, like_y)
