"""The ranking as a table, with notes on whatever makes its comparisons unequal."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.budgets import has_no_tolerance, spent_budget
from benchmarks.analysis.cases import (
    TOLERANCE_COLUMNS,
    attempted_runs,
    cases,
    instances,
    on_attempted_cases,
    setting_words,
    times_compare,
)
from benchmarks.analysis.intervals import WIDEST_TIE
from benchmarks.analysis.noise import clock_notes
from benchmarks.analysis.ranking import Standings
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.measuring.status import met_its_rule
from benchmarks.reports.content import Caution, Table, optimum_notes
from benchmarks.study.components import bundled_component, declaration_of

FEWEST_PAIRS_FOR_A_TIE = 5  # a tie on fewer cases more likely shows a lack of data than equal costs
FIRST_ROWS = 8  # on the page, where the plot follows
_LIMIT_COLUMNS = ["stop.max_iterations", "stop.max_work", "stop.max_seconds", "stop.max_memory"]


def _labels(runs: pd.DataFrame) -> str:
    return ", ".join(runs["label"].unique())


def _who_had_what(runs: pd.DataFrame, words: pd.Series) -> str:
    """Name the solvers under each of the `words`, of which there is one for each run."""
    return "; ".join(f"{word} for {_labels(own)}" for word, own in runs.groupby(words, sort=False))


def _differing(runs: pd.DataFrame, columns: list[str], within: pd.Series) -> str:
    """Name the solvers' values of the `columns`, where those differ between runs with the same `within`."""
    values = runs.reindex(columns=columns).astype(float)
    is_varied = values.groupby(within).transform("nunique", dropna=False) > 1
    values = values.loc[is_varied.any(axis=1), is_varied.any()]
    if values.empty:
        return ""
    none = "no " + " or ".join(name.removeprefix("stop.") for name in values)
    distinct = values.assign(label=runs["label"]).drop_duplicates()
    return _who_had_what(distinct, distinct[values.columns].apply(lambda row: setting_words(row) or none, axis=1))


def _rivals(rows: pd.DataFrame) -> tuple[pd.DataFrame, Any]:
    """Return the rows that have a ratio to a leader, and whether each shares the rank above it."""
    rivals = rows[rows.duplicated("field") & (rows["pairs"] > 0)]
    return rivals, rivals.index.isin(rows.index[rows.duplicated(["field", "rank"])])


def _rule_notes(rows: pd.DataFrame, by: str) -> Iterator[str]:
    """Say how to check the order against the table."""
    if rows["ratio"].notna().any():
        yield (
            f"The order is by the cases solved, and then by the ratio of {by}. That is a geometric mean over the cases "
            "that the solver finished, with a 95% interval. It is taken to the cheapest solver that finished them all, "
            "or else to the best on each case."
        )
    if rows["seconds"].notna().any() or rows["work"].notna().any():
        yield "Time (set-up included) and work (evaluations of F) are geometric means too, shifted by 0.01 s and by 1."
    if _rivals(rows)[1].any():
        yield f"Neighbours share a rank if they are within a factor of {WIDEST_TIE:g} and no interval separates them."
    if rows["place"].dropna().groupby(rows["field"]).size().max() > 1:
        yield (
            "Solvers that met no tolerance are ordered by their mean place: by the last objective where all their "
            "points are feasible, and else by the residual. A game's duality gap takes the place of its objective."
        )


def _weak_order_notes(rows: pd.DataFrame) -> Iterator[str]:
    """Say where the order rests on little."""
    rivals, is_tied = _rivals(rows)
    if (rivals["pairs"] < 2).any() or (rivals["pairs"][is_tied] < FEWEST_PAIRS_FOR_A_TIE).any():
        yield (
            f"Too few independent cases ({rivals['pairs'].min()}) to tell some solvers apart; add random seeds or "
            "instances. Seeds that share an instance count as one."
        )
    if len(unverified := rows[rows["unverified"] > 0]):
        yield (
            f"Runs of {_labels(unverified)} ended on a small change, which is unverified. They are ordered by cost, so "
            "compare their residuals too."
        )


def _field_notes(runs: pd.DataFrame, ranked: list[Standings]) -> Iterator[str]:
    """Say which solvers are ranked apart, and which are not ranked."""
    own = attempted_runs(runs)
    if len(ranked) > 1:
        yield "Solvers are ranked together only on cases that they all ran, so ranks do not compare between groups."
    instance = own["instance_id"] + " " + own["seed"].astype(str)
    if tolerances := _differing(own, TOLERANCE_COLUMNS, instance):
        yield f"Different tolerances are ranked apart: {tolerances}."
    used = pd.concat([one.field.runs for one in ranked]).index
    if (spent := spent_budget(own)).any() and met_its_rule(own).any():
        yield f"The time and work of {_labels(own[spent])} include runs on a fixed budget, which solve nothing."
    if len(unused := own[~own.index.isin(used)]):
        yield f"{len(unused)} runs of {_labels(unused)} are in no group, since no rival ran all the same cases."
    if own["seed"].nunique() > 1 and instances(own).nunique() == 1:
        yield "The seeds are repeats on one instance, so an interval says nothing of other instances."
    if len(idle := runs[~runs["label"].isin(own["label"])]):
        yield f"Not ranked, since they could attempt no case: {_labels(idle)}."
    if left_out := len(runs) - len(on_attempted_cases(runs)):
        yield f"{left_out} rows are left out, because no solver could attempt their instance."


def _tuning_notes(runs: pd.DataFrame) -> Iterator[str]:
    """Name the solvers that had more settings than others, and those whose ratio of steps was never tuned."""
    settings = runs["tuned"].clip(lower=1)
    if (settings.groupby(cases(runs)).nunique() > 1).any():
        words = settings.map(lambda count: f"the best of {count} settings" if count > 1 else "one setting")
        yield f"Tuning is unequal: {_who_had_what(runs, words)}."
    single = runs[settings == 1]
    labels = single.groupby("solver", sort=False)["label"].unique()
    untuned = [
        own[0] for name, own in labels.items() if len(own) == 1 and declaration_of("solver", name).has_step_ratio
    ]
    if untuned:
        yield (
            f"Ran with an untuned ratio of primal and dual steps, which can cost a great deal: {', '.join(untuned)}. "
            "Sweep `t` under `tune:` before you cite this."
        )


def _is_held_back(name: str, runs: pd.DataFrame) -> bool:
    """Return whether a bundled solver ran only at defaults that are known to hold it back, and was not tuned there."""
    for key in declaration_of("solver", name).fair_if_set:
        default = bundled_component("solver", name).parameters[key].default
        is_swept = runs.get("setting", pd.Series(dtype=str)).str.contains(f"{key}=").any()
        if is_swept or len(where(runs, {f"solver.{key}": (default, None)})) < len(runs):
            return False
    return bool(declaration_of("solver", name).fair_setting)


def _handicap_notes(runs: pd.DataFrame) -> Iterator[str]:
    held = [
        f"{name} with `{declaration_of('solver', name).fair_setting}`"
        for name, own in runs.groupby("solver", sort=False)
        if _is_held_back(name, own)
    ]
    if held:
        yield f"Some baselines ran with defaults that hold them back. Before you cite this, try {'; '.join(held)}."


def limit_notes(runs: pd.DataFrame) -> list[str]:
    """Name the solvers whose limits differ on one case."""
    limits = _differing(runs, _LIMIT_COLUMNS, cases(runs))
    return (
        [Caution(f"The limits differ, so a run that met its limit might have finished under another: {limits}.")]
        if limits
        else []
    )


def _cost_notes(runs: pd.DataFrame, by: str) -> Iterator[str]:
    """Name the solvers whose work is unknown, whose cost curves say nothing, or whose machines differ."""
    unknown = runs[(runs["iterations"] > 0) & runs["work"].isna()]
    if len(unknown):
        order = " They come after the others that solved as many, in the order of their times." if by == "work" else ""
        yield (
            f"Work is unknown for {_labels(unknown)}, which used coefficients or unpriced members of the problem. "
            f"The column `uncounted` names those.{order}"
        )
    if "stop.max_work" in runs and len(unbound := unknown[unknown["stop.max_work"].notna()]):
        yield f"The budget `max_work` did not bind {_labels(unbound)}, so this is no contest at equal work."
    samplers = [name for name in runs["solver"].unique() if declaration_of("solver", name).samples]
    if by == "time" and len(sampling := runs[runs["solver"].isin(samplers) & met_its_rule(runs)]):
        yield (
            f"A step of {_labels(sampling)} takes far longer in Python than its samples do. To compare epochs, report "
            "with `--by work`."
        )
    if len(replayed := runs[runs["replayed"]]):
        yield (
            f"All the cost of {_labels(replayed)} came before the first iterate, so the curves say nothing. To follow "
            "a library's iterates as they come, take a `callback`."
        )
    if not times_compare(runs):
        timed = runs[runs["machine"] != ""]
        machines = timed["machine"] + " with threads=" + timed["threads"].astype(str)
        yield (
            "Times are not compared, and the order is by work, since the machines differ: "
            f"{_who_had_what(timed, machines)}."
        )


def ranking_notes(runs: pd.DataFrame, ranked: list[Standings], by: str) -> list[str]:
    """Return the notes on the `ranked` fields of these `runs`, which go `by` time or work."""
    if not ranked:
        return ["No case could be attempted."]
    own = attempted_runs(runs)
    rows = pd.concat([one.rows for one in ranked], ignore_index=True)
    cautions = [
        *_weak_order_notes(rows),
        *_field_notes(runs, ranked),
        *limit_notes(own),
        *_cost_notes(own, by),
        *_tuning_notes(own),
        *_handicap_notes(own),
        *optimum_notes(own),
        *clock_notes(own),
    ]
    return [*_rule_notes(rows, by), *map(Caution, cautions)]


def field_name(one: Standings, ranked: list[Standings]) -> str:
    """Name the cases of `one` of the `ranked` fields, by what sets them apart from those of the others."""
    runs = one.field.runs
    count = cases(runs).nunique()
    name = f"{count} case" if count == 1 else f"{count} cases"
    everything = pd.concat([other.field.runs for other in ranked])
    if runs["problem"].nunique() < everything["problem"].nunique():
        name += f" of {', '.join(runs['problem'].unique())}"
    rules = runs.reindex(columns=TOLERANCE_COLUMNS).drop_duplicates()
    if len(rules) == 1 and len(everything.reindex(columns=TOLERANCE_COLUMNS).drop_duplicates()) > 1:
        name += f" at {setting_words(rules.iloc[0]) or 'no tolerance'}"
    return name


def _ratio_text(row: Any) -> str:
    if np.isnan(row.ratio_low) or row.ratio_low == row.ratio_high == 1:
        return number(row.ratio)
    return f"{number(row.ratio)} [{number(row.ratio_low)}, {number(row.ratio_high)}]"


def _cells(row: Any, is_shared: bool, is_budgeted: bool) -> list[str]:
    unverified = f", {row.unverified} unverified" if row.unverified else ""
    return [
        f"{row.rank:.0f}=" if is_shared else number(row.rank),
        row.label,
        "no tolerance" if is_budgeted else f"{row.solved}/{row.cases} ({row.share:.0%}){unverified}",
        number(row.seconds),
        number(row.work),
        _ratio_text(row),
        number(row.residual, 2),
    ]


def ranking_table(ranked: list[Standings], notes: list[str], by: str) -> Table:
    """Return the table of the `ranked` fields. Bold marks a first place over rivals, at a known cost and verified."""
    has_places = any(one.rows["place"].count() > 1 for one in ranked)
    lead = ["Compared on"] if len(ranked) > 1 else []
    header = [*lead, "Rank", "Solver", "Solved and verified", "Time (s)", "Work", f"Ratio of {by}", "Median residual"]
    table = Table(
        "ranking", "Ranking", header + ["Mean place"] * has_places, [], notes, len(lead) + 2, first_rows=FIRST_ROWS
    )
    for one in ranked:
        rows = one.rows
        is_shared = rows["rank"].duplicated(keep=False) & rows["rank"].notna()
        is_budgeted = has_no_tolerance(one.field.runs).all() and not met_its_rule(one.field.runs).any()
        for k, row in enumerate(rows.itertuples()):
            if row.tied and row.solved and not row.unverified and row.pairs and len(rows) > 1:
                table.bold.add((len(table.rows), header.index(f"Ratio of {by}")))
            name = ["" if k else field_name(one, ranked) for _ in lead]
            table.rows.append(
                [*name, *_cells(row, is_shared[row.Index], is_budgeted), *[number(row.place)] * has_places]
            )
    return table
