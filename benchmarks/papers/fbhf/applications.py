"""The applications of §6, which the paper does not run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.reference_rows import grouped_lines, panel_rows
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.papers.fbhf.labels import digits
from benchmarks.papers.stored_marks import STORED, is_stored, marked, marked_panel
from benchmarks.reports.charts import Axis, Chart, Look, Panel, Series, Surfaces
from benchmarks.reports.content import Item, Picture, Table
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.note import caution
from benchmarks.results.model import Results
from problems.families.obstacle import obstacle_height

CONTACT = 1e-6  # the membrane touches the obstacle where it is no higher above it

OBSTACLE = caution("From {method}. The obstacle is assumed: the paper gives none. Orange marks where they touch.")
OPTIMA = caution(
    "f* comes from another method: an augmented Lagrangian, HiGHS, or least squares. The instances are assumed."
)
_PROBLEMS = {"obstacle": "§6.1, obstacle", "hinge_risk": "§6.2, hinge loss", "consensus": "§6.3, consensus"}
METHODS = {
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


def _membrane(height: Any) -> Surfaces:
    obstacle = obstacle_height(len(height))
    colours = np.where(height - obstacle < CONTACT, "#E69F00", "#9CC8E6")
    return Surfaces({"obstacle": obstacle, "membrane": height}, colours, (-0.1, 0.5))


def _sampled(label: str, x: pd.Series, y: pd.Series, look: Look) -> list[Series]:
    """Return the best value so far, and the samples above it as dots.

    Joining the samples of a thinned oscillation would draw zigzags.
    """
    best = y.cummin()
    return [Series(label, x, best, look), Series(label, x[y > best], y[y > best], look, "dots")]


def _consensus(data: Results) -> Iterator[Picture]:
    networks = where(data.runs, {"problem": "consensus"})
    if networks.empty:
        return
    look = looks(data.runs)
    panels = []
    for group in (rows for _, both in networks.groupby("instance", sort=False) for rows in panel_rows(both)):
        graphs = group["problem.graphs"].iloc[0]
        title = "one graph" if graphs == 1 else f"{graphs:.0f} graphs in turn"
        panel = Panel(title, Axis("iterations", is_log=True), Axis("distance to the solution", is_log=True))
        panels.append(marked_panel(panel, group))
        for run in group.itertuples():
            trace = data.trace(run.run).iloc[1:]
            panels[-1].series += _sampled(run.label, trace["iteration"], trace["distance"], look[run.label])
    chart = Chart(panels, networks["instance"].nunique(), 4.4)
    notes = [
        "The printed scheme's fixed points depend on the graph. The corrected one has no proof for changing graphs.",
        "Lines are the smallest distance so far, and dots the recorded iterates above it.",
    ]
    yield Picture("consensus", "FBHF paper, §6.3: consensus over one graph, and over several in turn", chart, notes)


def applications(data: Results) -> Iterator[Item]:
    membranes = where(data.runs, {"problem": "obstacle"}).sort_index()
    first = membranes[membranes["run"].isin(data.solutions["run"])].head(1)
    for row in first.to_dict("records"):
        n = int(row["problem.n"])
        height = where(data.solutions, {"run": row["run"]})["value"].to_numpy()[: n * n].reshape(n, n)
        title = "FBHF paper, §6.1: a membrane over an obstacle" + STORED * is_stored(first)
        yield Picture("membrane", title, _membrane(height), [OBSTACLE(method=METHODS.get(row["label"], row["label"]))])
    yield from _consensus(data)
    rows = []
    for _, line in grouped_lines(data.runs, ["instance", "label"]):
        for run in line.itertuples():
            values = [number(run.iterations), digits(run.objective), digits(run.optimum), number(run.residual, 2)]
            rows.append(marked([_instance(run), METHODS.get(run.label, run.label), run.status, *values], line))
    header = ["Instance", "Solver", "Status", "Iterations", "Objective", "f*", "Residual"]
    yield Table("applications", "FBHF paper, §6: applications", header, rows, [OPTIMA()], 3)
