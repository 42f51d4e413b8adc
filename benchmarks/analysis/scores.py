"""Where a new solver stands: against each rival, in the ranking, and on each family."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.analysis.costs import COST_COLUMNS, FLOORS, Cost, Standing, paired_ratio, standing
from benchmarks.analysis.ranking import Standings, standings
from benchmarks.measuring.status import Status, is_solved

ACCURACIES = {"coarse": "_coarse", "medium": "_medium", "fine": ""}  # with the ending of their ratios' columns
# Costs within this factor are a tie. Rounding moves a count on another machine, and noise moves a time much further.
MARGINS = {"work": 1.1, "time": 1.5}
_COUNTED_AS = {
    Standing.AHEAD: "wins",
    Standing.LEVEL: "ties",
    Standing.BEHIND: "losses",
    Standing.UNDECIDED: "undecided",
}
RESULTS = tuple(_COUNTED_AS.values())
RATIO_COLUMNS = ("ratio", "ratio_low", "ratio_high", "pairs")


class Effort(NamedTuple):
    """What one run achieved.

    Attributes:
        costs: Its cost to each accuracy, from the coarsest. That is infinite where it failed, and NaN if unknown.
        cut_at: What it had spent when a limit other than the budget ended it, or infinity if none did.
        residual: Its last residual, or infinity if it has no point.
    """

    costs: tuple[float, ...]
    cut_at: float = math.inf
    residual: float = math.inf


def _has_reached(runs: pd.DataFrame, accuracy: str) -> pd.Series:
    if accuracy == "fine":
        return is_solved(runs)
    return runs[[f"work_{accuracy}", f"seconds_{accuracy}"]].notna().any(axis=1)


def at_accuracy(runs: pd.DataFrame, accuracy: str) -> pd.DataFrame:
    """Return the `runs` as if they had ended at this `accuracy`."""
    if accuracy == "fine":
        return runs
    status = runs["status"].mask(_has_reached(runs, accuracy), Status.CONVERGED.value)
    return runs.assign(status=status, work=runs[f"work_{accuracy}"], total_seconds=runs[f"seconds_{accuracy}"])


def _efforts(runs: pd.DataFrame, by: str) -> list[Effort]:
    column = COST_COLUMNS[by]
    costs = pd.DataFrame(
        {
            name: at_accuracy(runs, name)[column].astype(float).where(_has_reached(runs, name), np.inf)
            for name in ACCURACIES
        }
    ).clip(lower=FLOORS[column])
    if by == "work":  # no budget bound such a run
        costs.loc[runs["uncounted"] != ""] = np.nan
    is_cut = runs["status"].isin([Status.TIMEOUT, Status.MAX_ITERATIONS]) & runs["residual"].notna()
    cut_at = runs[column].astype(float).where(is_cut, np.inf)
    residuals = runs["residual"].astype(float).fillna(np.inf)
    return list(map(Effort, costs.itertuples(index=False, name=None), cut_at, residuals))


def contest(own: Effort, rival: Effort, margin: float) -> Standing:
    """Compare two runs on one instance, at the finest accuracy that either reached, or else by their last residuals."""
    if np.isnan([*own.costs, *rival.costs]).any():
        return Standing.UNDECIDED
    for pair in zip(reversed(own.costs), reversed(rival.costs), strict=True):
        ours, theirs = (
            Cost(effort.cut_at, is_bound=True) if effort.cut_at < cost == math.inf else Cost(cost)
            for effort, cost in zip((own, rival), pair, strict=True)
        )
        if min(ours.value, theirs.value) < math.inf:
            return standing(ours, theirs, margin)
    return standing(Cost(own.residual), Cost(rival.residual), margin)


def all_contests(runs: pd.DataFrame, label: str, by: str) -> pd.DataFrame:
    """Return a row for each `rival` and `task` that the solver `label` ran too, with the `result` and both costs."""
    efforts = list(zip(runs["label"], runs["task"], runs["family"], _efforts(runs, by), strict=True))
    own = {task: effort for name, task, _, effort in efforts if name == label}
    rows = [
        (name, task, family, _COUNTED_AS[contest(own[task], effort, MARGINS[by])], *own[task].costs, *effort.costs)
        for name, task, family, effort in efforts
        if name != label and task in own
    ]
    costs = [f"{side}_{accuracy}" for side in ("own", "rival") for accuracy in ACCURACIES]
    return pd.DataFrame(rows, columns=["rival", "task", "family", "result", *costs])


def _tallies(contests: pd.DataFrame, key: str) -> pd.DataFrame:
    """Count each result under each `key`. `share` is that of the decided contests won, where a tie counts as half."""
    counts = (
        pd.crosstab(contests[key], contests["result"]).reindex(columns=RESULTS, fill_value=0).rename_axis(columns=None)
    )
    decided = counts["wins"] + counts["ties"] + counts["losses"]
    return counts.assign(share=(counts["wins"] + counts["ties"] / 2) / decided.where(decided > 0))


def _ratios(contests: pd.DataFrame) -> Iterator[dict[str, object]]:
    for rival, own in contests.groupby("rival"):
        row: dict[str, object] = {"rival": rival, "instances": len(own)}
        for accuracy, suffix in ACCURACIES.items():
            ours, theirs = (own[f"{side}_{accuracy}"].to_numpy() for side in ("own", "rival"))
            ratio = paired_ratio(ours, theirs, np.arange(len(own), dtype=float))
            row |= {name + suffix: value for name, value in zip(RATIO_COLUMNS, ratio, strict=True)}
        yield row


def against_rivals(contests: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each rival in the `contests`, from the hardest to beat."""
    rows = pd.DataFrame(_ratios(contests)).join(_tallies(contests, "rival"), on="rival")
    return rows.sort_values(["share", "ratio"], ascending=[True, False], kind="stable", ignore_index=True)


def on_families(contests: pd.DataFrame) -> pd.DataFrame:
    """Return the results of the `contests` on each family, from the best."""
    return _tallies(contests, "family").sort_values("share", ascending=False, kind="stable")


def settings_tried(runs: pd.DataFrame) -> pd.Series:
    """Return the most settings that each solver was tuned over on one instance."""
    return runs.groupby("label")["tuned"].max().clip(lower=1)


def field_of(runs: pd.DataFrame, label: str, by: str) -> Standings:
    """Rank the solver `label` among those rivals that ran all of its instances."""
    counts = runs["label"].value_counts()
    (field,) = standings(runs[runs["label"].map(counts) == counts[label]], by)
    return field


def place_in(field: Standings, label: str, by: str) -> float:
    """Return the rank of the solver `label`, or NaN if its cost is unknown."""
    runs = field.field.runs
    if by == "work" and (runs["uncounted"][runs["label"] == label] != "").any():
        return math.nan
    return float(field.rows.set_index("label")["rank"][label])


class Scored(NamedTuple):
    """How a solver did on one suite, `by` work or by time: its `fields` by accuracy, and its scores."""

    by: str
    fields: dict[str, Standings]
    contests: pd.DataFrame
    rivals: pd.DataFrame


def score(runs: pd.DataFrame, label: str, by: str) -> Scored:
    fields = {name: field_of(at_accuracy(runs, name), label, by) for name in ACCURACIES}
    contests = all_contests(runs, label, by)
    return Scored(by, fields, contests, against_rivals(contests))
