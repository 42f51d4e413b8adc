"""Whether a run failed because the problem, which has the right structure, does not suit the solver."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from benchmarks.measuring.status import Status

NO_STEP = "it made no step, and the problem does not seem to suit it"
SLIPS = (TypeError, NameError, AttributeError, LookupError)  # no constant's value explains these
STANDSTILL = 1e-6  # a residual that changed by a smaller share shows that the iterate did not move

# The values of constants from which no constant step follows.
_DEGENERATE = {
    ("monotone_lipschitz", math.inf): "B₂ has no Lipschitz constant",
    ("monotone_lipschitz", 0.0): "B₂ is constant",
    ("cocoercivity", math.inf): "B₁ is constant",
    ("forward_cocoercivity", math.inf): "F is constant",
    ("lipschitz", math.inf): "F has no Lipschitz constant",
    ("lipschitz", 0.0): "F is constant",
    ("smoothness", math.inf): "∇f has no Lipschitz constant",
    ("smoothness", 0.0): "∇f is constant",
}


def _never_began(status: Status, iterations: int, residuals: Sequence[float]) -> bool:
    """Tell whether a run failed at its first step, or stayed where it started."""
    if status in (Status.ERROR, Status.DIVERGED):
        return iterations <= 1
    is_still = all(math.isclose(residual, residuals[0], rel_tol=STANDSTILL) for residual in residuals)
    return status != Status.CONVERGED and iterations > 1 and residuals[0] > 0 and is_still


def why_unsuited(constants: Mapping[str, Any], status: Status, iterations: int, residuals: Sequence[float]) -> str:
    """Name the `constants` that the solver read and could make no step from, or return an empty string.

    Args:
        constants: The numbers that the solver has read from the problem, by name.
        status: How the run ended.
        iterations: The number of its iterates.
        residuals: Those of its trace, from the start on.
    """
    causes = [
        f"{meaning} (`{name}` is {value:g})"
        for (name, value), meaning in _DEGENERATE.items()
        if constants.get(name) == value
    ]
    return ", and ".join(causes) if causes and _never_began(status, iterations, residuals) else ""
