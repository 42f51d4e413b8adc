"""One run's report."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.reports import adaptive, afbf, fbhf
from benchmarks.reports.against import with_baselines
from benchmarks.reports.comparison import comparison_items
from benchmarks.reports.items import Data, Item, Table, with_total_time
from benchmarks.reports.page import save_items, table_for_page, write_page
from benchmarks.reports.ranking import clock_notes, rank, ranking_notes, ranking_table, times_compare
from benchmarks.results import Folder, load_environment, load_runs, load_solutions, load_traces

# The values of a config's `report:`, and the problems that each draws.
PAPER_REPORTS: dict[str, tuple[Callable[[Data], Iterable[Item]], tuple[str, ...]]] = {
    "afbf_table1": (afbf.table1, ("qcqp",)),
    "afbf_table2": (afbf.table2, ("mkl_svm",)),
    "afbf_figure1": (afbf.figure1, ("linear_fractional",)),
    "afbf_rates": (
        afbf.rates,
        ("pseudo_monotone", "norm_power", "minimax", "quadratic_fractional", "holder_regression"),
    ),
    "fbhf_table1": (partial(fbhf.linear_table, 1), ("linear_inequalities",)),
    "fbhf_table2": (partial(fbhf.linear_table, 2), ("linear_inequalities",)),
    "fbhf_tables34": (fbhf.entropy_tables, ("entropy",)),
    "fbhf_table5": (fbhf.table5, ("entropy",)),
    "fbhf_applications": (fbhf.applications, ("obstacle", "hinge_risk", "consensus")),
    **{
        f"adaptive_figure{layout.number}{setting}": (partial(adaptive.convergence, layout), layout.problems)
        for layout in adaptive.LAYOUTS.values()
        for setting in ("", "_authors")
    },
    "adaptive_figure4": (adaptive.figure4, ("logistic", "dual_svm", "sqrt_lasso")),
}
_SHOWN = {
    "instance": "Instance", "seed": "Seed", "label": "Solver", "status": "Status", "iterations": "Iterations",
    "work": "Work", "seconds": "Seconds", "setup_seconds": "Set-up", "objective": "Objective", "gap": "Gap",
    "residual": "Residual", "message": "Message",
}  # fmt: skip


def load_data(folder: Path) -> Data:
    return Data(with_total_time(load_runs(folder)), load_traces(folder), load_solutions(folder))


def paper_items(data: Data) -> list[Item]:
    draw, names = PAPER_REPORTS.get(data.runs["report"].iloc[0], (None, ()))
    runs = data.runs[data.runs["problem"].isin(names)]
    items = list(draw(Data(runs, data.traces, data.solutions))) if draw and len(runs) else []
    for item in items:
        if isinstance(item, Table) and item.name.startswith("table"):  # the papers' tables are the ones with times
            item.notes = item.notes + clock_notes(runs)
    return items


def build_report(folder: Path, against: Folder | None) -> pd.DataFrame:
    own = data = load_data(folder)
    notes: list[str] = []
    if against is not None:
        data, notes = with_baselines(own, against)
    runs = data.runs
    ranking, notes, use_time = rank(runs), notes + ranking_notes(runs), times_compare(runs)
    for stale in folder.glob("figures/convergence_*"):
        stale.unlink()
    top = [
        ("The paper's layout", save_items(folder, paper_items(own))),
        ("Ranking", save_items(folder, [ranking_table(ranking, notes)])),
    ]
    counts = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    cells = runs[list(_SHOWN)].to_numpy().tolist()
    write_page(
        folder / "report.html",
        title=own.runs["study"].iloc[0],
        summary=f"{len(runs)} runs: {counts}. Beside this page, tables/ has LaTeX and figures/ has PDF.",
        parts=[
            *top,
            ("Comparison", save_items(folder, comparison_items(data, list(ranking["label"]), use_time))),
            ("Failures", [table_for_page(table) for table in [_failures(runs)] if table.rows]),
            ("Environment", [table_for_page(environment_table(load_environment(folder), own.runs))]),
        ],
        results={"header": list(_SHOWN.values()), "rows": [[_for_json(value) for value in row] for row in cells]},
    )
    ranking.attrs["notes"] = notes
    return ranking


def _for_json(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _failures(runs: pd.DataFrame) -> Table:
    """Every run that is not `converged`, grouped by solver and cause."""
    rows = []
    for (label, status, message), group in runs[runs["status"] != "converged"].groupby(["label", "status", "message"]):
        instances = group["instance"].unique()
        shown = "; ".join(instances[:3]) + (f"; and {len(instances) - 3} more" if len(instances) > 3 else "")
        rows.append([label, status, message, shown, str(len(group))])
    notes = [f"{len(rows) - 200} more causes are under All runs; filter there by status."] * (len(rows) > 200)
    return Table("failures", "Failures", ["Solver", "Status", "Cause", "Instances", "Runs"], rows[:200], notes, 4)


def environment_table(environment: dict[str, Any], runs: pd.DataFrame) -> Table:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key} {text(item)}" for key, item in value.items())
        return "; ".join(map(text, value)) if isinstance(value, list) else str(value)

    rows = [[key.replace("_", " "), text(value)] for key, value in environment.items() if value]
    if "problem.data" in runs:
        used = runs[runs["data_origin"] != ""].drop_duplicates("data_sha256")
        for name, origin, digest in zip(used["problem.data"], used["data_origin"], used["data_sha256"], strict=True):
            rows.append([f"data {name}", f"{origin}, SHA-256 {digest[:16]}"])
    return Table("environment", "Environment", ["Item", "Value"], rows, text_columns=2)
