"""An f* that is not certified gives way to any run that does better."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import Status

FEASIBLE = 1e-6  # objectives are compared only between points that violate no constraint by more


def _attained(outcome: Outcome) -> list[float]:
    """Return the objectives that show how low f* is: that of a point which refuted it, or those of feasible points."""
    if outcome.row["optimum_kind"] != "uncertified":
        return [outcome.row["objective"]] if "below_optimum" in outcome.row else []
    points = zip(outcome.trace.get("objective", ()), outcome.trace.get("feasibility", ()), strict=True)
    return [objective for objective, violation in points if violation <= FEASIBLE and math.isfinite(objective)]


def _measured_from(optimum: float, outcome: Outcome, tolerance: float | None) -> Outcome:
    """Return the `outcome` with its gaps taken from this `optimum`. It may then no longer meet its `tolerance`."""
    row: dict[str, Any] = outcome.row | {"optimum": optimum, "optimum_gap": math.nan, "optimum_kind": "uncertified"}
    row["gap"] = abs(row.get("objective", math.nan) - optimum)
    if row["status"] == Status.CONVERGED and tolerance and row["gap"] > tolerance:
        cause = "it met `gap` against an f* that another run has shown to be wrong"
        row |= {"status": Status.STOPPED.value, "message": "; ".join(filter(None, (cause, row["message"])))}
    gaps = {"gap": [abs(value - optimum) for value in outcome.trace["objective"]]} if outcome.trace else {}
    return replace(outcome, row=row, trace=outcome.trace | gaps)


def with_best_known(runs: Sequence[tuple[Outcome, float | None]]) -> list[Outcome]:
    """Return the outcomes of the `runs` on one instance. An uncertified or refuted f* becomes their best value.

    Each run comes with its tolerance on the gap, if it has one.
    """
    known = [outcome for outcome, _ in runs if outcome.row.get("optimum_kind")]
    certain = [one.row for one in known if one.row["optimum_kind"] != "uncertified"]
    if not known or (certain and not any("below_optimum" in one.row for one in known)):
        return [outcome for outcome, _ in runs]
    values = [one.row["optimum"] for one in known] + [value for one in known for value in _attained(one)]
    best = max(values) if known[0].row["maximised"] else min(values)
    return [_measured_from(best, one, gap) if one.row.get("optimum_kind") else one for one, gap in runs]
