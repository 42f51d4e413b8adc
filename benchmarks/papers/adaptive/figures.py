"""Figures 1 to 4, and the tables of their costs."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.reference_rows import grouped_lines, panel_rows
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.measuring.status import Status
from benchmarks.papers.adaptive.panels import FISTA, PaperFigure, cost_of, curve_of, described, is_authors, tuned
from benchmarks.papers.stored_marks import marked, marked_panel, notes_by_origin
from benchmarks.reports.cautions import unavailable_notes
from benchmarks.reports.charts import Axis, Chart, Look, Panel, Series
from benchmarks.reports.content import Item, Picture, Table
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

MOST_IN_A_ROW = 4  # panels
_MEASURES = {"gap": "F − F*", "certificate": "‖v‖"}
_MATHEMATICS = {"F − F*": "$F - F^*$", "‖v‖": r"$\Vert v \Vert$", "step size γ": r"step size $\gamma$"}
TUNED_ON_SHOWN = caution("As in the paper, tuning saw the data sets that are shown.")
OTHER_LASSOS = caution("The lasso instances match the authors' in distribution only.")
NOT_RUN_PANELS = caution("Not run: the paper's panels for {names:;}. The paper scale has them all.")
NOT_IN_PAPER = caution("Sets from scikit-learn stand under their own names; they are not in the paper.")
ASSUMED = caution("Assumed: t = 1 and iterations 51 to 100; the paper records neither.")
_UNTUNED = Look("#B4B4B4", width=3.2)


def _looks(runs: pd.DataFrame) -> dict[str, tuple[str, Look]]:
    """Return each method's name in the legend, and its style. A method that has a tuned twin is a broad grey line."""
    look = looks(runs, "method")
    return {
        method: (f"{method}, untuned", _UNTUNED) if f"{method} tuned" in look else (method, style)
        for method, style in look.items()
    }


def _choice(row: dict[str, Any]) -> str:
    words = [word for word in (row["setting"] or row["label"]).split() if word.startswith(("t=", "growth="))]
    return ", ".join(words).replace("growth=None", "constant step").replace("=", " = ")


def _panel(name: str, figure: PaperFigure, best: pd.DataFrame, runs: pd.DataFrame, data: Results) -> Panel:
    x = Axis(cost_of(figure, runs)[1])
    panel = Panel(name, x, Axis(_MEASURES[figure.measure], is_log=True), when_empty="unavailable")
    look = _looks(runs)
    for row in best.to_dict("records"):
        costs, values = curve_of(figure, row, data)
        if not np.isnan(costs).all():
            label, own_look = look[row["method"]]
            panel.series.append(Series(label, costs, values, own_look))
            if _choice(row).startswith("t "):
                panel.remarks.append(f"{row['method']}: {_choice(row)}")
    panel.series.sort(key=lambda series: series.look != _UNTUNED)  # the broad line lies beneath the others
    return marked_panel(panel, best)


def _notes(figure: PaperFigure, runs: pd.DataFrame) -> list[str]:
    notes = [
        "Curves show the best value so far. Each swept parameter is tuned per panel over one grid for all methods: the "
        "best value reaches the tolerance at least cost or, if none does, comes closest to it.",
    ]
    if not runs["seeded"][runs["tuned"] > 0].all():
        notes.append(TUNED_ON_SHOWN())
    if "stop.max_work" in runs and runs["stop.max_work"].notna().any():
        notes.append("All methods in a panel have one budget of work, in which values of f are charged.")
    if is_authors(runs) and figure.doubled:
        notes.append(
            "The axis counts as the authors' code does: values of f are free, and each gradient of "
            f"{'Nesterov' if figure.number == 1 else 'MP-ls'} counts twice. So the curves end at different places."
        )
    if figure.number == 1:
        notes.append(OTHER_LASSOS())
    if FISTA in set(runs["method"]):
        notes.append(f"{FISTA} is our addition, and is not in the paper.")
    return notes + data_notes(runs)


def data_notes(runs: pd.DataFrame) -> list[str]:
    return [*([NOT_IN_PAPER()] if (runs["data_origin"] == "scikit-learn").any() else []), *unavailable_notes(runs)]


def _title(figure: PaperFigure, runs: pd.DataFrame) -> str:
    setting = "the authors' setting" if is_authors(runs) else "fair setting"
    return f"Adaptive paper, Figure {figure.number}{figure.variant} ({setting})"


def _with_data(runs: pd.DataFrame) -> pd.DataFrame:
    """Leave out the panels without data. Where bundled sets stand in, they would only crowd those out."""
    available = runs[runs["status"] != Status.UNAVAILABLE]
    return available if len(available) else runs


def convergence(figure: PaperFigure, data: Results) -> Iterator[Item]:
    """Yield Figure 1, 2 or 3, and a table of its costs."""
    runs = described(data.runs)
    best = tuned(figure, data)
    grid = [
        [
            _panel(name, figure, own, runs, data)
            for name in kind["panel"].unique()
            for own in panel_rows(where(best, {"panel": name}), "method")
        ]
        for _, kind in _with_data(runs).groupby("kind", sort=False)
    ]
    width = min(max(map(len, grid)), MOST_IN_A_ROW)
    chart = Chart(
        [panel for row in grid for panel in [*row, *(-len(row) % width) * [None]]], width, mathematics=_MATHEMATICS
    )
    notes = notes_by_origin(partial(_notes, figure), runs)
    notes += NOT_RUN_PANELS.naming(name for name in figure.panels if name not in set(runs["panel"]))
    yield Picture(f"figure{figure.number}", _title(figure, runs), chart, notes)
    yield from cost_table(figure, data)


def cost_table(figure: PaperFigure, data: Results) -> Iterator[Table]:
    """Yield the table of each method's cost in each panel."""
    runs = described(data.runs)
    best = tuned(figure, data)
    rows = []
    for names, line in grouped_lines(best[best["panel"].isin(_with_data(runs)["panel"])], ["panel", "method"]):
        (row,) = line.to_dict("records")
        values = [number(row["cost"]), number(row["value_evals"]), number(row["best"], 2)]
        rows.append(marked([*names, _choice(row) or "–", row["status"], *values], line))
    header = ["Panel", "Method", "Choice", "Status", "Cost", "Values of f", _MEASURES[figure.measure]]
    notes = [f"The cost is the figure's axis: {cost_of(figure, runs)[1]}.", *notes_by_origin(data_notes, runs)]
    title = f"{_title(figure, runs)}: costs and tuned choices"
    yield Table(f"figure{figure.number}", title, header, rows, notes, 4, look="folded")


def figure4(data: Results) -> Iterator[Item]:
    runs = described(data.runs)
    runs = runs[runs["iterations"] > 0]
    look = looks(runs)
    x = Axis("iterations")
    y = Axis("step size γ", is_log=True)
    panels = []
    for name, both in runs.groupby("panel", sort=False):
        for group in panel_rows(both):
            panels.append(marked_panel(Panel(name, x, y), group))
            for row in group.itertuples():
                window = data.trace(row.run).query("50 < iteration <= 100")
                panels[-1].series.append(Series(row.label, window["iteration"], window["step"], look[row.label]))
    chart = Chart(panels or [Panel("", x, y)], min(max(len(panels), 1), MOST_IN_A_ROW), 3.8, mathematics=_MATHEMATICS)
    notes = [ASSUMED(), *notes_by_origin(data_notes, data.runs)]
    yield Picture("figure4", "Adaptive paper, Figure 4: step sizes", chart, notes)
