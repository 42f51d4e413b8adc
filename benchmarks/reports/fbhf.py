"""The FBHF paper's Tables 1 to 5, and the applications of its §6."""

from collections.abc import Callable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from benchmarks.reports.drawing import COLOURS, caption, curve, legend, panels, styles
from benchmarks.reports.items import (
    Data,
    Item,
    Picture,
    Table,
    beside,
    entry,
    mean,
    number,
    published,
    seed_note,
    where,
)
from problems.obstacle import obstacle_height

ASSUMED = (
    "Published values are in brackets. Assumed: standard normal data, and a start that is uniform in the box. The "
    "paper's instances differ from ours, so compare ratios between methods, not values."
)
OUTSIDE = "† Outside the convergence theory, as in the published run."
CHANGE = "A small relative change does not show optimality, so the verified residual stands beside it."
SCIPY = (
    "SciPy's trust-constr (FIP) and SLSQP (SQP), with exact derivatives, stand in for MATLAB's fmincon. They aim at a "
    "residual of 1e-2 and report once, so their iterations are not shown; ‡ marks a run that fell short of it."
)
LEVELS, ENTROPY_SOLVERS = (-0.2, -0.4, -0.6, -0.8), ("FIP", "SQP", "Tseng-LS", "FBHF-LS")


def _marked(label: str, runs: pd.DataFrame) -> str:
    return label + " †" * bool(len(where(runs, {"label": label, "solver.outside_theory": True})))


def _digits(value: float) -> str:
    return f"{value:.7g}"


def _residual(rows: pd.DataFrame) -> str:
    return number(rows["residual"].max(), 2)


def _at_size(runs: pd.DataFrame, sizes: tuple[int, ...]) -> list[str]:
    others = sorted(set(runs["problem.m"]) - set(sizes))
    note = f"Runs at m = {', '.join(map(str, others))} are not at a published size; see Results by instance."
    return [note] if others else []


def linear_table(which: int, data: Data) -> Iterator[Item]:
    """Table 1 or Table 2."""
    runs, rows = where(data.runs, {"problem.m": 1000, "problem.p": 100}), []
    for theirs in published(f"fbhf_table{which}").to_dict("records"):
        own = where(runs, {"label": theirs["label"]})
        rows.append([
            _marked(theirs["label"], runs),
            beside(entry(own, "objective", _digits), theirs.get("objective")),
            beside(entry(own, "iterations"), theirs["iterations"]),
            beside(entry(own, "total_seconds"), theirs["seconds"]),
            _residual(own),
        ])  # fmt: skip
    count = seed_note(data.runs) + " The paper averages over 20." * (which == 2)
    notes = [ASSUMED, count, CHANGE, OUTSIDE, *_at_size(data.runs, (1000,))]
    title = f"FBHF paper, Table {which}: linear inequalities, N = 2000, p = 100"
    yield Table(f"table{which}", title, ["Method", "h(x*)", "Iterations", "Time (s)", "Residual"], rows, notes)


def _published_row(table: pd.DataFrame, conditions: dict[str, Any]) -> dict[str, Any]:
    return dict(where(table, conditions).iloc[0])


def _entropy_entry(rows: pd.DataFrame, column: str, show: Callable[[float], str] = number) -> str:
    """A SciPy code that ended on its own test, short of the residual, still shows its figures, with a mark."""
    is_short = rows["label"].isin(["FIP", "SQP"]) & (rows["status"] == "stopped")
    return entry(rows.assign(status=rows["status"].mask(is_short, "converged")), column, show) + " ‡" * any(is_short)


def entropy_tables(data: Data) -> Iterator[Item]:
    runs, third, fourth, rows = data.runs, published("fbhf_table3"), published("fbhf_table4"), []
    for level in LEVELS:
        for label in ENTROPY_SOLVERS:
            own = where(runs, {"problem.m": 300, "problem.level": level, "label": label, "seed": runs["seed"].min()})
            theirs = _published_row(third, {"label": label, "level": level})
            rows.append([
                f"{level:g}N",
                _marked(label, runs),
                beside(_entropy_entry(own, "objective", _digits), theirs["objective"], 8),
                beside(_entropy_entry(own, "metric.constraint"), theirs["constraint"]),
                beside(_entropy_entry(own, "total_seconds"), theirs["seconds"]),
                beside(entry(own, "iterations") if label.endswith("LS") else "–", theirs["iterations"]),
                _residual(own),
            ])  # fmt: skip
    header = ["r", "Method", "h(x*)", "g(x*)", "Time (s)", "Iterations", "Residual"]
    notes = [ASSUMED, SCIPY, CHANGE, OUTSIDE]
    yield Table("table3", "FBHF paper, Table 3: entropy constraint, m = 300", header, rows, notes, 2)
    rows = [
        [f"{m} × {2 * m}", f"{level:g}N"]
        + [
            beside(
                _entropy_entry(where(runs, {"problem.m": m, "problem.level": level, "label": label}), "total_seconds"),
                _published_row(fourth, {"label": label, "m": m, "level": level})["seconds"],
            )
            for label in ENTROPY_SOLVERS
        ]
        for m in (100, 200, 300)
        for level in LEVELS
    ]
    header = ["Size", "r", *(_marked(label, runs) for label in ENTROPY_SOLVERS)]
    notes = [ASSUMED, seed_note(runs) + " The paper averages over 20.", SCIPY, OUTSIDE]
    yield Table("table4", "FBHF paper, Table 4: mean seconds with the entropy constraint", header, rows, notes, 2)


def improvement(runs: pd.DataFrame, m: int, label: str, change: float) -> float:
    """In percent, of the mean objective over that of Tseng-LS at 1e-5."""
    base = mean(where(runs, {"problem.m": m, "label": "Tseng-LS", "stop.change": 1e-5}), "objective")
    return 100 * (1 - mean(where(runs, {"problem.m": m, "label": label, "stop.change": change}), "objective") / base)


def table5(data: Data) -> Iterator[Item]:
    runs, rows = data.runs, []
    for theirs in published("fbhf_table5").sort_values("m", kind="stable").itertuples():
        own = where(runs, {"problem.m": theirs.m, "label": theirs.label, "stop.change": theirs.change})
        rows.append([
            f"{theirs.m} × {2 * theirs.m}",
            f"{theirs.change:g}",
            _marked(theirs.label, runs),
            beside(entry(own, "total_seconds"), theirs.seconds),
            beside(entry(own, "iterations"), theirs.iterations),
            beside(number(improvement(runs, theirs.m, theirs.label, theirs.change)), theirs.improvement),
            _residual(own),
        ])  # fmt: skip
    header = ["Size", "Stop", "Method", "Time (s)", "Iterations", "% improvement", "Residual"]
    levels = ", ".join(f"{level:g}N" for level in runs["problem.level"].unique())
    notes = [
        ASSUMED,
        f"{seed_note(runs)} The paper averages over 20. r = {levels}. The improvement is that of h over Tseng-LS.",
        CHANGE,
        OUTSIDE,
    ]
    yield Table(
        "table5", "FBHF paper, Table 5: larger sizes", header, rows, notes + _at_size(runs, (500, 1000, 1500)), 3
    )


def applications(data: Data) -> Iterator[Item]:
    runs = data.runs
    membranes = where(runs, {"problem": "obstacle"})
    for row in membranes[membranes["run"].isin(data.solutions["run"])].head(1).to_dict("records"):
        n = int(row["problem.n"])
        height = where(data.solutions, {"run": row["run"]})["value"].to_numpy()[: n * n].reshape(n, n)
        notes = [f"From {row['label']}. The obstacle is assumed: the paper gives none. Orange marks where they touch."]
        yield Picture("membrane", "FBHF paper, §6.1: a membrane over an obstacle", _membrane(height), notes)
    networks = where(runs, {"problem": "consensus"})
    if len(networks):
        figure, axes = panels(1, networks["instance"].nunique(), 4.4)
        look = {name: style | {"color": c} for (name, style), c in zip(styles(networks).items(), cycle(COLOURS))}
        for panel, (instance, group) in zip(axes, networks.groupby("instance", sort=False), strict=True):
            for run in group.itertuples():
                trace = data.trace(run.run).iloc[1:]
                curve(panel, trace["iteration"], trace["distance"], run.label, look[run.label])
            caption(panel, instance, "iterations", "distance to the solution", "xy")
        notes = [
            "The printed scheme's fixed points depend on the graph. The corrected one has no proof for changing graphs."
        ]
        yield Picture(
            "consensus", "FBHF paper, §6.3: consensus over one graph, and over several in turn", legend(figure), notes
        )
    rows = [
        [
            row.instance,
            row.label,
            row.status,
            number(row.iterations),
            _digits(row.objective),
            _digits(row.optimum),
            number(row.residual, 2),
        ]
        for row in runs.itertuples()
    ]
    header = ["Instance", "Solver", "Status", "Iterations", "Objective", "f*", "Residual"]
    notes = [
        "f* comes from another method: an augmented Lagrangian, HiGHS, or least squares. The instances are assumed."
    ]
    yield Table("applications", "FBHF paper, §6: applications", header, rows, notes, 3)


def _membrane(height: Any) -> Figure:
    n = len(height)
    s, t = np.meshgrid(*2 * [np.linspace(0, 1, n)], indexing="ij")
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for k, (title, surface) in enumerate({"obstacle": obstacle_height(n), "membrane": height}.items(), 1):
        panel: Any = figure.add_subplot(1, 2, k, projection="3d")
        colours = np.where(height - obstacle_height(n) < 1e-6, "#E69F00", "#9CC8E6")
        panel.plot_surface(s, t, surface, facecolors=colours, rstride=1, cstride=1, linewidth=0.2)
        panel.set(title=title, zlim=(-0.1, 0.5))
    return figure
