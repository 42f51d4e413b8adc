"""Marks what a paper's table or figure has taken from the reference run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import pandas as pd

from benchmarks.analysis.cases import attempted_runs
from benchmarks.analysis.reference_rows import is_reference
from benchmarks.measuring.status import NOT_ATTEMPTED
from benchmarks.reports.cautions import unavailable_notes
from benchmarks.reports.cells import NOT_RUN
from benchmarks.reports.charts import Chart, Panel
from benchmarks.reports.content import Heading, Item, Picture, StoredCell, Table, UnrunCell
from benchmarks.reports.note import NoteKind, caution, is_caution

STORED_CELLS = caution(
    "Stored: the values in italics come from the reference run, on another machine, and enter no verdict of this run."
)
OTHER_SEEDS = caution(
    "This run has other random instances than the reference run, {own} against {stored}. Their rows therefore stand "
    "apart, and can differ widely."
)
STORED_PANELS = caution(
    "Stored: the panels marked so were not run here, but come from the reference run, on another machine. They enter "
    "no verdict of this run."
)
IN_REFERENCE = NoteKind("In the reference run: {note}")
IN_REFERENCE_CAUTION = caution(IN_REFERENCE.wording)
STORED = " (stored)"  # it ends a title
_OWN = "this run"


def is_stored(rows: pd.DataFrame) -> bool:
    return bool(len(rows) and is_reference(rows).all())


def marked(cells: Iterable[str], rows: pd.DataFrame) -> list[str]:
    """Return the `cells` that show these `rows`."""
    if rows["status"].isin(NOT_ATTEMPTED).all():
        return list(map(UnrunCell, cells))
    return list(map(StoredCell, cells) if is_stored(rows) else cells)


def marked_columns(cells: dict[Heading, str], rows: pd.DataFrame) -> dict[Heading, str]:
    return dict(zip(cells, marked(cells.values(), rows), strict=True))


def marked_panel(panel: Panel, rows: pd.DataFrame) -> Panel:
    return replace(panel, title=panel.title + STORED, is_stored=True) if is_stored(rows) else panel


def notes_by_origin(notes_on: Callable[[pd.DataFrame], Iterable[str]], runs: pd.DataFrame) -> list[str]:
    """Return the notes on this run's own `runs`, and then those that only the stored ones have."""
    own, stored = runs[~is_reference(runs)], runs[is_reference(runs)]
    if stored.empty:
        return list(notes_on(own))
    if attempted_runs(own).empty:
        return [*notes_on(stored), *unavailable_notes(own)]
    ours = list(notes_on(own))
    theirs = [note for note in notes_on(stored) if note not in ours]
    return ours + [(IN_REFERENCE_CAUTION if is_caution(note) else IN_REFERENCE)(note=note) for note in theirs]


def _source(cells: Sequence[str]) -> str:
    is_stored = [isinstance(cell, StoredCell) for cell in cells if not isinstance(cell, UnrunCell)]
    return NOT_RUN if not is_stored else "stored" if all(is_stored) else "partly stored" if any(is_stored) else _OWN


def with_sources(item: Item) -> Item:
    """Say in the `item` what is stored. One that shows nothing stored loses its notes on the reference run."""
    if isinstance(item, Table):
        sources = list(map(_source, item.rows))
    else:
        panels = item.figure.panels if isinstance(item.figure, Chart) else ()
        sources = ["stored" if panel.is_stored else _OWN for panel in panels if isinstance(panel, Panel)]
    if set(sources) <= {_OWN, NOT_RUN}:
        on_reference = (IN_REFERENCE, IN_REFERENCE_CAUTION, OTHER_SEEDS)
        return replace(item, notes=[note for note in item.notes if getattr(note, "kind", None) not in on_reference])
    title = item.title + STORED * (set(sources) <= {"stored", NOT_RUN})
    if isinstance(item, Picture):
        return replace(item, title=title, notes=[STORED_PANELS(), *item.notes])
    rows = [[*row, source] for row, source in zip(item.rows, sources, strict=True)]
    return replace(item, title=title, header=[*item.header, "From"], rows=rows, notes=[STORED_CELLS(), *item.notes])
