"""The rates that the paper proves, on its examples."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.analysis.reference_rows import first_seed, panel_rows
from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.measuring.status import Status
from benchmarks.papers.stored_marks import marked, marked_panel
from benchmarks.reports.charts import Axis, Chart, Look, Panel, Series
from benchmarks.reports.content import Item, Picture, Table
from benchmarks.reports.figures.looks import BLACK, MARKERS, PALETTE
from benchmarks.reports.note import caution
from benchmarks.results.model import Results
from problems.linalg import TINY

TRANSIENT = 0.25  # the share of a run, from its start, that a fit leaves out
SMALLEST_DISTANCE = 1e-16  # a distance of zero is drawn as this
_GUIDE = Look(BLACK, "dot")
ASSUMED = caution(
    "Dotted lines have the proved slope. The paper gives no instances for these examples; ours are assumed."
)
_POWER = "Theorem 4.9 (ii): O(k^(−1/(q − 2)))"
_GENERAL = "Theorem 4.5: O(1/√k)"
_MATHEMATICS = {_POWER: "Theorem 4.9 (ii): $O(k^{-1/(q-2)})$", _GENERAL: r"Theorem 4.5: $O(1/\sqrt{k})$"}


def _panels() -> list[Panel]:
    steps = Axis("iterations k", is_log=True)
    distance = Axis("distance to the solution", is_log=True)
    return [
        Panel("Theorem 4.9 (i): a linear rate", Axis(steps.name), distance),
        Panel(_POWER, steps, distance),
        Panel(_GENERAL, steps, Axis("smallest ‖u‖ so far", is_log=True)),
        Panel("Theorem 4.11: step-size choice 2", Axis("1/ε", True), Axis("iterations until ‖u‖ ≤ ε", True)),
    ]


def _look(place: int) -> Look:
    return Look(PALETTE[place % len(PALETTE)], marker=MARKERS[place % len(MARKERS)])


def _slope(x: pd.Series, y: pd.Series) -> float:
    return float(np.polyfit(x, np.log(y.clip(lower=TINY)), 1)[0])


def _rates(data: Results, everything: pd.DataFrame) -> tuple[list[Panel], list[list[str]]]:
    """Return the four panels of some runs, and the table's rows."""
    runs = where(everything, {"solver": "afbf"})
    panels = _panels()
    linear, power, general, holder = (panel.series for panel in panels)
    places = itertools.count()
    rows = []
    for row in runs[runs["iterations"] > 2].to_dict("records"):
        trace = data.trace(row["run"]).iloc[1:]
        name = row["instance"]
        q = row.get("problem.q", np.nan)
        steps = trace["iteration"]
        tail = trace[trace["iteration"] >= TRANSIENT * trace["iteration"].max()]
        if row["problem"] == "pseudo_monotone" or q == 2:
            linear.append(Series(name, steps, trace["distance"].clip(lower=SMALLEST_DISTANCE), _look(next(places))))
            factor = np.exp(_slope(tail["iteration"], tail["distance"]))
            rows.append([name, "4.9 (i)", "distance: factor per iteration", "below 1", f"{factor:.3f}"])
        elif q > 2:
            power.append(Series(name, steps, trace["distance"], _look(next(places))))
            guide = trace["distance"].iloc[-1] * 2 * (tail["iteration"] / steps.max()) ** (-1 / (q - 2))
            power.append(Series("", tail["iteration"], guide, _GUIDE))
            slope = _slope(np.log(tail["iteration"]), tail["distance"])
            rows.append([name, "4.9 (ii)", "distance: exponent of k", f"{-1 / (q - 2):.2f}", f"{slope:.2f}"])
        elif row["problem"] != "holder_regression":
            best = trace["best_certificate"].fillna(trace["certificate"].cummin())
            general.append(Series(name, steps, best, _look(next(places))))
            general.append(Series("", steps, (best * np.sqrt(steps)).max() / np.sqrt(steps), _GUIDE))
            fall = best.iloc[-1] * np.sqrt(steps.max()) / best.iloc[0]
            rows.append([name, "4.5", "√k·min ‖u‖: last value over first", "bounded", number(fall, 2)])
    rough = where(runs, {"problem": "holder_regression", "status": Status.CONVERGED})
    if len(rough) > 1 and "stop.certificate" in rough:
        accuracy = rough["stop.certificate"]
        name = rough["instance"].iloc[0]
        nu = rough["problem.nu"].iloc[0]
        holder.append(Series(name, 1 / accuracy, rough["iterations"], _look(next(places)), "line"))
        slope = _slope(-np.log(accuracy), rough["iterations"])
        rows.append([name, "4.11", "iterations: exponent of 1/ε", f"{2 / nu:.2f}", f"{slope:.2f}"])
    others = everything.query("solver != 'afbf' and iterations > 0")
    for row in others.to_dict("records"):
        trace = data.trace(row["run"]).iloc[1:]
        name = f"{row['label']} on {row['instance']}"
        look = replace(_look(next(places)), dash="dash")
        if row["problem"] == "holder_regression":
            holder.append(Series(name, 1 / trace["residual"].cummin(), trace["iteration"], look))
        elif trace["distance"].notna().any():
            own = power if row.get("problem.q", 2) > 2 else linear
            own.append(Series(name, trace["iteration"], trace["distance"], look))
        else:
            general.append(Series(name, trace["iteration"], trace["residual"].cummin(), look))
    return [marked_panel(panel, everything) for panel in panels], [marked(row, everything) for row in rows]


def rates(data: Results) -> Iterator[Item]:
    runs = first_seed(data.runs)
    drawn = [_rates(data, own) for own in panel_rows(runs, "instance")]
    panels = [panel for own, _ in drawn for panel in own]
    rows = [row for _, own in drawn for row in own]
    notes: list[str] = [ASSUMED()]
    if ((runs["solver"] != "afbf") & (runs["iterations"] > 0)).any():
        notes.append("The theorems are about AFBF alone. Other solvers are dashed, and their residual stands for ‖u‖.")
    yield Picture("rates", "AFBF paper: the proved rates", Chart(panels, 2, 4.6, mathematics=_MATHEMATICS), notes)
    header = ["Problem", "Theorem", "Quantity", "Proved", "Seen"]
    notes = ["Fits use the last three quarters of a run."]
    yield Table("rates", "AFBF paper: rates proved and seen", header, rows, notes, 3)
