"""Whether single precision explains why a run fell short."""

from benchmarks.measuring.outcome import Ending
from benchmarks.measuring.status import LIMITS, Status

# A residual that has fallen to this share of its first value may be the rounding of such numbers.
FLOORS = {"float32": 1e-4, "float16": 1e-1, "bfloat16": 1.0}
ADVICE = "use float64, which JAX has only with `jax_enable_x64`"


def with_precision(ending: Ending, imprecise: dict[str, str], residuals: list[float]) -> Ending:
    """Return an `ending` short of the tolerance with the first array that was `imprecise` named.

    Where the `residuals` have come down to its rounding, no step or limit would help, so the other advice goes.
    """
    is_short = ending.status in (*LIMITS, Status.STOPPED, Status.UNVERIFIED)
    if not (imprecise and is_short) or ending.is_by_change or ending.no_solution:
        return ending
    name, kind = next(iter(imprecise.items()))
    finding = f"{name} has only the precision of {kind}"
    if min(residuals) <= FLOORS[kind] * residuals[0]:
        return ending._replace(advice=f"{finding}, whose rounding may allow no more; {ADVICE}")
    return ending._replace(advice="; ".join(filter(None, [ending.advice, finding])))
