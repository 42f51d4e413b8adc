"""A figure that a config or a script asks for."""

from benchmarks.reports.chosen import NothingToShow, chosen_runs
from benchmarks.reports.curves import LOGARITHMIC, Plot, axis_name, convergence_panels, is_signed, spread_note
from benchmarks.reports.figures import Chart
from benchmarks.reports.items import Data, Picture, optimum_notes
from benchmarks.reports.looks import looks
from benchmarks.study.presentation import FigureSpec

NARROWEST_PANEL = 2.2  # inches
PANELS_PER_ROW = 3  # where no width is given
MAX_PANELS = 36


def own_figure(data: Data, spec: FigureSpec) -> Picture:
    """Draw the figure, with a panel for each instance."""
    runs, notes = chosen_runs(data.runs, spec, (spec.x, spec.y))
    traced = data.traces[data.traces["run"].isin(runs["run"])].reindex(columns=list({"run", spec.x, spec.y}))
    has_curve = runs["run"].isin(traced.dropna()["run"])
    if not has_curve.any():
        raise NothingToShow(f"no run has a trace of both {spec.x} and {spec.y}")
    if len(without := sorted(set(runs["label"]) - set(runs["label"][has_curve]))):
        notes.append(f"No trace of both {spec.x} and {spec.y}: {', '.join(without)}.")
    names = list(runs["instance"].unique())
    if len(names) > MAX_PANELS:
        notes.append(f"The first {MAX_PANELS} of {len(names)} instances are drawn; choose with `instances:`.")
        names = names[:MAX_PANELS]
    columns = min(
        len(names), spec.panels_per_row or (max(1, int(spec.width / NARROWEST_PANEL)) if spec.width else PANELS_PER_ROW)
    )
    scale = spec.scale or ("linear" if is_signed(spec.y) else "semilogy")
    plot = Plot(spec.x, spec.y, LOGARITHMIC[scale], spec.spread, spec.best)
    if "y" in plot.log and (traced[spec.y] < 0).any():
        raise NothingToShow(
            f"{spec.y} takes negative values, which `scale: {scale}` cannot show; write `scale: linear`"
        )
    every_look = looks(data.runs)
    look = {label: every_look[label] for label in runs["label"].unique()}
    panels = []
    for name in names:
        (panel,) = convergence_panels(data, runs[runs["instance"] == name], [plot], look)
        panel.title = name
        for axis, label, limits in ((panel.x, spec.xlabel, spec.xlim), (panel.y, spec.ylabel, spec.ylim)):
            axis.name = label or axis.name
            axis.limits = limits or axis.limits
        panels.append(panel)
    if "gap" in (spec.x, spec.y):
        notes += optimum_notes(runs)
    if spec.best:
        notes.append("Curves show the smallest value so far.")
    title = spec.title or f"{axis_name(spec.y)} against {axis_name(spec.x)}"
    return Picture(spec.name, title, Chart(panels, columns, width=spec.width), spread_note(runs, spec.spread) + notes)
