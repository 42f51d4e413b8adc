"""The papers' tables and figures take what a run lacks from the reference run, and never mix the two."""

import functools

import pytest
from made_up import kinds

from benchmarks import REFERENCE
from benchmarks.papers import all_experiments
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.methods import NOT_RUN_ROWS
from benchmarks.papers.reference import with_reference_rows
from benchmarks.papers.stored_marks import STORED_CELLS, STORED_PANELS
from benchmarks.reports import notes
from benchmarks.reports.cells import NOT_RUN
from benchmarks.reports.content import Picture, StoredCell
from benchmarks.reports.output.markup import to_latex, to_markdown
from benchmarks.results.loading import load_results


@functools.cache
def stored(name):
    return load_results(REFERENCE / name)


def filled(name, change):
    """Lay out a run that has some of the reference run's rows, each a thousand times slower."""
    runs = change(stored(name).runs.assign(total_seconds=1000 * stored(name).runs["total_seconds"]))
    return layout_items(with_reference_rows(stored(name).with_runs(runs)))


def first_instance(runs):
    return runs[runs["instance"] == runs["instance"][0]]


def marks(row):
    return [isinstance(cell, StoredCell) for cell in row[:-1]]


def test_missing_rows_and_cells_are_filled_and_marked():
    theirs = layout_items(stored("fbhf_tables34"))[0]
    own = layout_items(stored("fbhf_tables34").with_runs(first_instance(stored("fbhf_tables34").runs)))[0]
    whole = filled("fbhf_tables34", lambda runs: first_instance(runs).query("label != 'SQP'"))[0]
    assert [row[-1] for row in whole.rows] == ["partly stored"] + 11 * ["stored"]
    assert [row[:-1] for row in whole.rows[1:]] == theirs.rows[1:]
    assert marks(whole.rows[0]) == [heading == "SQP" for heading in theirs.header]
    assert [a == b for a, b in zip(whole.rows[0][2:-1], theirs.rows[0][2:], strict=True)] == marks(whole.rows[0])[2:]
    assert whole.notes[0].kind == STORED_CELLS
    assert NOT_RUN_ROWS in kinds(own.notes) and NOT_RUN_ROWS not in kinds(whole.notes)
    cell = theirs.rows[0][theirs.header.index("SQP")]
    assert f"| *{cell}* |" in to_markdown(whole)
    assert rf"\textit{{{cell}}}" in to_latex(whole)


@pytest.mark.parametrize(
    ("status", "source"), [("timeout", "this run"), ("error", "this run"), ("unavailable", "stored")]
)
def test_a_failure_of_this_run_is_never_replaced(status, source):
    whole, _ = filled("fbhf_table1", lambda runs: runs.head(2).assign(status=status, stopped_on_change=False))
    assert (whole.rows[0][-1], whole.rows[0][1].startswith(status)) == (source, source != "stored")


@pytest.mark.parametrize(
    "change", [lambda runs: runs.assign(run="other" + runs["run"]), lambda runs: runs[runs["seed"] == 0]]
)
def test_a_row_with_other_settings_or_seeds_is_not_mixed_with_the_stored_one(change):
    whole = filled("fbhf_tables34", lambda runs: change(first_instance(runs).query("label != 'SQP'")))[0]
    assert [row[-1] for row in whole.rows[:2]] == ["this run", "stored"]
    assert whole.rows[0][whole.header.index("SQP")].startswith(NOT_RUN)
    assert whole.rows[1][:-1] == layout_items(stored("fbhf_tables34"))[0].rows[0]


@pytest.mark.slow
@pytest.mark.parametrize("name", [one.name for one in all_experiments()])
def test_a_whole_run_takes_nothing(name):
    def shown(item):
        is_picture = isinstance(item, Picture)
        figure = [panel and panel.title for panel in getattr(item.figure, "panels", ())] if is_picture else None
        return item.title, figure if is_picture else (item.header, item.rows), item.notes

    assert list(map(shown, layout_items(with_reference_rows(stored(name))))) == list(
        map(shown, layout_items(stored(name)))
    )


def test_no_panel_has_curves_of_both_runs():
    theirs = layout_items(stored("afbf_figure1"))[0].figure.panels
    (whole,) = filled("afbf_figure1", lambda runs: runs.head(3))
    drawn = [
        (panel.title.removesuffix(" (stored)"), panel.is_stored, len(panel.series)) for panel in whole.figure.panels
    ]
    titles = [panel.title for panel in theirs]
    assert drawn == [
        (titles[0], False, 2),
        (titles[1], True, 2),
        (titles[2], False, 1),
        (titles[2], True, 2),
        (titles[3], True, 2),
    ]
    assert [panel.title.endswith("(stored)") for panel in whole.figure.panels] == [False, True, False, True, True]
    assert whole.notes[0].kind == STORED_PANELS


def test_an_item_of_which_this_run_has_nothing_is_stored_in_its_title():
    picture, table = filled("adaptive_figure2", lambda runs: runs.assign(status="unavailable", message="no data"))
    assert picture.title.endswith("(stored)") and table.title.endswith("(stored)")
    assert {row[-1] for row in table.rows} == {"stored"}
    assert all(panel.is_stored for panel in picture.figure.panels)
    assert kinds(picture.notes)[notes.UNAVAILABLE] == {"cause": "no data"}


def test_a_stored_row_says_why_the_reference_run_has_no_number():
    table = filled("afbf_table2", lambda runs: runs.assign(status="unavailable", message="no data"))[0]
    assert [row[:-1] for row in table.rows] == layout_items(stored("afbf_table2"))[0].rows
    assert any(cell.startswith("unavailable") for cell in table.rows[0])
