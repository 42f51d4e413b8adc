"""How much the first step γ₀ of adaPGM matters, and the first estimate η₀ of adaPDM+."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.analysis.findings import Finding, cost_ratio, holds_if
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.papers.adaptive.figures import data_notes
from benchmarks.papers.adaptive.panels import FIGURES, PaperFigure, progress, scored
from benchmarks.reports.content import Data, Table

INSENSITIVE = 2  # a value does not matter if it changes the cost by at most this factor


class Sweep(NamedTuple):
    figure: PaperFigure  # whose panels and costs it uses
    solver: str
    parameter: str


FIRST_STEP = Sweep(FIGURES[1], "adapgm", "solver.initial_step")
FIRST_NORM = Sweep(FIGURES[3], "adapdm_plus", "solver.initial_norm")


def _panels(sweep: Sweep, data: Data) -> dict[str, list[dict[str, Any]]]:
    """Return each panel's runs, with the `ratio` of each one's cost to that of the run from the default."""
    runs = where(data.runs, {"problem": sweep.figure.problems}).query("iterations > 0")
    if runs.empty:
        return {}
    panels = {}
    for panel, own in scored(sweep.figure, runs).groupby("panel", sort=False):
        rows = own.to_dict("records")
        defaults = where(own, {"solver": sweep.solver, sweep.parameter: None}).to_dict("records")
        base = progress(sweep.figure, defaults[0], data) if defaults else None
        for row in rows:
            row["ratio"] = math.nan if base is None else cost_ratio(base, progress(sweep.figure, row, data))
        panels[panel] = rows
    return panels


def insensitive(sweep: Sweep, data: Data) -> Iterator[Finding]:
    """Test in each panel whether every value costs about as much as the default."""
    panels = _panels(sweep, data)
    for panel in sweep.figure.panels:
        swept = [row for row in panels.get(panel, []) if row["solver"] == sweep.solver]
        ratios = [row["ratio"] for row in swept if pd.notna(row.get(sweep.parameter))]
        worst = max((max(ratio, 1 / ratio) for ratio in ratios), default=math.nan)
        yield holds_if(worst <= INSENSITIVE, worst)


def table(data: Data) -> Iterator[Table]:
    rows = [
        [
            panel,
            row["label"].replace("initial_step=", "γ₀ = ").replace("initial_norm=", "η₀ = ").replace("None", "default"),
            row["status"],
            number(row["cost"]),
            number(row["ratio"]),
        ]
        for sweep in (FIRST_STEP, FIRST_NORM)
        for panel, own in _panels(sweep, data).items()
        for row in own
    ]
    notes = [
        "The cost is that of Figure 1 or Figure 3 in the fair setting. Two runs are compared at the accuracy where the "
        "less accurate one ends. The defaults are γ₀ = 1/L_f, or 1 on the cubic, and η₀ = ‖A‖. adaPDM+ has t = 1.",
        *data_notes(data.runs),
    ]
    header = ["Panel", "Method", "Status", "Cost", "Cost / the default's"]
    yield Table(
        "first_steps", "Adaptive paper: other values of γ₀ and η₀", header, rows, notes, 3, look="folded", key_columns=2
    )
