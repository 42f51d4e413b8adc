"""An instance is known by what its oracles answer, wherever its data came from."""

import contextlib
import math

import numpy as np

from benchmarks.measuring.metering.instance import Instance
from problems.linalg import norm
from problems.types import Vector

UNCHANGED = 1e-11  # answers that differ by a larger share may come from edited data
ALIKE = 1e-6  # answers that differ by a smaller share differ only by rounding
UNREPEATABLE = (
    "the problem has other data each time that it is built, so its runs cannot be compared; "
    "let it take a parameter `seed`, and draw from np.random.default_rng(seed)"
)


def answers(instance: Instance) -> tuple[Vector, Vector]:
    """Return Fz and Jz at a fixed z. At the start, many instances give the same."""
    z = instance.call("project", instance.start + np.linspace(0.1, 1, instance.start.size))
    return instance.call("forward", z), instance.call("resolvent", z, 1.0)


def signature(instance: Instance) -> str:
    """Return a few numbers that change with nearly any change of the problem, but give none of its data away."""
    start = instance.start
    vectors = [start, instance.call("forward", start)]
    numbers = []
    with contextlib.suppress(Exception):  # the oracles need not be defined there
        vectors += answers(instance)
        vectors.append(instance.call("resolvent", start - vectors[1], 1.0))
        vectors.append(instance.call("resolvent", start + vectors[1], 1e-3))
        numbers.append(instance.objective(vectors[-1]))
    direction = np.cos(np.arange(start.size)) / math.sqrt(start.size)  # a norm alone is blind to signs and to order
    numbers += [size for v in vectors for size in (norm(v), norm(v + 2 * norm(v) * direction))]
    return " ".join(f"{number:.13g}" for number in numbers)


def is_same(first: str, second: str, share: float = ALIKE) -> bool:
    """Tell whether two signatures agree to this `share`. One that is missing contradicts no other."""
    a, b = (np.array(text.split(), float) for text in (first, second))
    return not (first and second) or (a.size == b.size and np.allclose(a, b, rtol=share, atol=0, equal_nan=True))
