"""Figure 1: a linear fractional program."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks.analysis.findings import Curve, Finding, cost_ratio, lead
from benchmarks.analysis.reference_rows import first_seed, panel_rows
from benchmarks.analysis.rows import where
from benchmarks.papers.methods import heading, with_methods
from benchmarks.papers.stored_marks import marked_panel
from benchmarks.reports.charts import Axis, Chart, Panel, Series
from benchmarks.reports.content import Item, Picture
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

ETAS = (1, 10)  # those of the paper's two panels
STARTS = ("boundary", "inside")  # the paper's random draw gives each with equal chance
SMALL_STEP = 1e-9  # with shorter steps, a curve does not visibly move within its budget
RIVAL = "FBF (Thong and Vuong)"
METHODS = {"afbf": "AFBF", "thong_vuong": RIVAL}
ASSUMED = caution("Assumed: FBF is Tseng's line search without the final projection.")
FLAT = caution(
    "From a start inside D, AFBF's curve looks flat because its step-size rule allows steps of only {step:.0e} there."
)
_STARTS = {"boundary": "start on the boundary of D", "inside": "start inside D", "drawn": "start as drawn"}


def _first_seed(data: Results) -> pd.DataFrame:
    return with_methods(first_seed(data.runs), METHODS)


def _flat_note(runs: pd.DataFrame, data: Results) -> list[str]:
    inside = where(runs, {"method": "AFBF", "problem.start": "inside"})
    step = where(data.traces, {"run": tuple(inside["run"])})["step"].max()
    return [FLAT(step=step)] if step < SMALL_STEP else []


def figure1(data: Results) -> Iterator[Item]:
    runs = _first_seed(data)
    starts = runs["problem.start"].unique()
    etas = runs["problem.eta"].unique()
    look = looks(runs, "method")
    panels = []
    for start, eta in itertools.product(starts, etas):
        for rows in panel_rows(where(runs, {"problem.start": start, "problem.eta": eta}), "method"):
            panel = Panel(f"η = {eta:g}, {_STARTS[start]}", Axis("seconds"), Axis("f"))
            for row in rows.itertuples():
                trace = data.trace(row.run)
                panel.series.append(
                    Series(heading(row.method, rows), trace["seconds"], trace["objective"], look[row.method])
                )
            panels.append(marked_panel(panel, rows))
    chart = Chart(panels, len(etas), 4.4, mathematics={"f": "$f$"})
    notes = [
        "The problem is unbounded below, so there is no f* and every run ends on its budget. The paper's random draw "
        "gives either kind of start with equal chance, so both are shown and judged.",
        *_flat_note(runs, data),
        ASSUMED(),
    ]
    yield Picture("figure1", "AFBF paper, Figure 1: linear fractional program", chart, notes)


def _progress(trace: pd.DataFrame, cost: str) -> Curve:
    return Curve(trace[cost].to_numpy(), trace["objective"].cummin().to_numpy(), is_solved=False)


def _first_trace(data: Results, runs: pd.DataFrame) -> pd.DataFrame:
    if runs.empty:
        return pd.DataFrame()
    return data.trace(runs["run"].iloc[0])


def speed(starts: tuple[str, ...], data: Results) -> Iterator[Finding]:
    for start, eta in itertools.product(starts, ETAS):
        runs = where(_first_seed(data), {"problem.start": start, "problem.eta": eta})
        ours, rival = (_first_trace(data, where(runs, {"method": name})) for name in METHODS.values())
        if ours.empty or rival.empty:
            yield Finding()
            continue
        time, work = (cost_ratio(_progress(ours, cost), _progress(rival, cost)) for cost in ("seconds", "work"))
        yield replace(lead(time, noise=data.noise.factor), work=work)
