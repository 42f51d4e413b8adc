"""An f* that is not certified gives way to any run that does better."""

import numpy as np
import pandas as pd

from benchmarks.measuring.status import Status

FEASIBLE = 1e-6  # objectives are compared only between points that violate no constraint by more
_REFUTED = "it met `gap` against an f* that another run has shown to be wrong"
_READ = ["optimum", "objective", "below_optimum", "stop.gap"]


def with_best_known(runs: pd.DataFrame, traces: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return both tables, with the best value on its instance in place of each uncertified or refuted f*.

    A run may then no longer meet its tolerance on the gap.
    """
    values = runs.reindex(columns=_READ).astype(float)
    kind = runs["optimum_kind"].fillna("")
    refutes = values["below_optimum"].notna()
    is_open = (kind == "uncertified") | ((kind != "") & refutes.groupby(runs["instance_id"]).transform("any"))
    if not is_open.any():
        return runs, traces

    def by_run(column: pd.Series) -> pd.Series:
        return traces["run"].map(dict(zip(runs["run"], column, strict=True))).astype(float)

    sign = 1 - 2 * runs["maximised"].eq(True)
    objectives = traces["objective"].astype(float)
    is_feasible = (traces["feasibility"].astype(float) <= FEASIBLE) & np.isfinite(objectives)
    lowest = runs["run"].map((by_run(sign) * objectives).where(is_feasible).groupby(traces["run"]).min().to_dict())
    attained = lowest.astype(float).where(kind == "uncertified", (sign * values["objective"]).where(refutes))
    best = (sign * np.fmin(sign * values["optimum"], attained).groupby(runs["instance_id"]).transform("min")).where(
        is_open
    )
    gap = (values["objective"] - best).abs()
    is_short = (runs["status"] == Status.CONVERGED) & (gap > values["stop.gap"])
    settled = {"optimum": best, "optimum_gap": np.nan, "optimum_kind": "uncertified", "gap": gap}
    runs = runs.assign(
        **{name: runs[name].mask(is_open, value) for name, value in settled.items()},
        status=runs["status"].mask(is_short, Status.STOPPED.value),
        message=runs["message"].mask(is_short, (f"{_REFUTED}; " + runs["message"]).str.removesuffix("; ")),
    )
    return runs, traces.assign(gap=(objectives - by_run(best)).abs().fillna(traces["gap"]))
