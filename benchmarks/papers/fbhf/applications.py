"""The applications of §6, which the paper does not run."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.papers.fbhf.labels import digits
from benchmarks.reports.charts import Axis, Chart, Look, Panel, Series, Surfaces
from benchmarks.reports.content import Caution, Data, Item, Picture, Table
from benchmarks.reports.figures.looks import looks
from problems.families.obstacle import obstacle_height

CONTACT = 1e-6  # the membrane touches the obstacle where it is no higher above it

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


def _consensus(data: Data) -> Iterator[Picture]:
    networks = where(data.runs, {"problem": "consensus"})
    if networks.empty:
        return
    look = looks(data.runs)
    panels = []
    for _, group in networks.groupby("instance", sort=False):
        graphs = group["problem.graphs"].iloc[0]
        title = "one graph" if graphs == 1 else f"{graphs:.0f} graphs in turn"
        panels.append(Panel(title, Axis("iterations", is_log=True), Axis("distance to the solution", is_log=True)))
        for run in group.itertuples():
            trace = data.trace(run.run).iloc[1:]
            panels[-1].series += _sampled(run.label, trace["iteration"], trace["distance"], look[run.label])
    chart = Chart(panels, len(panels), 4.4)
    notes = [
        "The printed scheme's fixed points depend on the graph. The corrected one has no proof for changing graphs.",
        "Lines are the smallest distance so far, and dots the recorded iterates above it.",
    ]
    yield Picture("consensus", "FBHF paper, §6.3: consensus over one graph, and over several in turn", chart, notes)


def applications(data: Data) -> Iterator[Item]:
    membranes = where(data.runs, {"problem": "obstacle"})
    for row in membranes[membranes["run"].isin(data.solutions["run"])].head(1).to_dict("records"):
        n = int(row["problem.n"])
        method = _METHODS.get(row["label"], row["label"])
        height = where(data.solutions, {"run": row["run"]})["value"].to_numpy()[: n * n].reshape(n, n)
        notes: list[str] = [
            Caution(f"From {method}. The obstacle is assumed: the paper gives none. Orange marks where they touch.")
        ]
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
        Caution(
            "f* comes from another method: an augmented Lagrangian, HiGHS, or least squares. The instances are assumed."
        )
    ]
    yield Table("applications", "FBHF paper, §6: applications", header, rows, notes, 3, key_columns=2)
