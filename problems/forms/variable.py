"""The variable x of a user's problem: its length, its shape, its start, and the user's functions of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from problems.arrays import as_flat, as_shape, require_same_order, require_shape, returned_number, shape_of
from problems.errors import InputError
from problems.forms.form import Form, extended
from problems.types import Shape, Vector

Metrics = Callable[[Vector], dict[str, float]]
Images = Callable[[Vector], dict[str, Any]]


@dataclass(frozen=True)
class Variable:
    """What the user has said of x.

    Attributes:
        start: Its first value, as a flat vector.
        shape: The shape in which the user's functions get it.
    """

    start: Vector
    shape: Shape

    def seen(self, z: Vector) -> Vector:
        """Return a copy of the x in `z`, as the user's functions get it."""
        return z[: self.start.size].reshape(self.shape).copy()


def read_shape(shape: Any) -> Shape | None:
    return None if shape is None else as_shape("shape", shape)


def read_variable(start: Any, shape: Shape | None, sizes: Mapping[str, Shape | int | None]) -> Variable:
    """Return x, which starts at 0 by default. `sizes` has the shape or the length that each piece fixes, or None."""
    x = None if start is None else as_flat("start", start)
    require_shape("start", shape_of(start), shape)
    sizes = {**sizes, "start": None if x is None else shape_of(start) or x.size, "shape": shape}
    known = {name: int(np.prod(size)) for name, size in sizes.items() if size is not None}
    if not any(known.values()):
        raise InputError("no piece fixes the length of x; give `start`")
    if len(set(known.values())) > 1:
        lengths = ", ".join(f"{size} for {name}" for name, size in known.items())
        raise InputError(f"the pieces disagree on the length of x: {lengths}")
    if not shape or len(shape) > 1:  # a flat `shape` says that the pieces may fold x in their own ways
        shapes = {name: size for name, size in sizes.items() if isinstance(size, tuple) and name != "shape"}
        require_same_order(shapes | {"x": shape})
    (size,) = set(known.values())
    return Variable(np.zeros(size) if x is None else x, shape or (size,))


def _named(name: str, function: Callable[[Vector], Any], variable: Variable, z: Vector) -> dict[str, Any]:
    found = function(variable.seen(z))
    if not hasattr(found, "items"):
        raise InputError(f"{name} must return a dict with a name for each, but gave a {type(found).__name__}")
    return dict(found.items())


def _all_metrics(problem: Form, metrics: Metrics, variable: Variable, z: Vector) -> dict[str, float]:
    own = problem.metrics(z) if hasattr(problem, "metrics") else {}
    given = _named("metrics", metrics, variable, z)
    return own | {name: returned_number(f"the metric {name}", value) for name, value in given.items()}


def with_variable(problem: Form, variable: Variable, metrics: Metrics | None, images: Images | None) -> Form:
    """Return the `problem` with the shape of its `variable`, and the user's `metrics` and `images` of it, if any."""
    for name, function in (("metrics", metrics), ("images", images)):
        if not (function is None or callable(function)):
            raise InputError(f"{name} must be a function of x, not a {type(function).__name__}")
    if metrics:
        problem = extended(problem, metrics=partial(_all_metrics, problem, metrics, variable))
    if images:
        problem = extended(problem, images=partial(_named, "images", images, variable))
    return extended(problem, primal_shape=variable.shape)
