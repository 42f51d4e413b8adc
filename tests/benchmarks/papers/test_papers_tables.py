"""Each table is the paper's table, and says where a run departs from the paper's setting."""

import functools
import re
import subprocess
import sys

import pandas as pd
import pytest
from made_up import kinds
from support import ROOT

import splitbench
from benchmarks import REFERENCE
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.afbf import figure1, table1, table2
from benchmarks.papers.claims import verdicts
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.reference import with_reference_rows
from benchmarks.papers.setting import CHANGED, is_changed
from benchmarks.papers.stored_marks import OTHER_SEEDS
from benchmarks.reports.content import Table
from benchmarks.reports.note import is_caution
from benchmarks.results.loading import load_results

SEARCH = "Tseng, inferred search"
BRACKET = re.compile(r"\([\d.e+-]+\)")


@functools.cache
def stored(name):
    return load_results(REFERENCE / name)


def edited(name, change):
    return stored(name).with_runs(change(stored(name).runs.copy()))


def first_row(runs):
    return runs[runs["instance"] == runs["instance"][0]]


def cells(table):
    return dict(zip(table.header, table.rows[0], strict=True))


def brackets(items):
    tables = [item for item in items if isinstance(item, Table)]
    return [cell for table in tables for row in table.rows for cell in row if BRACKET.search(cell)]


def test_table_1_has_the_papers_columns_and_few_notes_and_ours_stand_in_a_second_table():
    theirs, ours = layout_items(stored("afbf_table1"))
    tseng = [(SEARCH, "ITER"), (SEARCH, "LSE"), (SEARCH, "CPU")]
    assert theirs.header == [*"npm", ("AFBF", "ITER"), ("AFBF", "CPU"), *tseng]
    assert (len(theirs.rows), len(brackets([theirs])), brackets([ours])) == (16, 16 * 5 - 3, [])
    assert [row[:3] for row in theirs.rows if "not run" in row[5]] == [["1000", "500", "2000"]]
    assert len(theirs.notes) <= 5
    assert all(map(is_caution, theirs.notes))
    assert theirs.notes[0].kind == table1.LEAD_DEPENDS
    assert {title for title, _ in ours.headings} == {"", SEARCH, "Tseng as printed", "Tseng, warm search", "auto"}


def test_table_2_has_the_papers_rows_and_columns_and_explains_the_multiplier():
    theirs, other_sets, ours = layout_items(stored("afbf_table2"))
    solvers = [(name, column) for name in ("AFBF", "Tseng", "Gurobi") for column in ("CPU", "y*")]
    assert theirs.header == other_sets.header == ["Data", "m", "TSA0", "TSA", "σ²", *solvers]
    assert (len(theirs.rows), len(brackets([theirs])), brackets([other_sets, ours])) == (12, 12 * 9, [])
    assert any("y* is" in note and is_caution(note) for note in theirs.notes)
    assert kinds(theirs.notes)[table2.ONE_CLASS]["names"] == ["ozone-level-8hr", "mfeat-fourier"]


@pytest.mark.parametrize("name", ["fbhf_table1", "fbhf_table2", "fbhf_table3", "fbhf_table5"])
def test_fbhfs_tables_have_our_residual_in_a_second_table(name):
    theirs, ours = layout_items(stored(name))
    assert "Residual" not in theirs.header
    assert ours.header[-1] == "Residual"
    assert [row[: ours.text_columns] for row in ours.rows] == [row[: ours.text_columns] for row in theirs.rows]


def test_table_4_comes_first_in_its_experiment():
    assert [item.name for item in layout_items(stored("fbhf_tables34"))] == ["table4", "table3", "table3_further"]


def test_figure_1_says_why_a_curve_is_flat():
    (picture,) = layout_items(stored("afbf_figure1"))
    assert 1e-11 < kinds(picture.notes)[figure1.FLAT]["step"] < 1e-9
    (picture,) = layout_items(edited("afbf_figure1", lambda runs: runs[runs["problem.start"] == "boundary"]))
    assert figure1.FLAT not in kinds(picture.notes)


@pytest.mark.parametrize(("name", "published"), [("afbf_table1", 36.09), ("afbf_table2", 31.18)])
def test_cpu_is_processor_time_on_a_busy_machine(name, published):
    times = {"seconds": 40.6, "total_seconds": 40.6, "cpu_seconds": 14.5, "setup_seconds": 0.0}
    table = layout_items(edited(name, lambda runs: runs.assign(**times)))[0]
    assert cells(table)["AFBF", "CPU"] == f"14.5 ({published})"


def test_a_time_from_another_machine_than_afbfs_is_marked():
    def moved(runs):
        return first_row(runs).assign(machine=lambda rows: rows["machine"].mask(rows["solver"] == "tseng", "other"))

    same, other = (layout_items(edited("afbf_table1", change))[0] for change in (first_row, moved))
    assert ["‡" in str([table.rows, table.notes]) for table in (same, other)] == [False, True]
    assert [heading for heading, cell in cells(other).items() if "‡" in cell] == [(SEARCH, "CPU")]


@pytest.mark.parametrize("name", [one.name for one in all_experiments()])
def test_the_reference_run_has_the_papers_setting(name):
    assert not is_changed(splitbench.load_runs(REFERENCE / name)).any()


@pytest.mark.parametrize(
    ("name", "column", "value", "words"),
    [
        ("afbf_table1", "stop.certificate", 5, "certificate=5 in place of 0.01"),
        ("afbf_table1", "stop.residual", 5, "residual=5"),
        ("afbf_table1", "problem.per_column", 4, "per_column=4 in place of 5"),
        ("afbf_table1", "perturbation", "units=1024", "units=1024"),
        ("afbf_table2", "stop.gap", 0.1, "gap=0.1 in place of 0.0001"),
        ("afbf_table2", "problem.cost", 3, "cost=3 in place of 1"),
        ("afbf_figure1", "problem.n", 10, "n=10 in place of 1000000"),
        ("afbf_figure1", "stop.max_seconds", 1, "max_seconds=1 in place of 3"),
        ("fbhf_table1", "stop.change", 0.1, "change=0.1 in place of 1e-07"),
        ("fbhf_table3", "problem.m", 30, "m=30 in place of 300"),
        ("fbhf_tables34", "stop.gap", 0.1, "gap=0.1"),
        ("fbhf_table5", "problem.level", -0.6, "level=-0.6 in place of -0.4"),
        ("adaptive_figure2_authors", "stop.certificate", 0.1, "certificate=0.1 in place of 1e-05"),
    ],
)
def test_a_changed_experiment_says_so_and_is_held_against_no_published_value(name, column, value, words):
    data = edited(name, lambda runs: runs.assign(instance_id="new" + runs["instance_id"], **{column: value}))
    items = layout_items(data)
    for item in items:
        assert "changed" in item.title
        assert kinds(item.notes)[CHANGED]["names"] == [words]
    assert not brackets(items)
    assert set(verdicts(all_papers(), {name: data})["verdict"]) == {"not run"}


def test_a_changed_solver_keeps_its_columns_under_its_setting_and_the_others_keep_their_published_values():
    def change(runs):
        return first_row(runs).assign(**{"solver.alpha": runs["solver.alpha"].replace(0.99, 0.9)})

    data = edited("afbf_table1", change)
    row = cells(layout_items(data)[0])
    assert (row["AFBF alpha=0.9", "ITER"], row[SEARCH, "ITER"]) == ("4016", "15816 (15298)")
    tallies = verdicts(all_papers(), {"afbf_table1": data}).set_index("claim")["tally"]
    assert tallies["AFBF's iterations on QCQPs"] == "–"
    assert tallies["Tseng's iterations on QCQPs"].startswith("holds in 1 of 1")


@pytest.mark.parametrize("change", [{"solver.alpha": 0.9, "label": "afbf alpha=0.9"}, {"stop.certificate": 5}])
def test_the_papers_setting_keeps_its_columns_beside_a_changed_twin(change):
    def with_twin(runs):
        return pd.concat([runs.head(1).assign(run="twin", iterations=7, **change), first_row(runs)], ignore_index=True)

    theirs, ours = layout_items(edited("afbf_table1", with_twin))
    assert cells(theirs)["AFBF", "ITER"] == "4016 (3914)"
    assert "changed" not in theirs.title
    assert [title[:5] for (title, column), cell in zip(ours.headings, ours.rows[0], strict=True) if cell == "7"] == [
        "afbf "
    ]


@pytest.mark.parametrize(
    ("limit", "status", "seconds", "expected"),
    [(20, "converged", 11, False), (5, "timeout", 5, True), (1e6, "converged", 20000, True)],
)
def test_a_limit_departs_only_where_it_decides(limit, status, seconds, expected):
    runs = stored("afbf_table1").runs.head(1).assign(status=status, seconds=seconds, **{"stop.max_seconds": limit})
    assert list(is_changed(runs)) == [expected]


def test_no_verdict_rests_on_the_seeds_that_met_a_shorter_limit():
    def shorter(runs):
        is_slow = runs["seconds"] > 10
        return runs.assign(status=runs["status"].mask(is_slow, "timeout"), **{"stop.max_seconds": 10})

    assert set(verdicts(all_papers(), {"fbhf_table2": edited("fbhf_table2", shorter)})["verdict"]) == {"not run"}


@pytest.mark.parametrize("spelling", [{"per_column": 5}, {"p": 1000, "density": 0.005}])
def test_another_spelling_of_the_papers_instance_is_no_change(spelling):
    config = {"problems": [{"name": "qcqp"} | spelling], "solvers": ["afbf"], "stop": {"certificate": 1e-2}}
    assert not is_changed(splitbench.cells(config).assign(report="afbf_table1", status="converged")).any()


def test_the_lead_is_judged_against_both_searches_however_few_rows_ran():
    judged = verdicts(all_papers(), {"afbf_table1": edited("afbf_table1", first_row)}).set_index("claim")
    row = judged.loc["AFBF outperforms Tseng on QCQPs"]
    assert row["verdict"] == "too few rows"
    assert re.fullmatch(r"holds in 1 of 1;.*against Tseng as printed: holds in 0 of 1;.*", row["tally"])


def test_a_row_in_which_nothing_ran_says_so():
    offline = edited("afbf_table2", lambda runs: runs.assign(status="unavailable", message="no data"))
    table = layout_items(with_reference_rows(offline))[0]
    assert {row[0]: row[-1] for row in table.rows if row[-1] != "stored"} == {"Ovarian": "not run"}


def test_a_row_above_its_stored_twin_has_the_reason_in_view():
    table = layout_items(with_reference_rows(edited("fbhf_table2", lambda runs: runs[runs["seed"] == 0])))[0]
    assert [(row[2].split()[0], row[-1]) for row in table.rows[:2]] == [("10817", "this run"), ("43927", "stored")]
    in_view = list(filter(is_caution, table.notes))
    assert kinds(in_view)[OTHER_SEEDS] == {"own": 1, "stored": 20}
    assert any("easiest" in note for note in in_view)


@pytest.mark.slow
def test_the_script_prints_table_1_with_a_changed_setting():
    options = ["--only", "afbf", "--only", "m=250", "--stop", "certificate=5", "--set", "afbf.alpha=0.9"]
    command = [sys.executable, ROOT / "scripts/afbf_table1.py", *options]
    screen = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    (iterations,) = splitbench.load_runs("results/afbf_table1")["iterations"]
    assert screen.startswith("AFBF paper, Table 1")
    assert re.search(rf"1000 +1000 +. 250 +{iterations} +[\d.]+ +not run", screen)
    assert "alpha=0.9 in place of 0.99; certificate=5 in place of 0.01" in " ".join(screen.split())
    assert "3914" not in screen and "Rank" not in screen


@pytest.mark.parametrize("has_plugin", [False, True])
def test_run_prints_the_papers_table_and_a_ranking_only_for_a_plug_in(write, command, has_plugin):
    write("mine.py", "def still(problem):\n    while True:\n        yield problem.start\n")
    options = ["--solver", "mine.py:still"] if has_plugin else []
    screen = command("run", "fbhf_table2", "--scale", "smoke", "--stop", "max_iterations=50", *options).stdout
    assert screen.startswith("FBHF paper, Table 2")
    assert ("Rank" in screen) == has_plugin


def test_no_note_describes_a_line_search_that_did_not_run():
    with_search, without = (
        layout_items(edited("fbhf_table2", lambda runs, label=label: runs[runs["label"] == label]))[0].notes
        for label in ("FBHF-LS", "FBHF delta=4.7")
    )
    assert [any("line search" in note for note in notes) for notes in (with_search, without)] == [True, False]
