"""One run's report."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import pandas as pd

from benchmarks.analysis.cases import times_compare, with_distinct_labels
from benchmarks.analysis.ranking import Ranking
from benchmarks.reports.answer import answer
from benchmarks.reports.cautions import partial_notes, with_partial_note
from benchmarks.reports.chosen import NothingToShow
from benchmarks.reports.content import Item, Part, Report, Table
from benchmarks.reports.figures.configured import own_figure
from benchmarks.reports.figures.explorer import explorer
from benchmarks.reports.figures.images import image_items
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.notes import BASELINES, NO_BASELINE, NOT_DRAWN
from benchmarks.reports.tables.citations import sources_table
from benchmarks.reports.tables.configured import own_table
from benchmarks.reports.tables.listings import count_endings, environment_table, failures_table, runs_table
from benchmarks.reports.tables.published import published_table
from benchmarks.reports.tables.ranking import ranking_table
from benchmarks.reports.tables.tuning import tuning_table
from benchmarks.reports.usual_items import comparison_items
from benchmarks.results.model import Origin, Results
from problems.errors import InputError


def _asked_items(data: Results, notes: list[str]) -> Iterator[Item]:
    """Yield the config's own tables and figures. One that cannot be drawn adds to the notes, and the rest go on."""
    tables = list(data.presentation.tables)
    if data.paper.columns and (usual := published_table(data.paper)).name not in [s.name.casefold() for s in tables]:
        tables.insert(0, usual)
    notes += data.paper.notes
    drawers: list[tuple[str, Callable[[], Item]]] = [(spec.name, partial(own_table, data, spec)) for spec in tables]
    drawers += [(spec.name, partial(own_figure, data, spec)) for spec in data.presentation.figures]
    for name, draw in drawers:
        try:
            yield draw()
        except NothingToShow as error:
            notes.append(NOT_DRAWN(name=name, cause=str(error)))


def _require_distinct(parts: Mapping[str, list[Item]]) -> None:
    names = Counter((type(item), item.name.casefold()) for items in parts.values() for item in items)
    for (_, name), count in names.items():
        if count > 1:
            raise InputError(f"the report has a table or figure `{name}` of its own; rename yours. The runs are kept")


def baseline_notes(everything: pd.DataFrame, compared: pd.DataFrame) -> Iterator[str]:
    """Count the stored rows that are `compared`, and the run's own that are not."""
    if stored := (compared["origin"] == Origin.BASELINE).sum():
        yield BASELINES(count=stored)
        if left_out := (everything["origin"] == Origin.HERE).sum() - (len(compared) - stored):
            yield NO_BASELINE(count=left_out)


def run_report(
    everything: Results, ranking: Ranking, verdicts: list[Table], papers_items: list[Item], has_usual_files: bool = True
) -> tuple[Report, Table, list[str]]:
    """Return the report, its table of the `ranking`, and a note on each thing of the config's that it cannot show."""
    runs = ranking.runs
    data = everything.with_runs(runs)
    labelled = everything.with_runs(with_distinct_labels(everything.runs))
    use_time = times_compare(runs)
    plugins = set(runs["label"][runs["solver_is_plugin"] & (runs["origin"] == Origin.HERE)])
    table = ranking_table(ranking, plugins)
    table.notes[:0] = baseline_notes(everything.runs, runs)
    order = list(ranking.frame().sort_values("rank", kind="stable")["label"])  # the best of every field come first
    look = looks(pd.concat([labelled.runs, runs]))
    look = {label: look[label] for label in sorted(order, key=lambda label: label not in plugins)}
    undrawn: list[str] = []
    parts: dict[str, list[Item]] = {
        "The paper's layout": papers_items,
        "Ranking": [table],
        "Claims": [*verdicts],
        "Your tables and figures": list(_asked_items(labelled, undrawn)),
        "Comparison": [
            *image_items(data, order),
            *comparison_items(data, ranking.fields, look, use_time, has_usual_files),
        ],
        "Tuning": list(tuning_table(everything)),
    }
    _require_distinct(parts)
    theirs, first, claims, *others = [Part(heading, with_partial_note(items, data)) for heading, items in parts.items()]
    plot = Part("Convergence", explorer(data, look, ranking.by, use_time), has_files=False)
    listings = {
        "Failures": failures_table(runs),
        "Sources": sources_table(everything.runs),
        "Environment": environment_table(everything.environment, everything.runs),
        "All runs": runs_table(runs),
    }
    others += [Part(heading, [listing], has_files=False) for heading, listing in listings.items() if listing.rows]
    opening = [*partial_notes(data), answer(ranking.fields, ranking.by, plugins)]
    opening += [*(f"{one.title}." for one in verdicts[:1]), f"Runs: {count_endings(runs)}.", *undrawn]
    return (
        Report(runs["study"].iloc[0], opening, [theirs, first, claims, plot, *others], everything.runs),
        table,
        undrawn,
    )
