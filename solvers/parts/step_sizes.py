"""AFBF's two step-size rules, which both solve Σ coefficient·γ^exponent = target."""

import math
from collections.abc import Sequence

from problems.errors import Unsuitable
from problems.structures import Growth

MOST_NEWTON_STEPS = 50
LAST_MOVE = 1e-9  # Newton's method converges quadratically, so after such a move only rounding is left


def _log(number: float) -> float:
    if not math.isfinite(number):
        raise FloatingPointError("the growth bound is not finite at the iterate")
    return math.log(number) if number > 0 else -math.inf


def positive_root(terms: Sequence[tuple[float, float]], log_target: float) -> float:
    """Return the γ > 0 with Σ exp(c)·γ^e = exp(log_target), for pairs (c, e), or 1 if the sum is empty.

    In t = log γ the logarithm of the sum is convex and increasing, so Newton's method descends to the root from
    the smallest root of a single term, and no intermediate value overflows.
    """
    terms = [(c - log_target, e) for c, e in terms if c > -math.inf]
    if not terms:
        return 1.0
    t = min(-c / e for c, e in terms)
    for _ in range(MOST_NEWTON_STEPS):
        sizes = [math.exp(c + e * t) for c, e in terms]
        total = sum(sizes)
        move = math.log(total) * total / sum(size * e for size, (_, e) in zip(sizes, terms, strict=True))
        t -= move
        if move < LAST_MOVE:
            break
    return math.exp(t)


def _scaled(terms: Sequence[tuple[float, float]], reach: float, order: float) -> list[tuple[float, float]]:
    """Return the terms with the logarithm of coefficient·reach^(exponent − order) as their coefficient."""
    return [(_log(c) + ((e - order) * _log(reach) if e != order else 0), e) for c, e in terms]


def afbf_step(growth: Growth, forward_norm: float, alpha: float, tolerance: float) -> float:
    """Return the step of choice 1, (4.3), if every exponent is at least 2, and else of choice 2, (4.32) to (4.34)."""
    reach = forward_norm + growth.drift
    regular = [(growth.lipschitz**2, 2.0), *((c, e) for c, e in growth.terms if e >= 2)]
    rough = [(c, e) for c, e in growth.terms if e < 2]
    target = math.log(alpha / 2)
    if not rough:
        return positive_root(_scaled(regular, reach, 2), target)
    if len(rough) > 1:
        raise Unsuitable("AFBF allows one exponent below 2 in the growth bound")
    ((a, mu),) = rough
    slack = (2 - mu) * math.log(tolerance / 2)
    first = positive_root([*_scaled(regular, reach, 2), (_log(a) - slack, mu)], target)
    return min(first, positive_root([*_scaled(regular, reach, mu), (_log(a), mu)], target + slack))
