"""The panels of figures over parameters: a column of runs.csv against one parameter, and heat maps over two."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.analysis.budgets import met_rule_or_budget
from benchmarks.analysis.cases import attempted_runs
from benchmarks.analysis.curves import LARGEST_VALUE, SMALLEST_VALUE
from benchmarks.digits import number
from benchmarks.measuring.columns import column_of, is_parameter, short_name
from benchmarks.measuring.status import is_solved
from benchmarks.reports.cells import shortfall
from benchmarks.reports.charts import Axis, HeatMap, Look, Panel, Series, Tile
from benchmarks.reports.chosen import NothingToShow
from benchmarks.reports.figures.curves import LOGARITHMIC, is_signed, runs_axis
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.notes import SOME_UNATTEMPTED, UNKNOWN_VALUE
from benchmarks.reports.output.typesetting import ON
from benchmarks.reports.sweeps import as_categories, has_parameter, only_with, swept_runs
from benchmarks.results.model import Results
from benchmarks.study.presentation import FigureSpec

CROSS_SPACING = 0.06  # between the solvers' rows of crosses, as a share of the span of the values
WIDEST_LINEAR_COLOURS = 10  # values that span a larger factor get logarithmic colours
CLOSEST_TICKS = 0.15  # as a share of the axis
_FAILED = Look("#555555")


def _arranged(data: Results, spec: FigureSpec, parameters: list[str], column: str) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs that could be tried, with the columns `complete` and `value`.

    A cost is a `value` only if its run is complete. Any other column stands however the run ended.
    """
    everything, notes = swept_runs(data, spec, parameters, (column,))
    runs = attempted_runs(everything)
    if runs.empty:
        raise NothingToShow("none of its runs could be attempted")
    notes += SOME_UNATTEMPTED.naming(everything["label"].drop(runs.index))
    runs = runs.assign(complete=met_rule_or_budget(runs), solved=is_solved(runs).astype(float))
    is_cost = column_of(column).kind in ("count", "cost", "time")
    notes += UNKNOWN_VALUE.naming(runs["label"][runs["complete"] & runs[column].isna()], column=column)
    return runs.assign(value=runs[column].where(runs["complete"] | (not is_cost))), notes


def _is_numeric(values: pd.Series) -> bool:
    return bool(pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values))


def _on_axis(values: pd.Series, axis: Axis, column: str) -> pd.Series:
    """Return the values as the axis can show them. On a logarithmic one, a measure of zero is drawn as a tiny one."""
    values = values.astype(float).clip(-LARGEST_VALUE, LARGEST_VALUE)
    is_measure = column_of(column).kind == "measure"
    if axis.is_log and ((values < 0).any() or ((values == 0).any() and not is_measure)):
        raise NothingToShow(f"{column} is not always positive, so it cannot have a logarithmic `scale`")
    return values.clip(lower=SMALLEST_VALUE) if axis.is_log and is_measure else values


def _suits_logarithms(values: pd.Series, column: str) -> bool:
    if is_parameter(column) or is_signed(column) or column in ("solved", "optimum"):
        return False
    return bool((values.dropna() > 0).all() or column_of(column).kind == "measure")


def _own_ticks(values: pd.Series, is_log: bool) -> list[float]:
    """Return the swept values as ticks, if they lie far enough apart to be read."""
    ticks = np.unique(values.dropna())
    places = np.log(ticks) if is_log else ticks
    return ticks.tolist() if np.diff(places).min(initial=np.inf) >= CLOSEST_TICKS * np.ptp(places) else []


def _placed(runs: pd.DataFrame, spec: FigureSpec) -> tuple[pd.DataFrame, Axis, Axis]:
    """Add each run's `x` and `y`, and return the axes. `x` is NaN for a solver that lacks the parameter."""
    has = has_parameter(runs, spec.x)
    log = LOGARITHMIC[spec.scale or "linear"]
    x = Axis(short_name(spec.x), "x" in log)
    if _is_numeric(runs[spec.x]) and runs[spec.x][has].notna().all():
        across = _on_axis(runs[spec.x], x, spec.x)
        x.ticks = _own_ticks(across, x.is_log)
    else:
        names = as_categories(runs[has], spec.x)
        x = Axis(x.name, categories=list(names.cat.categories))
        across = names.cat.codes.astype(float)
    y = runs_axis(runs, spec.y)
    if _is_numeric(runs["value"]):
        y.is_log = "y" in log if spec.scale else _suits_logarithms(runs["value"], spec.y)
        up = _on_axis(runs["value"], y, spec.y)
    else:
        names = as_categories(runs[runs["value"].notna()], spec.y)
        y.categories = list(names.cat.categories)
        up = names.cat.codes.astype(float)
    return runs.assign(x=across, y=up), x, y


def _cross_heights(values: pd.Series, is_log: bool) -> Iterator[float]:
    """Yield heights above all the values, one for each solver that has failures."""
    known = (np.log(values) if is_log else values).dropna()
    top = known.max() if len(known) else 0.0
    step = CROSS_SPACING * ((np.ptp(known) if len(known) else 0.0) or abs(top) or 1.0)
    for k in itertools.count(2):
        yield float(np.exp(top + k * step) if is_log else top + k * step)


def _sweep_panel(title: str, runs: pd.DataFrame, x: Axis, y: Axis, look: dict[str, Look]) -> Panel:
    panel = Panel(title, x, y)
    ends = [runs["x"].min(), runs["x"].max()]
    heights = _cross_heights(runs["y"], y.is_log)
    for name, own in runs.groupby("solver_family", sort=False):
        own_look = look[own["label"].iloc[0]]
        if own["x"].isna().all():  # a rival without the parameter is a level line
            own = pd.concat([own.assign(x=end) for end in dict.fromkeys(ends)])
            own_look = replace(own_look, marker="") if ends[0] < ends[1] else own_look
        if y.categories:  # words have no median, and no place above them
            panel.series.append(Series(name, own["x"], own["y"], own_look, "dots"))
            continue
        medians = own.groupby("x")["y"].median().where(own["y"].notna().groupby(own["x"]).all())
        if own["y"].notna().any():
            panel.series.append(Series(name, medians.index, medians, own_look, "line"))
            if own.duplicated("x").any() and own_look.marker:
                panel.series.append(Series(name, own["x"], own["y"], own_look, "dots"))
        causes = {place: shortfall(rows, rows["complete"]) for place, rows in own.groupby("x")}
        if failed := {place: cause for place, cause in causes.items() if cause}:
            level = len(failed) * [next(heights)]
            panel.series.append(Series(name, list(failed), level, own_look, "crosses", list(failed.values())))
    if any(series.kind == "crosses" for series in panel.series):
        panel.series.append(Series("failed (not to scale)", [], [], _FAILED, "crosses"))
    return panel


def sweep_panels(data: Results, spec: FigureSpec) -> tuple[list[Panel], pd.DataFrame, list[str]]:
    """Return a panel for each family of instances, with the runs that they show and the notes."""
    runs, notes = _arranged(data, spec, [spec.x], spec.y)
    has = has_parameter(runs, spec.x)
    shown = has.groupby(runs["instance_family"]).transform("any")
    notes += only_with(runs[~shown | has], [spec.x])[1]
    runs, x, y = _placed(runs[shown], spec)
    if runs["y"].isna().all() and runs["complete"].all():
        raise NothingToShow(f"no run has a value of {spec.y}")
    look = looks(runs) if not set(runs["label"]) <= set(data.runs["label"]) else looks(data.runs)
    panels = [_sweep_panel(name, own, x, y, look) for name, own in runs.groupby("instance_family", sort=False)]
    if runs.duplicated(["instance", "label"]).any() and not y.categories:
        notes.append("Each dot is a run. Lines join the medians over the seeds, where every seed has a value.")
    if runs["x"].isna().any():
        notes.append(f"A solver without a value of {x.name} is a level line, at its median.")
    if not runs["complete"].all() and not y.categories:
        notes.append("A cross above the curves marks a value at which runs failed. Its height means nothing.")
    return panels, runs, notes


def _colour_axis(runs: pd.DataFrame, means: pd.Series, spec: FigureSpec) -> Axis:
    axis = runs_axis(runs, spec.colour)
    if means.notna().any():
        is_wide = _suits_logarithms(means, spec.colour) and means.max() > WIDEST_LINEAR_COLOURS * means.min()
        axis.is_log = spec.scale == "log" if spec.scale else is_wide
        low, high = map(float, _on_axis(means, axis, spec.colour).agg(["min", "max"]))
        margin = 0.0 if low < high else abs(low) / 2 or 1.0  # one value spans no range
        axis.limits = (low - margin, high + margin)
    return axis


def _heat_map(title: str, runs: pd.DataFrame, colour: Axis, spec: FigureSpec) -> HeatMap:
    across = as_categories(runs, spec.x).cat
    up = as_categories(runs, spec.y).cat
    tiles = []
    for (column, row), own in runs.groupby([across.codes, up.codes]):
        mean = own["value"].mean(skipna=False)
        (value,) = _on_axis(pd.Series([mean]), colour, spec.colour)
        cause = shortfall(own, own["complete"])
        tiles.append(
            Tile(int(column), int(row), None if np.isnan(value) else value, cause or number(mean), bool(cause))
        )
    x = Axis(short_name(spec.x), categories=list(across.categories))
    return HeatMap(title, x, Axis(short_name(spec.y), categories=list(up.categories)), colour, tiles)


def heat_maps(data: Results, spec: FigureSpec) -> tuple[list[HeatMap], pd.DataFrame, list[str]]:
    """Return a map for each family of instances and of solvers, with the runs that they show and the notes."""
    runs, notes = _arranged(data, spec, [spec.x, spec.y], spec.colour)
    runs, lacking = only_with(runs.astype({"value": float}), [spec.x, spec.y])
    maps = []
    for instance, rows in runs.groupby("instance_family", sort=False):
        tiles = rows.groupby(["solver_family", spec.x, spec.y], dropna=False)["value"]
        colour = _colour_axis(rows, tiles.agg(lambda values: values.mean(skipna=False)), spec)
        for solver, own in rows.groupby("solver_family", sort=False):
            maps.append(_heat_map(f"{solver}{ON}{instance}", own, colour, spec))
    if (count := runs["seed"].nunique()) > 1:
        notes.append(f"Colours are means over {count} seeds.")
    if runs["solver_family"].nunique() > 1:
        notes.append("The maps of one instance share their scale of colours.")
    if not runs["complete"].all():
        notes.append("A cross marks a setting at which a run failed.")
    return maps, runs, notes + lacking
