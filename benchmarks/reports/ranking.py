"""Rankings and profiles. A run counts as solved only if it is `converged`; every other one is charged."""

import numpy as np
import pandas as pd

from benchmarks.reports.items import Table, number
from benchmarks.stop import TOLERANCES
from problems.types import Vector

SHIFTS = {"total_seconds": 0.01, "work": 1.0}
FLOORS = {"total_seconds": 1e-6, "work": 1.0}  # costs below these count as equal in a ratio
FAILURE_FACTOR = 10


def cases(runs: pd.DataFrame) -> pd.Series:
    """What a run had to do: an instance, a seed and the tolerances."""
    rules = runs.reindex(columns=[f"stop.{name}" for name in TOLERANCES]).astype(float).to_numpy()
    keys = [
        f"{i} {seed} {rule.tolist()}" for i, seed, rule in zip(runs["instance_id"], runs["seed"], rules, strict=True)
    ]
    return pd.Series(keys, index=runs.index)


def attempted(runs: pd.DataFrame) -> pd.DataFrame:
    """Without the cases that no solver could attempt, such as those whose data are missing."""
    is_tried = ~runs["status"].isin(["unavailable", "unsupported"])
    return runs[is_tried.groupby(cases(runs)).transform("any")]


def costs(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Cases × solvers: infinite where a solver failed or did not run, NaN where it solved at an unknown cost."""
    cost = runs[column].astype(float).where(runs["status"] == "converged", np.inf)
    keys = [cases(runs), runs["label"]]
    return cost.groupby(keys, sort=False).min().unstack(fill_value=np.inf)[runs["label"].unique()]


def shifted_geometric_mean(values: Vector, shift: float) -> float:
    return max(float(np.exp(np.mean(np.log(values + shift))) - shift), 0.0)


def penalty(runs: pd.DataFrame, column: str) -> float:
    return FAILURE_FACTOR * float(np.nanmax([*runs[column].astype(float), SHIFTS[column]]))


def performance_ratios(table: pd.DataFrame, floor: float) -> pd.DataFrame:
    """Dolan and Moré's ratio of each cost to the best on its case; infinite for a failure."""
    table = table.clip(lower=floor)
    return table.div(table.min(axis=1), axis=0).where(np.isfinite(table), np.inf)


def share_within(values: Vector, bounds: Vector) -> Vector:
    """The share of values that are at most each bound: a profile's height."""
    return np.searchsorted(np.sort(values), bounds, side="right") / len(values)


def times_compare(runs: pd.DataFrame) -> bool:
    """Whether all rows were timed on like machines, with as many threads."""
    return len(runs[runs["machine"] != ""][["machine", "threads"]].drop_duplicates()) <= 1


def rank(runs: pd.DataFrame) -> pd.DataFrame:
    """By share solved, then by the shifted geometric mean of time, or of work where times cannot be compared."""
    runs = attempted(runs)
    if runs.empty:
        return pd.DataFrame(
            columns=["rank", "label", "cases", "attempted", "solved", "share", "seconds", "work", "residual"]
        )
    table = costs(runs, "total_seconds")
    tried = runs[~runs["status"].isin(["unavailable", "unsupported"])]
    result = pd.DataFrame(
        {"cases": len(table), "attempted": cases(tried).groupby(tried["label"]).nunique()}, table.columns
    )
    result["attempted"] = result["attempted"].fillna(0).astype(int)
    result["solved"] = (table != np.inf).sum()
    result["share"] = result["solved"] / len(table)
    for name, column in (("seconds", "total_seconds"), ("work", "work")):
        charged = costs(runs, column).replace(np.inf, penalty(runs, column))
        result[name] = [shifted_geometric_mean(charged[label].to_numpy(), SHIFTS[column]) for label in table.columns]
    result["residual"] = runs["residual"].astype(float).groupby(runs["label"]).median()
    if not times_compare(runs):
        result["seconds"] = np.nan
    order = ["solved", "seconds", "work", "residual"]
    result = (
        result.sort_values(order, ascending=[False, True, True, True], kind="stable").rename_axis("label").reset_index()
    )
    is_new = ~result.duplicated(order)
    result.insert(0, "rank", pd.Series(result.index + 1).where(is_new).ffill().astype(int))
    return result


def ranking_notes(runs: pd.DataFrame) -> list[str]:
    tried = attempted(runs)
    if tried.empty:
        return ["No case could be attempted."]
    notes = [
        "Time (set-up included) and work (evaluations of F) are geometric means, shifted by 0.01 s and by 1.",
    ]
    if (costs(tried, "total_seconds") == np.inf).any(axis=None):
        seconds, work = (number(penalty(tried, column)) for column in SHIFTS)
        notes.append(
            f"A case that a solver failed or did not run is charged {seconds} s and {work} evaluations: "
            "ten times the largest cost seen."
        )
    if not (tried["status"] == "converged").any():
        notes.append("No run met a tolerance that can be verified, so the order is by the median residual alone.")
    if left_out := len(runs) - len(tried):
        notes.append(f"{left_out} rows are left out, because no solver could attempt their instance.")
    if not times_compare(tried):
        notes.append(
            "Times are not compared: the rows come from unlike machines or thread counts. The order is by work."
        )
    return notes + clock_notes(runs)


def clock_notes(runs: pd.DataFrame) -> list[str]:
    """What is known to have disturbed the times."""
    notes = []
    if waited := (runs["seconds"] > 1.2 * runs["cpu_seconds"] + 0.1).sum():
        notes.append(f"Runs whose time exceeds their CPU time by over 20%, as on a busy machine: {waited}.")
    if (runs["jobs"] > 1).any():
        notes.append("Several jobs ran at once, which disturbs times; use one job for times that you will cite.")
    return notes


def ranking_table(ranking: pd.DataFrame, notes: list[str]) -> Table:
    rows = [
        [
            str(row.rank),
            row.label,
            f"{row.solved}/{row.cases} ({row.share:.0%})"
            + (f", {row.attempted} run" if row.attempted < row.cases else ""),
            *(number(value) if row.solved else "–" for value in (row.seconds, row.work)),
            number(row.residual, 2),
        ]
        for row in ranking.itertuples()
    ]
    header = ["Rank", "Solver", "Solved and verified", "Time (s)", "Work", "Median residual"]
    return Table("ranking", "Ranking", header, rows, notes, 2)
