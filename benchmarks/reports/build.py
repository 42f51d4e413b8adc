"""One run's report."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.measuring.status import is_solved
from benchmarks.reports.against import Joined, with_baselines
from benchmarks.reports.cases import kept_apart, times_compare
from benchmarks.reports.chosen import NothingToShow
from benchmarks.reports.citations import bibliography, sources_table
from benchmarks.reports.comparison import comparison_items
from benchmarks.reports.images import image_items
from benchmarks.reports.items import Data, Item, Layout, Table, for_reports
from benchmarks.reports.noise import time_notes
from benchmarks.reports.own_figure import own_figure
from benchmarks.reports.own_table import own_table
from benchmarks.reports.page import save_items, table_for_page, write_page
from benchmarks.reports.ranking import basis, ranking_frame, standings
from benchmarks.reports.ranking_table import ranking_notes, ranking_table
from benchmarks.reports.stale import replace_record, written_files
from benchmarks.reports.tuning import tuning_table
from benchmarks.reports.typesetting import typeset_labels
from benchmarks.running.results import (
    Folder,
    load_environment,
    load_presentation,
    load_runs,
    load_solutions,
    load_traces,
)
from benchmarks.running.store import write_file
from benchmarks.running.tuning import FOLDER
from benchmarks.study.presentation import Presentation
from problems.errors import InputError

MOST_CAUSES = 200  # the rows of the table of failures
INSTANCES_PER_CAUSE = 3
_SHOWN = {
    "instance": "Instance",
    "seed": "Seed",
    "label": "Solver",
    "status": "Status",
    "iterations": "Iterations",
    "work": "Work",
    "seconds": "Seconds",
    "setup_seconds": "Set-up",
    "objective": "Objective",
    "gap": "Gap",
    "residual": "Residual",
    "message": "Message",
}


def load_data(folder: Path) -> Data:
    runs = for_reports(load_runs(folder))
    is_tuned = runs["tuned"].any() and (folder / FOLDER / "runs.csv").is_file()
    return Data(runs, load_traces(folder), load_solutions(folder), load_data(folder / FOLDER) if is_tuned else None)


def with_distinct_labels(data: Data) -> Data:
    """Return the `data` for a table or figure that knows a solver only by its label."""
    return replace(data, runs=kept_apart(data.runs))


def load_joined(folder: Path, against: Folder | None) -> Joined:
    data = load_data(folder)
    return Joined(data, data, []) if against is None else with_baselines(data, against)


def layout_items(data: Data, layouts: Mapping[str, Layout]) -> list[Item]:
    """Return the tables and figures that the config's `report:` asks for, if any."""
    layout = layouts.get(data.runs["report"].iloc[0])
    runs = data.runs[data.runs["problem"].isin(layout.problems if layout else ())]
    items = list(layout.draw(replace(data, runs=runs))) if layout and len(runs) else []
    for item in items:
        if isinstance(item, Table) and item.has_times:
            item.notes = item.notes + time_notes(runs)
    return items


def _asked_items(data: Data, presentation: Presentation, notes: list[str]) -> Iterator[Item]:
    """Yield the config's own tables and figures. One that cannot be drawn adds to the notes, and the rest go on."""
    drawers: list[tuple[str, Callable[[], Item]]] = [(s.name, partial(own_table, data, s)) for s in presentation.tables]
    drawers += [(spec.name, partial(own_figure, data, spec)) for spec in presentation.figures]
    for name, draw in drawers:
        try:
            yield draw()
        except NothingToShow as error:
            notes.append(f"`{name}` was not drawn: {error}.")


def _require_distinct(parts: Mapping[str, list[Item]]) -> None:
    names = Counter((type(item), item.name.casefold()) for items in parts.values() for item in items)
    for (_, name), count in names.items():
        if count > 1:
            raise InputError(f"the report has a table or figure `{name}` of its own; rename yours. The runs are kept")


def build_report(folder: Path, against: Folder | None, layouts: Mapping[str, Layout], by: str | None) -> pd.DataFrame:
    """Write the report of the run in `folder`, and return its ranking."""
    data, everything, notes = load_joined(folder, against)
    data = with_distinct_labels(data)
    runs = data.runs
    presentation = load_presentation(folder)
    by = basis(runs, by)
    ranked = standings(runs, by)
    ranking = ranking_frame(runs, ranked)
    use_time = times_compare(runs)
    notes += ranking_notes(runs, ranked, by)
    table = ranking_table(ranked, notes, by)
    order = list(ranking.sort_values("rank", kind="stable")["label"])  # the best of every field come first
    undrawn: list[str] = []
    asked = list(_asked_items(with_distinct_labels(everything), presentation, undrawn))
    parts: dict[str, list[Item]] = {
        "The paper's layout": layout_items(everything, layouts),
        "Your tables and figures": asked,
        "Ranking": [table, *tuning_table(everything)],
        "Comparison": [*image_items(folder, runs, order), *comparison_items(data, ranked, order, use_time)],
    }
    _require_distinct(parts)
    before = written_files(folder)
    typeset = typeset_labels(everything.runs)
    write_file(folder / "references.bib", bibliography(everything.runs))
    counts = ", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items())
    cells = runs[list(_SHOWN)].to_numpy().tolist()
    write_page(
        folder / "report.html",
        title=runs["study"].iloc[0],
        summary=" ".join(
            [f"{len(runs)} runs: {counts}. Beside this page, tables/ has LaTeX and figures/ has PDF.", *undrawn]
        ),
        parts=[
            *((heading, save_items(folder, items, typeset=typeset)) for heading, items in parts.items()),
            ("Failures", [table_for_page(table) for table in [_failures(runs)] if table.rows]),
            ("Sources", [table_for_page(table) for table in [sources_table(everything.runs)] if table.rows]),
            ("Environment", [table_for_page(environment_table(load_environment(folder), everything.runs))]),
        ],
        results={"header": list(_SHOWN.values()), "rows": [[_for_json(value) for value in row] for row in cells]},
    )
    replace_record(folder, before, [item for items in parts.values() for item in items])
    shown = {"header": list(table.header), "rows": table.rows, "text_columns": table.text_columns}
    ranking.attrs |= {"notes": notes + undrawn, "by": by, "undrawn": undrawn, "table": shown}
    return ranking


def _for_json(value: Any) -> Any:
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _failures(runs: pd.DataFrame) -> Table:
    """Tabulate every run that is not `converged`, grouped by solver and cause."""
    rows = []
    for (label, status, message), group in runs[~is_solved(runs)].groupby(["label", "status", "message"]):
        instances = group["instance"].unique()
        shown = "; ".join(instances[:INSTANCES_PER_CAUSE])
        if len(instances) > INSTANCES_PER_CAUSE:
            shown += f"; and {len(instances) - INSTANCES_PER_CAUSE} more"
        rows.append([label, status, message, shown, str(len(group))])
    left_out = len(rows) - MOST_CAUSES
    notes = [f"{left_out} more causes are under All runs; filter there by status."] if left_out > 0 else []
    return Table(
        "failures", "Failures", ["Solver", "Status", "Cause", "Instances", "Runs"], rows[:MOST_CAUSES], notes, 4
    )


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
