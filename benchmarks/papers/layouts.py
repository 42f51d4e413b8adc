"""Draws the layout that a config's `report:` asks for."""

from benchmarks.analysis.reference_rows import is_reference
from benchmarks.papers import all_layouts
from benchmarks.papers.stored_marks import notes_by_origin, with_sources
from benchmarks.reports.cautions import time_notes, with_partial_note
from benchmarks.reports.content import Item, Table
from benchmarks.results.model import Results


def layout_items(results: Results) -> list[Item]:
    """Return the paper's tables and figures, if the config names a layout."""
    layout = all_layouts().get(results.runs["report"].iloc[0])
    runs = results.runs[results.runs["problem"].isin(layout.problems if layout else ())]
    # The reference run has the paper's order of rows.
    runs = runs.loc[is_reference(runs).sort_values(ascending=False, kind="stable").index]
    items = list(layout.draw(results.with_runs(runs))) if layout and len(runs) else []
    for item in items:
        if isinstance(item, Table) and item.has_times:
            item.notes = item.notes + notes_by_origin(time_notes, runs)
    return with_partial_note(list(map(with_sources, items)), results)
