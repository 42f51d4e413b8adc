"""The figures and tables that compare any solvers on any problems."""

import itertools
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring.columns import DUALITY_GAP
from benchmarks.measuring.status import is_finished, is_solved
from benchmarks.reports import ranking
from benchmarks.reports.cases import attempted
from benchmarks.reports.curves import Plot, convergence_panels, spread_note
from benchmarks.reports.figures import Axis, Chart, Look, Panel, Series
from benchmarks.reports.items import Data, Item, Picture, Table, entry, number
from benchmarks.reports.looks import looks
from benchmarks.reports.ranking_table import field_name

MOST_PANELS_IN_A_ROW = 4
PROFILE_MARGIN = 1.5  # a profile's axis reaches this factor beyond its steps
MAX_SOLVERS = 12
MAX_INSTANCES = 6
MAX_FIELDS = 4  # each has a row of panels in a profile
MAX_TABLE_ROWS = 120
_COSTS = {"total_seconds": "seconds", "work": "work (evaluations of F)"}


def comparison_items(data: Data, ranked: list[ranking.Standings], order: list[str], use_time: bool) -> Iterator[Item]:
    runs = attempted(data.runs)
    plugins = set(runs["label"][runs["solver_is_plugin"]])
    shown = sorted(order, key=lambda label: label not in plugins)[:MAX_SOLVERS]
    look = {label: style for label, style in looks(data.runs).items() if label in shown}
    notes = []
    if len(order) > MAX_SOLVERS:
        notes.append(f"Only {MAX_SOLVERS} of {len(order)} solvers are drawn: plug-ins, then the best.")
    columns = list(_COSTS)[0 if use_time else 1 :]
    if is_finished(runs).any():
        yield from _profiles(ranked, look, columns, notes)
    if 0 < runs.groupby(["instance", "label"]).ngroups <= MAX_TABLE_ROWS:
        yield _summary(runs, use_time)
    instances = runs["instance"][runs["iterations"] > 0].unique()
    if len(instances) > MAX_INSTANCES:
        notes = [*notes, f"{MAX_INSTANCES} of {len(instances)} instances are drawn; traces.csv has them all."]
        instances = instances[np.linspace(0, len(instances) - 1, MAX_INSTANCES).round().astype(int)]
    for k, instance in enumerate(instances, 1):
        rows = runs[runs["instance"] == instance]
        plots = _plots(rows, use_time)
        panels = convergence_panels(data, rows, plots, look)
        chart = Chart(panels, len(plots), 2.9) if len(plots) <= MOST_PANELS_IN_A_ROW else Chart(panels, 3, 3.6)
        shown_notes = spread_note(rows) + notes if k == 1 else []
        yield Picture(f"convergence_{k}", f"Convergence: {instance}", chart, shown_notes)


def _plots(rows: pd.DataFrame, use_time: bool) -> list[Plot]:
    costs = ["seconds", "iteration", "work"] if use_time else ["iteration", "work"]
    residuals = [Plot(x, "residual") for x in costs]
    step = Plot("iteration", "step")
    is_game = DUALITY_GAP in rows and rows[DUALITY_GAP][rows["residual"].notna()].notna().all()
    if rows["optimum"].isna().all() and not is_game:
        return [*residuals, step]
    gap = DUALITY_GAP if is_game else "gap"
    if use_time:
        return [Plot("seconds", gap), Plot("work", gap), step, *residuals]
    return [Plot("work", gap), *residuals, step]


def _profile(runs: pd.DataFrame, column: str, is_relative: bool, look: dict[str, Look]) -> Iterator[Series]:
    """Yield the share of the cases within each cost, or within each multiple of the best cost if `is_relative`."""
    table = ranking.costs(runs, column).dropna(axis=1)
    floor = ranking.FLOORS[column]
    table = ranking.performance_ratios(table, floor) if is_relative else table.clip(lower=floor)
    finite = table.to_numpy()[np.isfinite(table.to_numpy())]
    low = 1.0 if is_relative else finite.min(initial=np.inf) / PROFILE_MARGIN
    for label in look:
        if label in table and finite.size:
            values = table[label].to_numpy()
            steps = np.unique([low, *values[np.isfinite(values)], PROFILE_MARGIN * finite.max()])
            yield Series(label, steps, ranking.share_within(values, steps), look[label], "steps")


def _profile_notes(drawn: list[ranking.Standings], count: int) -> Iterator[str]:
    """Say what the profiles of the `drawn` fields leave out. There are `count` fields in all."""
    rows = pd.concat([one.rows for one in drawn])
    if len(unknown := rows["label"][rows["work"].isna() & rows["place"].isna()].unique()):
        yield f"There is no curve of work for {', '.join(unknown)}, whose work is unknown."
    if rows["unverified"].any():
        yield "Runs that met the rule `change` count here, although they are unverified."
    if len(drawn) < count:
        yield f"{len(drawn)} of the ranking's {count} groups are drawn."


def _profiles(
    ranked: list[ranking.Standings], look: dict[str, Look], columns: list[str], notes: list[str]
) -> Iterator[Picture]:
    """Yield the two profiles. Each has a row of panels for each field of the ranking."""
    kinds = {
        "performance": "The share of cases solved within a factor of the best solver's cost (Dolan and Moré).",
        "data": "The share of cases that a solver solves within a budget.",
    }
    drawn = [one for one in ranked if is_finished(one.field.runs).any()][:MAX_FIELDS]
    for kind, meaning in kinds.items() if drawn else ():
        is_relative = kind == "performance"
        panels = []
        for one, column in itertools.product(drawn, columns):
            series = list(_profile(one.field.runs, column, is_relative, look))
            name = f"{_COSTS[column]}, as a multiple of the best" if is_relative else _COSTS[column]
            share = "share finished, unverified" if one.rows["unverified"].any() else "share solved"
            title = field_name(one, ranked) if len(ranked) > 1 else ""
            panels.append(Panel(title, Axis(name, is_log=True), Axis(share, limits=(-0.03, 1.03)), series))
        remarks = [f"{meaning} Higher is better.", *_profile_notes(drawn, len(ranked)), *notes]
        yield Picture(f"{kind}_profile", f"{kind.capitalize()} profiles", Chart(panels, len(columns), 4.6), remarks)


def _summary(runs: pd.DataFrame, use_time: bool) -> Table:
    rows = []
    for instance, group in runs.groupby("instance", sort=False):
        for label, own in group.groupby("label", sort=False):
            solved = f"{is_solved(own).sum()}/{len(own)}"
            costs = [entry(own, "iterations"), entry(own, "work"), entry(own, "total_seconds") if use_time else "–"]
            rows.append([instance, label, solved, *costs, number(own["residual"].astype(float).max(), 2)])
    header = ["Instance", "Solver", "Solved", "Iterations", "Work", "Time (s)", "Largest residual"]
    notes = ["Means over the seeds. Where one seed failed, its status stands in place of the mean."]
    if (runs["repeats"] > 1).any():
        notes.append("Times are medians of repeated runs, with their range in square brackets.")
    return Table("summary", "Results by instance", header, rows, notes, 2)
