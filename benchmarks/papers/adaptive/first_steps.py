"""How much the first step γ₀ of adaPGM matters, and the first estimate η₀ of adaPDM+."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from benchmarks.analysis.findings import Finding, cost_ratio, holds_if
from benchmarks.analysis.reference_rows import grouped_lines, is_reference
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.papers.adaptive.figures import data_notes
from benchmarks.papers.adaptive.panels import FIGURES, PaperFigure, progress, scored
from benchmarks.papers.stored_marks import marked, notes_by_origin
from benchmarks.reports.content import Table
from benchmarks.results.model import Results

INSENSITIVE = 2  # a value does not matter if it changes the cost by at most this factor


class Sweep(NamedTuple):
    figure: PaperFigure  # whose panels and costs it uses
    solver: str
    parameter: str


FIRST_STEP = Sweep(FIGURES[1], "adapgm", "solver.initial_step")
FIRST_NORM = Sweep(FIGURES[3], "adapdm_plus", "solver.initial_norm")


def _with_ratios(sweep: Sweep, data: Results) -> pd.DataFrame:
    """Return the sweep's runs, with the `ratio` of each one's cost to that of its panel's run from the default."""
    runs = where(data.runs, {"problem": sweep.figure.problems}).query("iterations > 0")
    if runs.empty:
        return runs.reindex(columns=[*runs, "panel", "ratio"])
    runs = scored(sweep.figure, data.with_runs(runs)).assign(ratio=math.nan)
    for _, own in runs.groupby(["panel", is_reference(runs)]):
        for default in where(own, {"solver": sweep.solver, sweep.parameter: None}).head(1).to_dict("records"):
            base = progress(sweep.figure, default, data)
            runs.loc[own.index, "ratio"] = [
                cost_ratio(base, progress(sweep.figure, row, data)) for row in own.to_dict("records")
            ]
    return runs


def insensitive(sweep: Sweep, data: Results) -> Iterator[Finding]:
    """Test in each panel whether every value costs about as much as the default."""
    runs = _with_ratios(sweep, data)
    for panel in sweep.figure.panels:
        swept = where(runs, {"panel": panel, "solver": sweep.solver}).to_dict("records")
        ratios = [row["ratio"] for row in swept if pd.notna(row.get(sweep.parameter))]
        worst = max((max(ratio, 1 / ratio) for ratio in ratios), default=math.nan)
        yield holds_if(worst <= INSENSITIVE, worst)


def table(data: Results) -> Iterator[Table]:
    rows = []
    for sweep in (FIRST_STEP, FIRST_NORM):
        for (panel, label), line in grouped_lines(_with_ratios(sweep, data), ["panel", "label"]):
            name = label.replace("initial_step=", "γ₀ = ").replace("initial_norm=", "η₀ = ").replace("None", "default")
            rows += [
                marked([panel, name, row.status, number(row.cost), number(row.ratio)], line)
                for row in line.itertuples()
            ]
    notes = [
        "The cost is that of Figure 1 or Figure 3 in the fair setting. Two runs are compared at the accuracy where the "
        "less accurate one ends. The defaults are γ₀ = 1/L_f, or 1 on the cubic, and η₀ = ‖A‖. adaPDM+ has t = 1.",
        *notes_by_origin(data_notes, data.runs),
    ]
    header = ["Panel", "Method", "Status", "Cost", "Cost / the default's"]
    yield Table("first_steps", "Adaptive paper: other values of γ₀ and η₀", header, rows, notes, 3, look="folded")
