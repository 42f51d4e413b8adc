"""What each probe did to each solver, against the same solver on the problems as they were stated."""

import numpy as np
import pandas as pd

from benchmarks.analysis.costs import FLOORS, paired_ratio
from benchmarks.analysis.scores import suited
from benchmarks.measuring.outcome import Perturbation
from benchmarks.measuring.status import Status, is_solved

CONTROL = "as stated"
# A power of 2 rounds nothing, so a method that does not depend on units takes exactly the same steps.
PERTURBATIONS = {
    "units × 1024": Perturbation(units=1024),
    "units / 1024": Perturbation(units=1 / 1024),
    "far start": Perturbation(start=100),
}
WORST = "the worst parameter"  # stands for the halved or doubled parameter that harms a solver most
PROBES = (CONTROL, *PERTURBATIONS, WORST)


def taken(probes: pd.DataFrame) -> pd.DataFrame:
    """Return the `probes` that their solvers took on.

    A solver has refused a parameter's value if it raised before its first iterate, where it runs as stated.
    """
    keys = probes["group"] + " " + probes["task"]
    has_raised = probes["status"] == Status.ERROR
    runs_as_stated = keys.isin(keys[(probes["setting"] == CONTROL) & ~has_raised])
    return suited(
        probes[~(has_raised & (probes["iterations"] == 0) & ~probes["setting"].isin(PROBES) & runs_as_stated)]
    )


def effects(probes: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each `solver` and `probe`.

    It has the `instances` that were tried, how many were `solved`, how many fewer that is than as stated (`lost`), and
    the `ratio` of the work on those that both runs solved. A value that the solver refuses has no instance.
    """
    keys = ["group", "setting"]
    runs = taken(probes)[[*keys, "task", "status", "work"]]
    work = runs["work"].astype(float).clip(lower=FLOORS["work"])
    runs = runs.assign(solved=is_solved(runs), cost=work.where(is_solved(runs)))
    paired = runs.merge(runs[runs["setting"] == CONTROL], on=["group", "task"], suffixes=("", "_before"))
    rows = dict.fromkeys(probes[keys].itertuples(index=False, name=None), (0, 0, 0, np.nan))
    for key, own in paired.groupby(keys):
        ratio = paired_ratio(own["cost"].to_numpy(), own["cost_before"].to_numpy(), np.arange(len(own), dtype=float))
        solved = int(own["solved"].sum())
        rows[key] = len(own), solved, int(own["solved_before"].sum()) - solved, ratio.value
    columns = ["solver", "probe", "instances", "solved", "lost", "ratio"]
    return pd.DataFrame([(*key, *values) for key, values in rows.items()], columns=columns)


def pooled(found: pd.DataFrame) -> pd.DataFrame:
    """Return one solver's effects on several suites as if on one."""
    probes = found.assign(ratio=np.log(found["ratio"])).groupby("probe", sort=False)
    return probes[["instances", "solved", "lost"]].sum().assign(ratio=np.exp(probes["ratio"].mean())).reset_index()


def parameter_effects(found: pd.DataFrame) -> pd.DataFrame:
    """Return the effects of halved and doubled parameters, from the most harmful."""
    varied = found[~found["probe"].isin(PROBES)]
    order = varied.assign(was_tried=varied["instances"] > 0)
    return varied.loc[order.sort_values(["was_tried", "lost", "ratio"], ascending=False, kind="stable").index]


def with_worst(found: pd.DataFrame) -> pd.DataFrame:
    """Return the effects of the `PROBES`. In the row of the worst parameter, `change` says which it is."""
    worst = parameter_effects(found).query("instances > 0").drop_duplicates("solver")
    fixed = found[found["probe"].isin(PROBES)].assign(change="")
    return pd.concat([fixed, worst.assign(change=worst["probe"], probe=WORST)], ignore_index=True)
