"""The applications of §6, which the paper does not run."""

from collections.abc import Iterator
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np

from benchmarks.papers.fbhf.labels import digits
from benchmarks.reports.drawing import COLOURS, caption, legend, new_figure, panels, sampled_curve, styles
from benchmarks.reports.items import Data, Item, Picture, Table, number, where
from problems.families.obstacle import obstacle_height

CONTACT = 1e-6  # the membrane touches the obstacle where it is no higher above it

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PROBLEMS = {"obstacle": "§6.1, obstacle", "hinge_risk": "§6.2, hinge loss", "consensus": "§6.3, consensus"}
_METHODS = {
    "fbhf": "FBHF",
    "fbhf_metric": "Theorem 3.2",
    "fbhf_variable_metric": "Theorem 4.2",
    "fbhf_blocks": "Theorem 5.1",
    "fbhf_primal_dual": "Corollary 5.2",
    "fbhf_incremental": "Incremental (6.14)",
    "clarabel": "Clarabel",
}


def _instance(row: Any) -> str:
    return f"{_PROBLEMS[row.problem]}{row.instance.removeprefix(row.problem)}"


def _membrane(height: Any) -> "Figure":
    n = len(height)
    s, t = np.meshgrid(*2 * [np.linspace(0, 1, n)], indexing="ij")
    figure = new_figure(9, 3.8)
    for k, (title, surface) in enumerate({"obstacle": obstacle_height(n), "membrane": height}.items(), 1):
        panel: Any = figure.add_subplot(1, 2, k, projection="3d")
        colours = np.where(height - obstacle_height(n) < CONTACT, "#E69F00", "#9CC8E6")
        panel.plot_surface(s, t, surface, facecolors=colours, rstride=1, cstride=1, linewidth=0.2)
        panel.set(title=title, zlim=(-0.1, 0.5))
    return figure


def _consensus(data: Data) -> Iterator[Picture]:
    networks = where(data.runs, {"problem": "consensus"})
    if networks.empty:
        return
    figure, axes = panels(1, networks["instance"].nunique(), 4.4)
    look = {name: style | {"color": c} for (name, style), c in zip(styles(networks).items(), cycle(COLOURS))}
    for panel, (_, group) in zip(axes, networks.groupby("instance", sort=False), strict=True):
        for run in group.itertuples():
            trace = data.trace(run.run).iloc[1:]
            sampled_curve(panel, trace["iteration"], trace["distance"], run.label, look[run.label])
        graphs = group["problem.graphs"].iloc[0]
        title = "one graph" if graphs == 1 else f"{graphs:.0f} graphs in turn"
        caption(panel, title, "iterations", "distance to the solution", "xy")
    notes = [
        "The printed scheme's fixed points depend on the graph. The corrected one has no proof for changing graphs.",
        "Lines are the smallest distance so far, and dots the recorded iterates above it.",
    ]
    yield Picture(
        "consensus", "FBHF paper, §6.3: consensus over one graph, and over several in turn", legend(figure), notes
    )


def applications(data: Data) -> Iterator[Item]:
    membranes = where(data.runs, {"problem": "obstacle"})
    for row in membranes[membranes["run"].isin(data.solutions["run"])].head(1).to_dict("records"):
        n = int(row["problem.n"])
        method = _METHODS.get(row["label"], row["label"])
        height = where(data.solutions, {"run": row["run"]})["value"].to_numpy()[: n * n].reshape(n, n)
        notes = [f"From {method}. The obstacle is assumed: the paper gives none. Orange marks where they touch."]
        yield Picture("membrane", "FBHF paper, §6.1: a membrane over an obstacle", _membrane(height), notes)
    yield from _consensus(data)
    rows = [
        [
            _instance(run),
            _METHODS.get(run.label, run.label),
            run.status,
            number(run.iterations),
            digits(run.objective),
            digits(run.optimum),
            number(run.residual, 2),
        ]
        for run in data.runs.itertuples()
    ]
    header = ["Instance", "Solver", "Status", "Iterations", "Objective", "f*", "Residual"]
    notes = [
        "f* comes from another method: an augmented Lagrangian, HiGHS, or least squares. The instances are assumed."
    ]
    yield Table("applications", "FBHF paper, §6: applications", header, rows, notes, 3)
