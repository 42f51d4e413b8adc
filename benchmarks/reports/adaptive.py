"""Figures 1 to 4 of the adaptive paper."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from benchmarks.reports.drawing import blank, caption, curve, legend, panels, styles
from benchmarks.reports.items import Data, Item, Picture, Table, number, reasons

_PROBLEMS = {
    "logistic": "logistic", "cubic": "cubic", "lasso": "lasso", "dual_svm": "dual SVM", "lad": "LAD",
    "sqrt_lasso": "square-root lasso",
}  # fmt: skip


@dataclass(frozen=True)
class Layout:
    number: int
    problems: tuple[str, ...]
    cost: str
    cost_name: str
    measure: str
    measure_name: str
    published: tuple[str, ...]  # the paper's data sets and sizes
    panel_count: int  # in the paper
    doubled: str = ""  # the solver whose gradients the authors' code evaluates twice


LAYOUTS = {
    1: Layout(
        1, ("logistic", "cubic", "lasso"), "operator_evals", "gradient evaluations", "gap", "F − F*",
        published=("mushrooms", "a5a", "phishing", "100 × 300", "500 × 1000", "4000 × 1000"), panel_count=9,
        doubled="nesterov",
    ),
    2: Layout(
        2, ("dual_svm",), "operator_evals", "gradient evaluations", "certificate", "‖v‖",
        published=("svmguide3", "mushrooms", "heart_scale"), panel_count=6, doubled="malitsky_pock",
    ),
    3: Layout(
        3, ("lad", "sqrt_lasso"), "linear_ops", "products with A and its transpose", "certificate", "‖v‖",
        published=("housing_scale", "abalone", "cpusmall_scale"), panel_count=6,
    ),
}  # fmt: skip


def _is_authors(runs: pd.DataFrame) -> bool:
    return bool(runs["report"].iloc[0].endswith("_authors"))


def _panel(row: dict[str, Any]) -> tuple[str, str]:
    """The row of panels, and the panel in it."""
    kind = _PROBLEMS[row["problem"]] + (f", C = {row['problem.cost']:g}" if row["problem"] == "dual_svm" else "")
    if row["problem"] == "lasso":
        return kind, f"{row['problem.m']:.0f} × {row['problem.n']:.0f}"
    return kind, row["problem.data"]


def _described(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs[runs["seed"] == runs["seed"].min()]
    places = [_panel(row) for row in runs.to_dict("records")]
    return runs.assign(
        kind=[kind for kind, _ in places],
        panel=[", ".join(place) for place in places],
        method=runs["label"].str.replace(r" (t|growth)=\S+$", "", regex=True),
    )


def tuned(runs: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Each method's best run in each panel, best first: the cheapest to reach the tolerance, or else the closest."""
    runs = _described(runs)
    runs["factor"] = 1 + ((runs["solver"] == layout.doubled) & _is_authors(runs))
    runs["missed"] = runs["status"] != "converged"
    last = runs[layout.measure].fillna(runs["residual"]).fillna(math.inf)
    runs["score"] = (runs[layout.cost] * runs["factor"]).where(~runs["missed"], last)
    return runs.sort_values(["missed", "score"], kind="stable").drop_duplicates(["panel", "method"])


def _grid(runs: pd.DataFrame) -> tuple[int, int, list[str | None]]:
    rows = [list(group["panel"].unique()) for _, group in runs.groupby("kind", sort=False)]
    width = max(map(len, rows))
    return len(rows), width, [name for row in rows for name in [*row, *(width - len(row)) * [None]]]


def convergence(layout: Layout, data: Data) -> Iterator[Item]:
    """Figure 1, 2 or 3, and a table of its costs."""
    described, best = _described(data.runs), tuned(data.runs, layout).sort_index()
    # Where bundled sets stand in, panels without data would only crowd them out.
    drawn = described[described["status"] != "unavailable"]
    height, width, names = _grid(drawn if len(drawn) else described)
    (figure, axes), look, rows = panels(height, width), styles(described, "method"), []
    for panel, name in zip(axes, names, strict=True):
        if name is None:
            panel.set_visible(False)
            continue
        choices = []
        for row in best[best["panel"] == name].to_dict("records"):
            trace, choice = data.trace(row["run"]), row["label"].removeprefix(row["method"]).strip()
            if len(trace):
                values = trace[layout.measure].fillna(trace["residual"].where(trace["iteration"] > 0)).clip(lower=1e-14)
                curve(panel, trace[layout.cost] * row["factor"], values, row["method"], look[row["method"]])
                choices += [f"{row['method']}: {choice}"] * choice.startswith("t=")
            cost = number(row[layout.cost] * row["factor"])
            rows.append(
                [
                    name,
                    row["method"],
                    choice or "–",
                    row["status"],
                    cost,
                    number(row["value_evals"]),
                    number(row[layout.measure], 2),
                ]
            )
        if not panel.lines:
            blank(panel, "unavailable")
        caption(panel, name, layout.cost_name, layout.measure_name)
        box = {"facecolor": "white", "alpha": 0.7, "linewidth": 0}
        panel.text(
            0.98,
            0.98,
            "\n".join(choices),
            ha="right",
            va="top",
            size=7,
            transform=panel.transAxes,
            bbox=box,
            parse_math=False,
        )
    setting = "the authors' setting" if _is_authors(data.runs) else "fair setting"
    notes = [
        "Each swept parameter is tuned per panel over one grid for all methods: the best value reaches the tolerance "
        "at least cost or, if none does, ends closest to it. Values of f are counted apart, and are not on the axis.",
        *["The lasso instances match the authors' in distribution only."] * (layout.number == 1),
        *_data_notes(data.runs),
    ]
    present = {panel.rpartition(", ")[2] for panel in described["panel"]}
    if absent := [name for name in layout.published if name not in present]:
        notes.append(f"Not run: the paper's panels for {', '.join(absent)}. The paper scale has them all.")
    if _is_authors(data.runs) and layout.doubled:
        notes.append(
            f"Charged by formula, as the authors' code spends them: cost of {layout.doubled} = 2 × its gradients."
        )
    title = f"Adaptive paper, Figure {layout.number} ({setting})"
    yield Picture(f"figure{layout.number}", title, legend(figure), notes)
    header = [
        "Panel",
        "Method",
        "Choice",
        "Status",
        layout.cost_name[0].upper() + layout.cost_name[1:],
        "Values of f",
        f"Last {layout.measure_name}",
    ]
    yield Table(f"figure{layout.number}", f"{title}: costs and tuned choices", header, rows, [], 4)


def _data_notes(runs: pd.DataFrame) -> list[str]:
    is_bundled = bool((runs["data_origin"] == "scikit-learn").any())
    return [
        *["Sets from scikit-learn stand under their own names; they are not in the paper."] * is_bundled,
        *reasons(runs),
    ]


def figure4(data: Data) -> Iterator[Item]:
    runs = _described(data.runs)
    runs = runs[runs["iterations"] > 0]
    figure, axes = panels(1, max(runs["panel"].nunique(), 1), 3.8)
    look = styles(runs)
    for panel, (name, group) in zip(axes, runs.groupby("panel", sort=False), strict=False):
        for row in group.itertuples():
            window = data.trace(row.run).query("50 < iteration <= 100")
            curve(panel, window["iteration"], window["step"], row.label, look[row.label])
        caption(panel, name, "iterations", "step size γ")
    notes = ["Assumed: t = 1 and iterations 51 to 100; the paper records neither.", *_data_notes(data.runs)]
    yield Picture("figure4", "Adaptive paper, Figure 4: step sizes", legend(figure), notes)


def ranking_changes(studies: dict[str, Data]) -> Table:
    """The order of the methods in each panel, under the fair setting and under the authors'."""
    rows = []
    for layout in LAYOUTS.values():
        names = f"adaptive_figure{layout.number}", f"adaptive_figure{layout.number}_authors"
        if all(name in studies for name in names):
            fair, authors = (tuned(studies[name].runs, layout).query("iterations > 0") for name in names)
            for panel in fair.sort_index()["panel"].unique():
                first, second = (list(best["method"][best["panel"] == panel]) for best in (fair, authors))
                is_same = [method for method in first if method in second] == second and first[:1] == second[:1]
                rows.append(
                    [
                        f"Figure {layout.number}",
                        panel,
                        "same" if is_same else "changes",
                        ", ".join(first),
                        ", ".join(second),
                    ]
                )
    header = ["Figure", "Panel", "Order", "Fair setting, best first", "Authors' setting, best first"]
    notes = ["The order changes if the shared methods stand otherwise, or another method comes first."]
    return Table("settings", "Adaptive paper: where the setting changes the ranking", header, rows, notes, 5)
