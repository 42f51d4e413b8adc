"""Draws the layout that a config's `report:` asks for."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks.analysis.cases import attempted_runs, times_compare
from benchmarks.analysis.reference_rows import is_reference
from benchmarks.analysis.rows import instance_seeds
from benchmarks.papers import all_experiments, all_layouts
from benchmarks.papers.declaration import Layout
from benchmarks.papers.setting import change_notes, change_words, is_changed, with_departures
from benchmarks.papers.stored_marks import OTHER_SEEDS, is_stored, with_sources
from benchmarks.reports.cautions import clock_notes, with_partial_note
from benchmarks.reports.content import Item, Table
from benchmarks.reports.note import caution
from benchmarks.reports.notes import BUSY_MACHINE, DEBUGGED, SEVERAL_JOBS
from benchmarks.results.model import Results

ROUGH_TIMES = caution("Our times are rough ({names:;}).")
_CAUSES = {
    BUSY_MACHINE: "the machine was busy",
    SEVERAL_JOBS: "several jobs ran at once",
    DEBUGGED: "they were taken under --debug",
}
CHANGED_TITLE = ", in a changed setting"


def _rough_times(runs: pd.DataFrame) -> list[str]:
    causes = [_CAUSES[note.kind] for note in clock_notes(runs)]
    if not all(times_compare(own) for _, own in runs.groupby(is_reference(runs))):
        causes.append("they are from unlike machines")
    return ROUGH_TIMES.naming(causes)


def _other_seeds(runs: pd.DataFrame) -> list[str]:
    runs = attempted_runs(runs)
    own, stored = instance_seeds(runs[~is_reference(runs)]), instance_seeds(runs[is_reference(runs)])
    return [OTHER_SEEDS(own=len(own), stored=len(stored))] if own and stored and own != stored else []


def _with_longer_labels(runs: pd.DataFrame) -> pd.DataFrame:
    """Lengthen the label of a changed run that shares it with another, so that no mean is taken over both."""
    words = change_words(runs, "solver.", "stop.")
    is_shared = runs.duplicated(["instance_id", "seed", "label", "origin"], keep=False) & (words != "")
    return runs.assign(label=runs["label"].mask(is_shared, runs["label"] + " " + words))


def _items(layout: Layout, data: Results) -> Iterator[Item]:
    runs = data.runs
    own = runs[~is_reference(runs)]
    changes = change_notes(own)
    # A changed solver that only stands beside the paper's own leaves the title as it is.
    has_replaced = is_changed(own).groupby([own["instance_id"], own["paper_label"]]).all().any()
    other_seeds, rough_times = _other_seeds(runs), _rough_times(runs)
    for item in layout.draw(data):
        notes = [*changes, *item.notes]
        if isinstance(item, Table):
            notes = [*other_seeds, *notes, *(rough_times if item.has_times else ())]
        yield with_sources(replace(item, title=item.title + CHANGED_TITLE * bool(has_replaced), notes=notes))


def layout_items(results: Results) -> list[Item]:
    """Return the paper's tables and figures, if the config names a layout.

    Instances that are changed in a way which the layout's rows do not show get tables and figures of their own.
    """
    layout = all_layouts().get(results.runs["report"].iloc[0])
    runs = results.runs[results.runs["problem"].isin(layout.problems if layout else ())]
    if layout is None or runs.empty:
        return []
    runs = _with_longer_labels(with_departures(runs))
    # The reference run has the paper's order of rows. Where two solvers compete for one place, the first has it.
    runs = runs.loc[(is_changed(runs) + 2 * ~is_reference(runs)).sort_values(kind="stable").index]
    groups = runs.groupby(change_words(runs, "problem.", "perturb"), sort=False)
    items: list[Item] = []
    for k, (_, own) in enumerate(sorted(groups, key=lambda group: (is_stored(group[1]), bool(group[0]))), 1):
        drawn = _items(layout, results.with_runs(own))
        items += [replace(item, name=item.name if k == 1 else f"{item.name}_{k}") for item in drawn]
    return with_partial_note(items, results)


def title_of(runs: pd.DataFrame) -> str:
    """Return the title of the experiment that the `runs` are from, or else the name of their config."""
    name = str(runs["study"].iloc[0])
    return next((one.title for one in all_experiments() if one.name == name), name)


def papers_names(runs: pd.DataFrame) -> dict[str, str]:
    """Return the paper's name for each label that stands for one of its methods, unchanged."""
    layout = all_layouts().get(runs["report"].iloc[0])
    if layout is None:
        return {}
    runs = with_departures(runs)
    is_papers = (runs["label"] == runs["paper_label"]) & (change_words(runs, "solver.") == "")
    labels = set(runs["label"]) - set(runs["label"][~is_papers])
    return {label: layout.name_of(label) for label in labels if layout.name_of(label) not in set(runs["label"])}
