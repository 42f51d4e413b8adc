"""Rankings and profiles. A run counts as solved only if it is `converged`."""

from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring.status import NOT_ATTEMPTED, Status, is_solved
from benchmarks.measuring.stop import TOLERANCES
from benchmarks.reports.intervals import paired_ratio
from benchmarks.reports.items import Table, number, uncertified_note
from benchmarks.study.components import declaration_of
from benchmarks.study.nodes import nearest
from problems.errors import InputError
from problems.types import Vector

SHIFTS = {"total_seconds": 0.01, "work": 1.0}
FLOORS = {"total_seconds": 1e-6, "work": 1.0}  # costs below these count as equal in a ratio
FEASIBLE = 1e-6  # objectives are compared only between points that violate no constraint by more
FEWEST_PAIRS_FOR_A_TIE = 5  # a tie on fewer cases more likely shows a lack of data than equal costs
# A run has waited for the processor if its time exceeds its CPU time by this factor and these seconds.
WAITING_FACTOR = 1.2
WAITING_SECONDS = 0.1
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
)


def cases(runs: pd.DataFrame) -> pd.Series:
    """Return the case of each run, which is what it had to do: an instance, a seed and the tolerances."""
    rules = runs.reindex(columns=[f"stop.{name}" for name in TOLERANCES]).astype(float).to_numpy()
    keys = [
        f"{i} {seed} {rule.tolist()}" for i, seed, rule in zip(runs["instance_id"], runs["seed"], rules, strict=True)
    ]
    return pd.Series(keys, index=runs.index)


def attempted(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs without the cases that no solver could attempt, such as those whose data are missing."""
    is_tried = ~runs["status"].isin(NOT_ATTEMPTED)
    return runs[is_tried.groupby(cases(runs)).transform("any")]


def costs(runs: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return a table of costs, with a row for each case and a column for each solver.

    A cost is infinite where a solver failed or did not run, and NaN where it solved the case at an unknown cost.
    """
    cost = runs[column].astype(float).where(is_solved(runs), np.inf)
    keys = [cases(runs), runs["label"]]
    return cost.groupby(keys, sort=False).min().unstack(fill_value=np.inf)[runs["label"].unique()]


def shifted_geometric_mean(values: Vector, shift: float) -> float:
    return max(float(np.exp(np.mean(np.log(values + shift))) - shift), 0.0) if len(values) else np.nan


def instances(runs: pd.DataFrame) -> pd.Series:
    """Return the instance that each case belongs to.

    A plug-in's id holds the seed even if it takes none, so its name is used instead.
    """
    names = runs["instance_id"].mask(runs["seeded"].eq(False), runs["instance"])
    return names.groupby(cases(runs)).first()


def performance_ratios(table: pd.DataFrame, floor: float) -> pd.DataFrame:
    """Return Dolan and Moré's ratio of each cost to the best on its case. It is infinite for a failure."""
    table = table.clip(lower=floor)
    return table.div(table.min(axis=1), axis=0).where(np.isfinite(table), np.inf)


def share_within(values: Vector, bounds: Vector) -> Vector:
    """Return the share of the values that are at most each bound, which is a profile's height."""
    return np.searchsorted(np.sort(values), bounds, side="right") / len(values)


def times_compare(runs: pd.DataFrame) -> bool:
    """Return whether all rows were timed on like machines, with as many threads."""
    return len(runs[runs["machine"] != ""][["machine", "threads"]].drop_duplicates()) <= 1


def mean_places(runs: pd.DataFrame) -> pd.Series:
    """Return each solver's mean place over the cases.

    A case is judged by the objective if all its points are feasible, and else by the residual. A run that has no
    measures, because it blew up or was never made, is last.
    """
    case = cases(runs)
    measures = runs.reindex(columns=["objective", "feasibility", "residual"]).astype(float)
    is_comparable = measures["objective"].notna() & (measures["feasibility"] <= FEASIBLE)
    by_objective = (is_comparable | measures["residual"].isna()).groupby(case).transform("all")
    signs = np.where(runs["maximised"].eq(True), -1, 1)
    score = (signs * measures["objective"]).where(by_objective, measures["residual"])
    return score.groupby([case, runs["label"]]).min().unstack().fillna(np.inf).rank(axis=1).mean()


def basis(runs: pd.DataFrame, by: str | None) -> str:
    """Return what a ranking goes by: time, unless work is asked for or the times cannot be compared."""
    if by not in (None, *COST_COLUMNS):
        raise InputError(f"a ranking cannot go by `{by}`. {nearest(str(by), COST_COLUMNS)}")
    return "time" if by != "work" and times_compare(attempted(runs)) else "work"


def _measures(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a row of measures for each solver. Its costs are those of the cases that it solved, and of no others."""
    table = costs(runs, "total_seconds")
    tried = runs[~runs["status"].isin(NOT_ATTEMPTED)]
    result = pd.DataFrame({"cases": len(table), "solved": (table != np.inf).sum()}, table.columns)
    result["attempted"] = cases(tried).groupby(tried["label"]).nunique().reindex(result.index, fill_value=0)
    result["share"] = result["solved"] / len(table)
    for name, column in (("seconds", "total_seconds"), ("work", "work")):
        solved = {label: own[own != np.inf].to_numpy() for label, own in costs(runs, column).items()}
        result[name] = [shifted_geometric_mean(solved[label], SHIFTS[column]) for label in result.index]
    if not times_compare(runs):
        result["seconds"] = np.nan
    return result.assign(residual=runs["residual"].astype(float).groupby(runs["label"]).median())


def _ranks(order: pd.DataFrame, table: pd.DataFrame, instance_of: pd.Series) -> dict[str, int]:
    """Return each solver's rank. The first shares its rank with all that tie with it, and so on with the rest."""
    ranks: dict[str, int] = {}
    while len(rest := order.drop(index=list(ranks))):
        leader = rest.iloc[0]
        rank = len(ranks) + 1
        for label, own in rest[rest["solved"] == leader["solved"]].iterrows():
            if own.equals(leader) or paired_ratio(table[label], table[leader.name], instance_of).is_tie:
                ranks[label] = rank
    return ranks


def rank(runs: pd.DataFrame, by: str | None = None) -> pd.DataFrame:
    """Rank by the share solved, and then by cost. Solvers that the paired cases cannot tell apart share a rank."""
    column = COST_COLUMNS[basis(runs, by)]
    runs = attempted(runs)
    if runs.empty:
        return pd.DataFrame(columns=COLUMNS)
    result = _measures(runs)
    table = costs(runs, column).clip(lower=FLOORS[column])
    instance_of = instances(runs)
    excess = np.log(performance_ratios(table, FLOORS[column]).replace(np.inf, np.nan))
    order = pd.DataFrame(
        {
            "solved": result["solved"],
            "excess": excess.groupby(instance_of).mean().mean(),
            "place": mean_places(runs).where(result["solved"] == 0, 0.0),
        },
        result.index,
    ).sort_values(["solved", "excess", "place"], ascending=[False, True, True], kind="stable")
    ranks = _ranks(order, table, instance_of)
    ratios = [paired_ratio(table[label], table[order.index[0]], instance_of) for label in ranks]
    result = result.loc[list(ranks)].assign(rank=list(ranks.values()))
    result[["ratio", "ratio_low", "ratio_high", "pairs"]] = pd.DataFrame(ratios, result.index)
    return result.assign(tied=result["rank"] == 1).rename_axis("label").reset_index()[list(COLUMNS)]


def _tie_notes(ranking: pd.DataFrame, by: str) -> list[str]:
    rivals = ranking.iloc[1:].query("pairs > 0")
    if rivals.empty:
        return []
    notes = [
        f"The ratio is {by} over the leader's on the cases that both solved, as a geometric mean with a 95% interval. "
        "Solvers that it cannot tell apart share a rank."
    ]
    if (rivals["pairs"] < 2).any() or (rivals["pairs"][rivals["tied"]] < FEWEST_PAIRS_FOR_A_TIE).any():
        notes.append(
            f"Too few independent cases ({rivals['pairs'].min()}) to tell some solvers apart; add random seeds or "
            "instances. Seeds that share an instance count as one."
        )
    return notes


def _untuned_note(runs: pd.DataFrame) -> list[str]:
    """Name the solvers that ran under only one setting, though their speed rests on the ratio of their steps."""
    runs = runs[(runs["status"] != Status.UNSUPPORTED) & (runs["tuned"] < 2)]
    labels = runs.groupby("solver", sort=False)["label"].unique()
    untuned = [
        own[0] for name, own in labels.items() if len(own) == 1 and declaration_of("solver", name).has_step_ratio
    ]
    if not untuned:
        return []
    return [
        f"Ran with an untuned ratio of primal and dual steps, which can cost a great deal: {', '.join(untuned)}. "
        "Sweep `t` under `tune:` before you cite this."
    ]


def _labels(runs: pd.DataFrame) -> str:
    return ", ".join(runs["label"].unique())


def _cost_notes(runs: pd.DataFrame) -> list[str]:
    """Name the solvers whose work is unknown, and those whose cost curves say nothing."""
    notes = []
    unknown = runs[(runs["iterations"] > 0) & runs["work"].isna()]
    if len(unknown):
        notes.append(
            f"Work is unknown for {_labels(unknown)}, which used coefficients or unpriced members of the problem. "
            "The column `uncounted` names those."
        )
    if "stop.max_work" in runs and len(unbound := unknown[unknown["stop.max_work"].notna()]):
        notes.append(f"The budget `max_work` did not bind {_labels(unbound)}, so this is no contest at equal work.")
    if len(replayed := runs[runs["replayed"]]):
        notes.append(
            f"All the cost of {_labels(replayed)} came before the first iterate, so the curves say nothing. To follow "
            "a library's iterates as they come, take a `callback`."
        )
    return notes


def ranking_notes(runs: pd.DataFrame, ranking: pd.DataFrame, by: str | None = None) -> list[str]:
    tried = attempted(runs)
    if tried.empty:
        return ["No case could be attempted."]
    notes = [
        "Time (set-up included) and work (evaluations of F) are geometric means over the cases that each solver "
        "solved, shifted by 0.01 s and by 1.",
        *_tie_notes(ranking, basis(runs, by)),
    ]
    if not is_solved(tried).any():
        notes.append(
            "No run met a tolerance that can be verified. The order is by the last objective where all points are "
            "feasible, and else by the residual."
        )
    if len(refuted := tried["instance"][tried["below_optimum"] > 0].unique()):
        notes.append(f"f* is wrong for {'; '.join(refuted)}: a verified point lies below it. Do not trust `gap` there.")
    if left_out := len(runs) - len(tried):
        notes.append(f"{left_out} rows are left out, because no solver could attempt their instance.")
    if not times_compare(tried):
        notes.append("Times are not compared, and the order is by work.")
    return notes + _cost_notes(tried) + _untuned_note(tried) + uncertified_note(tried) + clock_notes(runs)


def clock_notes(runs: pd.DataFrame) -> list[str]:
    """Say what is known to have disturbed the times."""
    notes = []
    if waited := (runs["seconds"] > WAITING_FACTOR * runs["cpu_seconds"] + WAITING_SECONDS).sum():
        notes.append(f"Runs whose time exceeds their CPU time by over 20%, as on a busy machine: {waited}.")
    if not times_compare(runs):
        notes.append("The times come from unlike machines or thread counts, so compare the counts.")
    if (runs["jobs"] > 1).any():
        notes.append("Several jobs ran at once, which disturbs times; use one job for times that you will cite.")
    return notes


def _ratio_text(row: Any) -> str:
    if row.Index == 0 or np.isnan(row.ratio_low):
        return number(row.ratio)
    return f"{number(row.ratio)} [{number(row.ratio_low)}, {number(row.ratio_high)}]"


def ranking_table(ranking: pd.DataFrame, notes: list[str], by: str = "time") -> Table:
    is_shared = ranking["rank"].duplicated(keep=False)
    rows = [
        [
            f"{row.rank}=" if is_shared[row.Index] else str(row.rank),
            row.label,
            f"{row.solved}/{row.cases} ({row.share:.0%})"
            + (f", {row.attempted} run" if row.attempted < row.cases else ""),
            number(row.seconds),
            number(row.work),
            _ratio_text(row),
            number(row.residual, 2),
        ]
        for row in ranking.itertuples()
    ]
    header = ["Rank", "Solver", "Solved and verified", "Time (s)", "Work", f"Ratio of {by}", "Median residual"]
    column = header.index("Time (s)" if by == "time" else "Work")
    bold = {(row.Index, column) for row in ranking.itertuples() if row.tied and row.solved}
    return Table("ranking", "Ranking", header, rows, notes, 2, bold=bold)
