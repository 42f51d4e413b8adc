"""Tables and figures that take what a run lacks from a stored run."""

from benchmarks.reports.cells import NOT_RUN
from benchmarks.reports.charts import Axis, Chart, Look, Panel, Series
from benchmarks.reports.completing import BOTH, HERE, STORED, STORED_CELLS, STORED_PANELS, completed
from benchmarks.reports.content import Omission, Picture, Table
from benchmarks.reports.output.markup import to_latex, to_markdown


def table(*rows, notes=()):
    return Table("costs", "Costs", ["m", "AFBF", "Tseng"], [list(row) for row in rows], list(notes))


def picture(name, value, **panels):
    drawn = [
        Panel(title, Axis("x"), Axis("y"), [Series(label, [0], [value], Look("red")) for label in labels])
        for title, labels in panels.items()
    ]
    return Picture(name, "Curves", Chart(drawn, 3))


THEIRS = table(["1", "10", "11"], ["2", "20", "21"], ["3", "30", "31"])


def test_missing_rows_and_cells_are_filled_and_marked():
    own = table(["2", "22", NOT_RUN], ["1", "12", "13"], notes=[Omission("One row was not run.")])
    (whole,) = completed([own], [THEIRS], is_alike=True)
    assert whole.rows == [["1", "12", "13", HERE], ["2", "22", "21", BOTH], ["3", "30", "31", STORED]]
    assert whole.stored == {(1, 2), (2, 0), (2, 1), (2, 2)}
    assert whole.notes == [STORED_CELLS]
    assert "| 22 | *21* | partly stored |" in to_markdown(whole)
    assert r"22 & \textit{21} & partly stored" in to_latex(whole)


def test_a_failure_of_this_run_is_never_replaced():
    (whole,) = completed([table(["1", "timeout", "error"])], [THEIRS], is_alike=True)
    assert whole.rows[0] == ["1", "timeout", "error", HERE]


def test_a_row_with_other_settings_is_not_mixed_with_the_stored_one():
    (whole,) = completed([table(["1", "12", NOT_RUN])], [THEIRS], is_alike=False)
    assert whole.rows[:2] == [["1", "12", NOT_RUN, HERE], ["1", "10", "11", STORED]]


def test_a_whole_table_stays_as_it_is():
    own = table(["1", "1", "1"], ["2", "2", "2"], ["3", "3", "3"])
    assert completed([own], [THEIRS], is_alike=True) == [own]


def test_no_panel_has_curves_of_both_runs():
    own = picture("curves", 1, a="xy", b="x")
    (whole,) = completed([own], [picture("curves", 2, a="xy", b="xy", c="xy")], is_alike=True)
    values = [(panel.title, {series.y[0] for series in panel.series}) for panel in whole.figure.panels]
    assert values == [("a", {1}), ("b (stored)", {2}), ("c (stored)", {2}), ("b", {1})]
    assert whole.notes == [STORED_PANELS]


def test_an_item_of_which_this_run_has_nothing_is_stored_in_its_title():
    items = completed([], [THEIRS, picture("curves", 2, a="x")], is_alike=True)
    assert [item.title for item in items] == ["Costs (stored)", "Curves (stored)"]
    assert {row[-1] for row in items[0].rows} == {STORED}
    assert items[1].figure.panels[0].title == "a (stored)"
