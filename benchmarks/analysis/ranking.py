"""The rule by which solvers are ranked. The order, the ties, the bold and the profiles all come from it.

1. Solvers are ranked together only on cases that they all ran. A case is an instance, a seed and the tolerances.
2. More cases solved ranks higher, and then more cases ended by the rule `change`, which is not verified.
3. Then the smaller ratio of cost ranks higher. An unknown cost comes after every known one.
4. Solvers that finished no case are ordered by their mean place at their last points.
5. A solver shares the rank above it if it is within a factor of 2 of the first of that rank, and no 95% interval
   tells the two apart.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.analysis.budgets import met_rule_or_budget
from benchmarks.analysis.cases import Field, attempted_runs, cases, fields, instances, times_compare
from benchmarks.analysis.intervals import WIDEST_TIE, Ratio, paired_ratio
from benchmarks.measuring.best_known import FEASIBLE
from benchmarks.measuring.column import DUALITY_GAP
from benchmarks.measuring.status import is_solved, met_its_rule
from benchmarks.study.nodes import nearest
from problems.errors import InputError
from problems.types import Vector

SHIFTS = {"total_seconds": 0.01, "work": 1.0}
FLOORS = {"total_seconds": 1e-6, "work": 1.0}  # costs below these count as equal in a ratio
OBJECTIVE_DIGITS = 12  # objectives that agree to this many digits differ only by rounding
COST_COLUMNS = {"time": "total_seconds", "work": "work"}
COLUMNS = (
    "rank",
    "label",
    "cases",
    "attempted",
    "solved",
    "share",
    "seconds",
    "work",
    "residual",
    "ratio",
    "ratio_low",
    "ratio_high",
    "tied",
    "pairs",
    "unverified",
    "place",
    "field",
)


class Standings(NamedTuple):
    """The `rows` of the solvers in one `field`, from the best down."""

    field: Field
    rows: pd.DataFrame


def costs(runs: pd.DataFrame, column: str, is_done: Callable[[pd.DataFrame], Any] = met_its_rule) -> pd.DataFrame:
    """Return a table of costs, with a row for each case and a column for each solver.

    A cost is infinite where a solver failed, and NaN where it finished the case at an unknown cost.
    """
    cost = runs[column].astype(float).where(is_done(runs), np.inf)
    return cost.groupby([cases(runs), runs["label"]]).min().unstack(fill_value=np.inf)


def shifted_geometric_mean(values: Vector, shift: float) -> float:
    return max(float(np.exp(np.mean(np.log(values + shift))) - shift), 0.0) if len(values) else np.nan


def performance_ratios(table: pd.DataFrame, floor: float) -> pd.DataFrame:
    """Return Dolan and Moré's ratio of each cost to the best on its case. It is infinite for a failure."""
    table = table.clip(lower=floor)
    return table.div(table.min(axis=1), axis=0).where(np.isfinite(table), np.inf)


def share_within(values: Vector, bounds: Vector) -> Vector:
    """Return the share of the values that are at most each bound, which is a profile's height."""
    return np.searchsorted(np.sort(values), bounds, side="right") / len(values)


def mean_places(runs: pd.DataFrame) -> pd.Series:
    """Return each solver's mean place over the cases.

    A game is judged by its duality gap. Another case is judged by the objective if all its points are feasible, and
    else by the residual. A run that has no measures, because it blew up, is last.
    """
    case = cases(runs)
    measures = runs.reindex(columns=["objective", "feasibility", "residual", DUALITY_GAP]).astype(float)
    is_comparable = measures["objective"].notna() & (measures["feasibility"] <= FEASIBLE)
    by_objective = (is_comparable | measures["residual"].isna()).groupby(case).transform("all")
    objective = measures["objective"].map(lambda value: float(f"{value:.{OBJECTIVE_DIGITS}g}"))
    score = objective.mask(runs["maximised"].eq(True), -objective).where(by_objective, measures["residual"])
    is_game = (measures[DUALITY_GAP].notna() | measures["residual"].isna()).groupby(case).transform("all")
    score = score.mask(is_game & by_objective, measures[DUALITY_GAP])
    return score.groupby([case, runs["label"]]).min().unstack().fillna(np.inf).rank(axis=1).mean()


def basis(runs: pd.DataFrame, by: str | None) -> str:
    """Return what a ranking goes by: time, unless work is asked for or the times cannot be compared."""
    if by not in (None, *COST_COLUMNS):
        raise InputError(f"a ranking cannot go by `{by}`. {nearest(str(by), COST_COLUMNS)}")
    return "time" if by != "work" and times_compare(attempted_runs(runs)) else "work"


def _measures(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row of measures for each solver. Its costs are those of the runs that are complete, and of no others."""
    labels = runs["label"]
    count = cases(runs).nunique()
    result = pd.DataFrame({"solved": is_solved(runs).groupby(labels).sum(), "cases": count, "attempted": count})
    result["unverified"] = met_its_rule(runs).groupby(labels).sum() - result["solved"]
    result["share"] = result["solved"] / count
    for name, column in (("seconds", "total_seconds"), ("work", "work")):
        table = costs(runs, column, met_rule_or_budget)[result.index].to_numpy()
        result[name] = [shifted_geometric_mean(own[own != np.inf], SHIFTS[column]) for own in table.T]
    if not times_compare(runs):
        result["seconds"] = np.nan
    result["residual"] = runs["residual"].astype(float).groupby(labels).median()
    stuck = runs[~met_its_rule(runs).groupby(labels).transform("any")]
    return result.assign(place=mean_places(stuck) if len(stuck) else np.nan)


def _reference_costs(table: dict[str, Vector], instance_of: Vector) -> Vector:
    """Return the costs that ratios are taken to.

    They are those of the cheapest solver that finished every case which any solver finished. If there is no such
    solver, they are the least on each case.
    """
    best: Vector = np.fmin.reduce(list(table.values()))
    is_open = np.all([own == np.inf for own in table.values()], axis=0)
    complete = [own for own in table.values() if (np.isfinite(own) | is_open).all() and not is_open.all()]
    return min(complete, key=lambda own: (paired_ratio(own, best, instance_of).value, own.tolist()), default=best)


def _sort_key(row: Any, own: Vector) -> tuple[Any, ...]:
    """Return a solver's place in the order. Its `own` costs come last, so that no name or listing decides anything."""
    figures = np.array([row.ratio, row.place, row.seconds if math.isnan(row.ratio) else 0.0, *own])
    return -row.solved, -row.unverified, *np.where(np.isnan(figures), np.inf, figures).tolist()


def _ranks(rows: pd.DataFrame, table: dict[str, Vector], instance_of: Vector) -> list[float]:
    """Return the rank of each of the ordered `rows`. A rank that nothing decides is NaN."""
    is_unknown = rows["ratio"].isna() & rows["place"].isna()
    unknown = rows[is_unknown]
    undecided = set(unknown.index[unknown.duplicated(["solved", "unverified", "seconds"], keep=False)])
    ranks: list[float] = []
    first: Any = None
    for position, row in enumerate(rows.itertuples(), 1):
        is_tie = first is not None and (row.solved, row.unverified) == (first.solved, first.unverified)
        if is_tie and math.isnan(row.place):
            paired = paired_ratio(table[row.Index], table[first.Index], instance_of)
            is_tie = paired.is_tie and row.ratio <= WIDEST_TIE * first.ratio
        elif is_tie:
            is_tie = row.place == first.place
        if not is_tie:
            first = row
        ranks.append(ranks[-1] if is_tie else position)
    return [math.nan if label in undecided else rank for label, rank in zip(rows.index, ranks, strict=True)]


def _ranked(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return the rows of the solvers of one field, from the best down."""
    frame = costs(runs, column).clip(lower=FLOORS[column])
    table = dict(zip(frame.columns, frame.to_numpy().T, strict=True))
    instance_of = pd.factorize(instances(runs)[frame.index])[0]
    reference = _reference_costs(table, instance_of)
    rows = _measures(runs)
    ratios = [
        Ratio() if np.isnan(table[label]).any() else paired_ratio(table[label], reference, instance_of)
        for label in rows.index
    ]
    rows[["ratio", "ratio_low", "ratio_high", "pairs"]] = pd.DataFrame(ratios, rows.index)
    rows = rows.loc[[row.Index for row in sorted(rows.itertuples(), key=lambda row: _sort_key(row, table[row.Index]))]]
    return rows.assign(rank=_ranks(rows, table, instance_of)).rename_axis("label").reset_index()


def standings(runs: pd.DataFrame, by: str | None = None) -> list[Standings]:
    """Rank each field of solvers, by time or by work. A solver that shares no case with the others has no rank."""
    column = COST_COLUMNS[basis(runs, by)]
    result = []
    found = fields(runs)
    for number, field in enumerate(found, 1):
        rows = _ranked(field.runs, column).assign(field=number)
        if len(rows) == 1 and len(found) > 1:
            rows = rows.assign(rank=np.nan, ratio=np.nan, ratio_low=np.nan, ratio_high=np.nan, pairs=0)
        result.append(Standings(field, rows.assign(tied=rows["rank"] == 1)))
    return result


def ranking_frame(runs: pd.DataFrame, ranked: list[Standings]) -> pd.DataFrame:
    """Return one row for each solver, from its own field. Those that could attempt nothing come last, with no rank."""
    if not ranked:
        return pd.DataFrame(columns=COLUMNS)
    parts = [one.rows[one.rows["label"].isin(one.field.ranked_here)] for one in ranked]
    if idle := sorted(set(runs["label"]) - set(attempted_runs(runs)["label"])):
        counts = dict.fromkeys(("cases", "attempted", "solved", "unverified", "pairs", "field"), 0)
        parts.append(pd.DataFrame({"label": idle, "tied": False, **counts}))
    return pd.concat(parts, ignore_index=True)[list(COLUMNS)]


def rank(runs: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Return the ranking of the `runs` by time or by work, with one row for each solver."""
    return ranking_frame(runs, standings(runs, by))
