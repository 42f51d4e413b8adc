"""The figures and tables that compare any solvers on any problems."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from benchmarks.reports import ranking
from benchmarks.reports.drawing import Style, caption, curve, legend, panels, styles
from benchmarks.reports.items import Data, Item, Picture, Table, entry, number

MAX_SOLVERS, MAX_INSTANCES, MAX_SEEDS, MAX_TABLE_ROWS = 12, 6, 20, 120
_COSTS = {"total_seconds": "seconds", "work": "work (evaluations of F)"}


def comparison_items(data: Data, order: list[str], use_time: bool) -> Iterator[Item]:
    runs = ranking.attempted(data.runs)
    plugins = set(runs["label"][runs["solver"].str.contains(":")])
    shown = sorted(order, key=lambda label: label not in plugins)[:MAX_SOLVERS]
    look = {label: style for label, style in styles(data.runs).items() if label in shown}
    notes = [f"Only {MAX_SOLVERS} of {len(order)} solvers are drawn: plug-ins, then the best."] * (
        len(order) > MAX_SOLVERS
    )
    columns = list(_COSTS)[0 if use_time else 1 :]
    if (runs["status"] == "converged").any():
        yield from _profiles(runs, look, columns, notes)
    if 0 < runs.groupby(["instance", "label"]).ngroups <= MAX_TABLE_ROWS:
        yield _summary(runs, use_time)
    instances = runs["instance"][runs["iterations"] > 0].unique()
    if len(instances) > MAX_INSTANCES:
        notes = [*notes, f"{MAX_INSTANCES} of {len(instances)} instances are drawn; traces.csv has them all."]
        instances = instances[np.linspace(0, len(instances) - 1, MAX_INSTANCES).round().astype(int)]
    for k, instance in enumerate(instances, 1):
        rows = runs[runs["instance"] == instance]
        spread = ["Lines are medians over the seeds, and bands their range."] * (rows["seed"].nunique() > 1)
        ceiling = 1e3 * max(data.trace(run)["residual"].head(1).sum() for run in rows["run"].head(200))
        figure, axes = panels(1, 4 if use_time else 3, 2.9)
        against = {"seconds": "seconds, set-up included", "iteration": "iterations", "work": _COSTS["work"]}
        plots = [(x, "residual", name) for x, name in against.items() if use_time or x != "seconds"]
        for panel, (x, y, name) in zip(axes, [*plots, ("iteration", "step", "iterations")], strict=True):
            for label, style in look.items():
                _band(panel, data, rows[rows["label"] == label].head(MAX_SEEDS), x, y, label, style)
            caption(panel, "", name, "step size" if y == "step" else y, "xy")
            if y == "residual" and panel.dataLim.y0 < ceiling < panel.dataLim.y1:
                panel.set_ylim(panel.dataLim.y0 / 3, ceiling)  # a diverging run must not flatten the others
        yield Picture(f"convergence_{k}", f"Convergence: {instance}", legend(figure), (spread + notes) * (k == 1))


def _profiles(runs: pd.DataFrame, look: dict[str, Style], columns: list[str], notes: list[str]) -> Iterator[Picture]:
    kinds = {
        "performance": "The share of cases solved within a factor of the best solver's cost (Dolan and Moré).",
        "data": "The share of cases that a solver solves within a budget.",
    }
    for kind, meaning in kinds.items():
        figure, axes = panels(1, len(columns), 4.6)
        for panel, column in zip(axes, columns, strict=True):
            table, floor = ranking.costs(runs, column), ranking.FLOORS[column]
            known = [label for label in look if not table[label].isna().any()]
            table = ranking.performance_ratios(table, floor) if kind == "performance" else table.clip(lower=floor)
            finite = table.to_numpy()[np.isfinite(table.to_numpy())]
            low = 1.0 if kind == "performance" else finite.min(initial=np.inf) / 1.5
            for label in known if finite.size else ():
                values = table[label].to_numpy()
                steps = np.unique([low, *values[np.isfinite(values)], 1.5 * finite.max()])
                curve(panel, steps, ranking.share_within(values, steps), label, look[label], drawstyle="steps-post")
            name = f"{_COSTS[column]}, as a multiple of the best" if kind == "performance" else _COSTS[column]
            caption(panel, "", name, "share solved", "x")
            panel.set_ylim(-0.03, 1.03)
        yield Picture(
            f"{kind}_profile", f"{kind.capitalize()} profiles", legend(figure), [meaning + " Higher is better.", *notes]
        )


def _band(panel: Axes, data: Data, rows: pd.DataFrame, x: str, y: str, label: str, style: Style) -> None:
    """A run that has ended keeps its last value while the other seeds go on."""
    paths = []
    for run, setup in zip(rows["run"], rows["setup_seconds"], strict=True):
        trace = data.trace(run)
        across, up = trace[x].to_numpy() + (setup if x == "seconds" else 0), trace[y].to_numpy()
        kept = (trace["iteration"].to_numpy() > 0) & (across > 0) & np.isfinite(up)
        if kept.any():
            paths.append((np.log(across[kept]), np.log(np.clip(up[kept], 1e-16, 1e100))))
    if not paths:
        return
    grid = np.unique(np.concatenate([across for across, _ in paths]))
    grid = grid if grid.size <= 400 else np.linspace(grid[0], grid[-1], 400)
    values = np.exp([np.interp(grid, *path) for path in paths])
    curve(panel, np.exp(grid), np.median(values, axis=0), label, style)
    if len(paths) > 1:
        panel.fill_between(np.exp(grid), values.min(axis=0), values.max(axis=0), color=style["color"], alpha=0.15, lw=0)


def _summary(runs: pd.DataFrame, use_time: bool) -> Table:
    rows = []
    for instance, group in runs.groupby("instance", sort=False):
        for label, own in group.groupby("label", sort=False):
            solved = f"{(own['status'] == 'converged').sum()}/{len(own)}"
            costs = [entry(own, "iterations"), entry(own, "work"), entry(own, "total_seconds") if use_time else "–"]
            rows.append([instance, label, solved, *costs, number(own["residual"].astype(float).max(), 2)])
    header = ["Instance", "Solver", "Solved", "Iterations", "Work", "Time (s)", "Largest residual"]
    notes = ["Means over the seeds. Where one seed failed, its status stands in place of the mean."]
    notes += ["Times are medians of repeated runs, with their range in square brackets."] * bool(
        (runs["repeats"] > 1).any()
    )
    return Table("summary", "Results by instance", header, rows, notes, 2)
