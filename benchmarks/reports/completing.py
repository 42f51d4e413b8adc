"""A run's tables and figures, with what it lacks taken from those of a stored run.

Each side is drawn by itself, and only finished cells and panels are put together. So no mean and no ratio can mix the
two runs.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from benchmarks.digits import NO_VALUE
from benchmarks.measuring.status import Status
from benchmarks.reports.cells import NOT_RUN
from benchmarks.reports.charts import Chart, Look, Panel
from benchmarks.reports.content import Caution, Heading, Item, Omission, Picture, Table

STORED = "stored"
SOURCE = "From"  # the heading of the column that says where a row comes from
HERE = "this run"
BOTH = "partly stored"
STORED_CELLS = Caution(
    "Stored: the values in italics were not run here, but come from the reference run. They enter no verdict of this "
    "run. Their times are from another machine, so do not set them against this run's."
)
STORED_PANELS = Caution(
    "Stored: the panels marked so were not run here, but come from the reference run, on another machine. They enter "
    "no verdict of this run."
)
BESIDE = Caution("The reference run has more instances or other settings, so its rows also stand below this run's own.")
Row = dict[Heading, str]


def _notes(own: Sequence[str], stored: Sequence[str], mark: str) -> list[str]:
    """Return this run's notes without those on what it left out, and then the notes that only the stored part has."""
    kept = [note for note in own if not isinstance(note, Omission)]
    others = [type(note)(f"In the reference run: {note}") for note in stored if note not in kept]
    return [mark, *kept, *others]


def _rows(table: Table) -> Iterator[tuple[tuple[str, ...], Row]]:
    """Yield each row, with the cells that name it."""
    for row in table.rows:
        yield tuple(row[: table.key_columns or table.text_columns]), dict(zip(table.header, row, strict=True))


def _group(heading: Heading) -> str:
    return heading[0] if isinstance(heading, tuple) else ""


def _is_missing(cell: str) -> bool:
    return cell.startswith((NOT_RUN, Status.UNAVAILABLE))


def _gaps(own: Row, stored: Row) -> set[Heading]:
    """Return the columns that the `stored` row fills. A run that failed here leaves no gap, since it is a result."""
    known = [heading for heading, cell in stored.items() if not _is_missing(cell)]
    gaps = {heading for heading in known if _is_missing(own.get(heading, NOT_RUN))}
    groups = set(map(_group, gaps))
    blanks = {heading for heading in known if own.get(heading) == NO_VALUE != stored[heading]}
    return gaps | {heading for heading in blanks if _group(heading) in groups}


def _joined_rows(own: Table, stored: Table, is_alike: bool) -> Iterator[tuple[Row, set[Heading]]]:
    """Yield each row, in the order of the `stored` table, with the columns that are taken from that."""
    left = list(_rows(own))
    for key, theirs in _rows(stored):
        ours = next((row for name, row in left if name == key), None)
        if ours is not None:
            left.remove((key, ours))
        if ours is not None and is_alike:
            gaps = _gaps(ours, theirs)
            has_own = any(heading not in gaps and ours[heading] != theirs.get(heading) for heading in ours)
            yield ours | {heading: theirs[heading] for heading in gaps}, set(theirs) if gaps and not has_own else gaps
            continue
        if ours is not None:
            yield ours, set()
        yield theirs, set(theirs)
    yield from ((row, set()) for _, row in left)


def _table(own: Table, stored: Table, is_alike: bool) -> Table:
    joined = list(_joined_rows(own, stored, is_alike))
    if not any(taken for _, taken in joined):
        return own
    header = list(dict.fromkeys([*stored.header, *own.header]))
    rows = []
    marked = set()
    for i, (row, taken) in enumerate(joined):
        source = STORED if taken == set(row) else BOTH if taken else HERE
        rows.append([*(row.get(heading, NOT_RUN) for heading in header), source])
        marked |= {(i, j) for j, heading in enumerate(header) if heading in taken}
    notes = _notes(own.notes, stored.notes, STORED_CELLS)
    if {key for key, _ in _rows(own)} & {key for key, _ in _rows(stored)} and not is_alike:
        notes.insert(1, BESIDE)
    return replace(stored, header=[*header, SOURCE], rows=rows, notes=notes, stored=marked)


def _labels(panel: Panel) -> set[str]:
    return {series.label for series in panel.series}


def _as_stored(panel: Panel, look: dict[str, Look]) -> Panel:
    """Mark a stored `panel`, and give its solvers the `look` that they have in this run's panels."""
    series = [replace(one, look=look.get(one.label, one.look)) if one.label else one for one in panel.series]
    return replace(panel, title=f"{panel.title} ({STORED})", series=series)


def _chart(own: Chart, stored: Chart) -> Chart | None:
    """Return the `stored` grid with this run's panels in their places, or None if this run has all of them."""
    ours = {panel.title: panel for panel in own.panels if isinstance(panel, Panel) and panel.series}
    look = {series.label: series.look for panel in ours.values() for series in reversed(panel.series)}
    panels = list(stored.panels)
    is_any_stored = False
    for k, panel in enumerate(panels):
        if isinstance(panel, Panel) and panel.title in ours and _labels(panel) <= _labels(ours[panel.title]):
            panels[k] = ours.pop(panel.title)
        elif isinstance(panel, Panel):
            panels[k] = _as_stored(panel, look)
            is_any_stored = True
    panels += [None] * (-len(panels) % stored.columns) if ours else []
    return replace(stored, panels=[*panels, *ours.values()]) if is_any_stored else None


def _picture(own: Picture, stored: Picture) -> Picture:
    if (
        isinstance(own.figure, Chart)
        and isinstance(stored.figure, Chart)
        and (chart := _chart(own.figure, stored.figure))
    ):
        return replace(own, figure=chart, notes=_notes(own.notes, stored.notes, STORED_PANELS))
    return own


def _only_stored(item: Item, name: str) -> Item:
    """Return an item of which this run has nothing."""
    title = f"{item.title} ({STORED})"
    if isinstance(item, Table):
        return replace(_table(replace(item, rows=[]), item, is_alike=False), name=name, title=title)
    figure = item.figure
    if isinstance(figure, Chart):
        figure = _chart(replace(figure, panels=[]), figure) or figure
    return replace(item, name=name, title=title, figure=figure, notes=[STORED_PANELS, *item.notes])


def completed(own: Sequence[Item], stored: Sequence[Item], is_alike: bool) -> list[Item]:
    """Return the items of this run, completed from the `stored` ones.

    A row of this run takes the place of its stored namesake only if the two runs are alike in their seeds and settings.
    """
    left = {(type(item), item.title): item for item in stored}
    items: list[Item] = []
    for item in own:
        other = left.pop((type(item), item.title), None)
        if isinstance(item, Table) and isinstance(other, Table):
            items.append(_table(item, other, is_alike))
        elif isinstance(item, Picture) and isinstance(other, Picture):
            items.append(_picture(item, other))
        else:
            items.append(item)
    names = {(type(item), item.name) for item in own}
    return items + [
        _only_stored(item, f"{item.name}_{STORED}" if (type(item), item.name) in names else item.name)
        for item in left.values()
    ]
