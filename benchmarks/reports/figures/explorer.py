"""The traces behind the page's large plot. web/explorer.js makes curves of those that the reader chooses."""

import base64
import itertools
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.budgets import met_rule_or_budget
from benchmarks.analysis.curves import LARGEST_VALUE, MAX_POINTS, SMALLEST_VALUE
from benchmarks.measuring.checking.measures import FURTHER_TOLERANCES, MEASURES
from benchmarks.measuring.column import DUALITY_GAP, METRIC_PREFIX
from benchmarks.measuring.columns import REPORTED
from benchmarks.measuring.status import met_its_rule
from benchmarks.reports.cautions import optimum_notes
from benchmarks.reports.charts import Look, as_json
from benchmarks.reports.content import Explorer
from benchmarks.reports.figures import curves
from benchmarks.reports.figures.looks import MOST_AT_ONCE
from benchmarks.reports.notes import FEWER_DIGITS, FEWER_POINTS, FIRST_SEEDS
from benchmarks.results.model import Results

COSTS = ("work", "seconds", "iteration", "operator_evals", "value_evals", "linear_ops")
PLOTTED = tuple(dict.fromkeys(["residual", "gap", *MEASURES, *REPORTED]))
MOST_BYTES = 10_000_000  # of numbers; base64 adds a third to that, and Plotly's script adds 5 MB
FEWEST_POINTS = 4  # of a thinned trace
_RULES = {
    "points": MAX_POINTS,
    "largest": LARGEST_VALUE,
    "smallest": SMALLEST_VALUE,
    "wild_on_log": curves.WILD_ON_LOG_AXIS,
    "wild_on_linear": curves.WILD_ON_LINEAR_AXIS,
}
_HOW = (
    "Click a solver to hide it. Drag over the plot to zoom, and double-click to go back. When the plot has the "
    "keyboard's focus, the arrow keys read its values, + and − zoom, and 0 goes back."
)


def _thinned(places: Any, most: int) -> Any:
    """Return evenly spaced ones of a trace's rows, with the start, the first iterate and the last."""
    if len(places) <= most:
        return places
    return places[np.r_[0, np.linspace(1, len(places) - 1, most - 1).round().astype(int)]]


def _points_that_fit(lengths: Any, bytes_per_row: int) -> int:
    """Return the most rows that each trace may keep."""
    most = int(lengths.max())
    while most > FEWEST_POINTS and np.minimum(lengths, most).sum() * bytes_per_row > MOST_BYTES:
        most = int(0.9 * most)
    return max(most, FEWEST_POINTS)


def _packed(values: Any, width: int) -> dict[str, Any]:
    """Return a column as little-endian floats of this many bytes."""
    largest = np.finfo(f"f{width}").max
    content = np.where(np.isfinite(values), values.clip(-largest, largest), np.nan).astype(f"<f{width}").tobytes()
    return {"width": width, "base64": base64.b64encode(content).decode(), "has_negatives": bool((values < 0).any())}


def _first_measure(rows: pd.DataFrame) -> str:
    """Return the measure that best shows what the runs had to do."""
    traced = [name for name in FURTHER_TOLERANCES if MEASURES[name].taken != "if asked"]
    names = ["gap", *traced, *(name for name in rows if name.startswith(METRIC_PREFIX))]
    asked = [name for name in names if f"stop.{name}" in rows and rows[f"stop.{name}"].notna().all()]
    return asked[0] if asked else DUALITY_GAP if curves.is_game(rows) else "residual"


def _records(runs: pd.DataFrame, labels: list[str]) -> list[dict[Any, Any]]:
    """Return what the plot needs to know of each run, apart from its trace."""
    columns = {
        "solver": runs["label"].map(labels.index),
        "seed": runs["seed"].astype(str),
        "setup": runs["setup_seconds"].astype(float).fillna(0),
        "is_finished": met_its_rule(runs),
        "failure": runs["status"].mask(met_rule_or_budget(runs), ""),
    }
    return list(pd.DataFrame(columns).to_dict("records"))


def _instance(
    data: Results, rows: pd.DataFrame, widths: dict[str, int], most: int, first_cost: str
) -> dict[str, Any] | None:
    """Return one instance's runs and traced columns, or None if it has nothing to draw."""
    places = [_thinned(data.places(run), most) for run in rows["run"]]
    joined = np.concatenate(places)
    columns = {}
    for name, width in widths.items():
        values = data.columns[name][joined]
        if (values > 0).any() if name in COSTS else np.isfinite(values).any():
            axis = curves.traced_axis(rows, name, not curves.is_signed(name) or name == DUALITY_GAP)
            columns[name] = _packed(values, width) | {"axis": axis.name, "is_log": axis.is_log}
    first = (first_cost, _first_measure(rows))
    names = sorted(columns, key=lambda name: name not in first)
    measures = [name for name in names if name not in COSTS]
    if "iteration" not in columns or not measures:
        return None
    starts = itertools.accumulate(map(len, places), initial=0)
    runs = zip(rows["record"], starts, places, strict=False)
    return {
        "name": rows["instance"].iloc[0],
        "is_seeded": not rows["seeded"].eq(False).all(),
        "runs": [record | {"start": start, "count": len(own)} for record, start, own in runs],
        "columns": columns,
        "costs": [name for name in names if name in COSTS],
        "measures": measures,
    }


def explorer(data: Results, looks: dict[str, Look], by: str, use_time: bool) -> list[Explorer]:
    """Return the large plot, or nothing if no run has a trace. The `looks` are in the order of its legend."""
    everything = data.runs[data.runs["label"].isin(looks)]
    runs = everything.groupby(["instance", "label"]).head(curves.MAX_SEEDS)
    lengths = np.array([len(data.places(run)) for run in runs["run"]])
    if not lengths.any():
        return []
    notes = [_HOW, *optimum_notes(runs)]
    if len(runs) < len(everything):
        notes.append(FIRST_SEEDS(shown=curves.MAX_SEEDS))
    names = [*COSTS, *PLOTTED, *(name for name in data.columns if name.startswith(METRIC_PREFIX))]
    widths = {name: 8 for name in names if np.isfinite(data.columns[name]).any() and (use_time or name != "seconds")}
    if lengths.sum() * sum(widths.values()) > MOST_BYTES:
        widths = {name: 8 if name == "objective" else 4 for name in widths}
        notes.append(FEWER_DIGITS())
    most = _points_that_fit(lengths, sum(widths.values()))
    if most < lengths.max():
        notes.append(FEWER_POINTS(shown=most))
    labels = list(looks)
    runs = runs.assign(record=_records(runs, labels))
    first_cost = "seconds" if by == "time" else "work"
    instances = [_instance(data, rows, widths, most, first_cost) for _, rows in runs.groupby("instance", sort=False)]
    content = {
        "solvers": [{"label": label, "look": as_json(look)} for label, look in looks.items()],
        "hidden": labels[MOST_AT_ONCE:],
        "instances": list(filter(None, instances)),
        "rules": _RULES,
    }
    return [Explorer(content, notes)] if any(instances) else []
