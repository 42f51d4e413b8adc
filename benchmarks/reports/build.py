"""One run's report."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.analysis.budgets import count_endings
from benchmarks.analysis.cases import times_compare, with_distinct_labels
from benchmarks.analysis.ranking import basis, ranking_frame, standings
from benchmarks.reports.against import Joined, is_stored, with_baselines
from benchmarks.reports.answer import answer
from benchmarks.reports.chosen import NothingToShow
from benchmarks.reports.comparison import comparison_items
from benchmarks.reports.content import Data, Item, Layout, Table, time_notes, with_partial_note
from benchmarks.reports.figures.configured import own_figure
from benchmarks.reports.figures.explorer import explorer
from benchmarks.reports.figures.images import image_items
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.loading import load_data
from benchmarks.reports.output.page import Part, block_of, save_items, saved_blocks, write_page
from benchmarks.reports.output.typesetting import typeset_labels
from benchmarks.reports.stale import replace_record, written_files
from benchmarks.reports.tables.citations import bibliography, sources_table
from benchmarks.reports.tables.configured import own_table
from benchmarks.reports.tables.listings import environment_table, failures_table, runs_table
from benchmarks.reports.tables.published import published_table
from benchmarks.reports.tables.ranking import ranking_notes, ranking_table
from benchmarks.reports.tables.tuning import tuning_table
from benchmarks.results.presentation import load_presentation
from benchmarks.results.store import update_file
from benchmarks.results.tables import FolderPath, load_environment
from benchmarks.results.unfinished import is_unfinished
from benchmarks.study.presentation import Presentation
from problems.errors import InputError


def labelled_apart(data: Data) -> Data:
    """Return the `data` for a table or figure that knows a solver only by its label."""
    return replace(data, runs=with_distinct_labels(data.runs))


def load_joined(folder: Path, against: FolderPath | None) -> Joined:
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
    return with_partial_note(items, data)


def _asked_items(data: Data, presentation: Presentation, notes: list[str]) -> Iterator[Item]:
    """Yield the config's own tables and figures. One that cannot be drawn adds to the notes, and the rest go on."""
    tables = list(presentation.tables)
    if data.paper.columns and (usual := published_table(data.paper)).name not in [s.name.casefold() for s in tables]:
        tables.insert(0, usual)
    notes += data.paper.notes
    drawers: list[tuple[str, Callable[[], Item]]] = [(spec.name, partial(own_table, data, spec)) for spec in tables]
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


def _listings(folder: Path, data: Data, everything: Data) -> list[Part]:
    """Return the parts that end the page. While a run is partial, environment.json is still that of the last one."""
    listings = {
        "Failures": failures_table(data.runs),
        "Sources": sources_table(everything.runs),
        "Environment": environment_table({} if data.partial_note else load_environment(folder), everything.runs),
        "All runs": runs_table(data.runs),
    }
    return [Part(heading, [block_of(listing)]) for heading, listing in listings.items() if listing.rows]


def build_report(
    folder: Path,
    against: FolderPath | None,
    layouts: Mapping[str, Layout],
    asked_by: str | None,
    judge: Callable[[Path, Data], list[Table]] = lambda *_: [],
) -> pd.DataFrame:
    """Write the report of the run in `folder`, and return its ranking. `judge` gives the verdicts on its claims."""
    data, everything, notes = load_joined(folder, against)
    data = labelled_apart(data)
    runs = data.runs
    presentation = load_presentation(folder)
    by = basis(runs, asked_by)
    ranked = standings(runs, by)
    ranking = ranking_frame(runs, ranked)
    use_time = times_compare(runs)
    cautions = [data.partial_note] if data.partial_note else []
    notes += ranking_notes(runs, ranked, by)
    table = ranking_table(ranked, notes, by)
    order = list(ranking.sort_values("rank", kind="stable")["label"])  # the best of every field come first
    plugins = set(runs["label"][runs["solver_is_plugin"] & ~is_stored(runs)])
    table.own_rows = {k for k, row in enumerate(table.rows) if row[table.text_columns - 1] in plugins}
    labelled = labelled_apart(everything)
    look = looks(pd.concat([labelled.runs, runs]))
    look = {label: look[label] for label in sorted(order, key=lambda label: label not in plugins)}
    undrawn: list[str] = []
    verdicts = judge(folder, labelled)
    parts: dict[str, list[Item]] = {
        "Ranking": [table],
        "Claims": [*verdicts],
        "Your tables and figures": list(_asked_items(labelled, presentation, undrawn)),
        "The paper's layout": layout_items(everything, layouts),
        "Comparison": [
            *([] if data.partial_note else image_items(folder, runs, order)),
            *comparison_items(data, ranked, look, use_time),
        ],
        "Tuning": list(tuning_table(everything)),
    }
    _require_distinct(parts)
    items = with_partial_note([item for own in parts.values() for item in own], data)
    before = written_files(folder)
    update_file(folder / "references.bib", bibliography(everything.runs))
    save_items(folder, items, typeset_labels(everything.runs))
    first, claims, *others = [Part(heading, saved_blocks(folder, own)) for heading, own in parts.items()]
    plot = Part("Convergence", [block_of(one) for one in explorer(data, look, by, use_time)])
    tally = [f"{one.title}." for one in verdicts[:1]]
    opening = [*cautions, answer(ranked, by, plugins), *tally, f"Runs: {count_endings(runs)}.", *undrawn]
    page = [first, claims, plot, *others, *_listings(folder, data, everything)]
    write_page(folder / "report.html", runs["study"].iloc[0], opening, page)
    replace_record(folder, before, items)
    if data.partial_note and not is_unfinished(folder):
        # The run has ended meanwhile, and this page may have replaced its own.
        return build_report(folder, against, layouts, asked_by, judge)
    shown = {"header": list(table.header), "rows": table.rows, "text_columns": table.text_columns}
    notes = list(map(str, cautions + notes + undrawn + tally))
    ranking.attrs |= {"notes": notes, "by": by, "undrawn": undrawn, "table": shown, "folder": str(folder)}
    return ranking
