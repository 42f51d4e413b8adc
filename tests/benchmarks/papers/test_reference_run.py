"""The committed run: it opens, it serves as a baseline, and its verdicts follow from its CSVs."""

import json
import re
import shutil

import pandas as pd
import pytest
from made_up import kinds

import splitbench
from benchmarks import REFERENCE
from benchmarks.analysis.rows import where
from benchmarks.commands.report import report_reproduction
from benchmarks.commands.terminal import print_report
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.adaptive import panels
from benchmarks.papers.adaptive.figures import NOT_RUN_PANELS
from benchmarks.papers.claims import verdicts, with_stored_verdicts
from benchmarks.papers.fbhf.entropy import UNLIKE_MACHINES
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.storing import thinned
from benchmarks.reports.cells import entry
from benchmarks.reports.charts import Chart
from benchmarks.reports.content import Picture
from benchmarks.reports.note import is_caution
from benchmarks.results.folder import Folder
from benchmarks.results.loading import load_results
from benchmarks.results.model import Results
from benchmarks.results.names import SCALE, Purpose
from benchmarks.results.record import RECORD
from benchmarks.suites.catalogue import bundled_suites

EXPERIMENTS = [experiment.name for experiment in all_experiments()]
BASELINES = [
    "maros_meszaros",
    "netlib",
    "compare_composite",
    "compare_inclusions",
    "compare_primal_dual",
    "compare_qcqp",
]


@pytest.fixture(scope="module")
def studies():
    return {name: load_results(REFERENCE / name) for name in EXPERIMENTS}


def test_it_opens_and_holds_no_fault_and_no_false_claim(studies):
    for name, data in studies.items():
        assert not set(data.runs["status"]) & {"error", "crashed", "unverified"}, name
        assert set(data.traces["run"]) <= set(data.runs["run"])


@pytest.mark.slow
def test_the_stored_verdicts_follow_from_the_csvs(studies):
    assert list(verdicts(all_papers(), studies)["verdict"]) == list(pd.read_csv(REFERENCE / "claims.csv")["verdict"])


@pytest.mark.slow
def test_its_cells_are_those_of_todays_configs(studies):
    for experiment in all_experiments():
        planned = splitbench.cells(experiment.config, scale="paper", max_seeds=3)
        stored = studies[experiment.name].runs
        assert set(stored["solver"]) == set(planned["solver"]), experiment.name
        names = {name.removesuffix(" (stand-in)") for name in stored["instance"]}
        assert names <= {name.removesuffix(" (stand-in)") for name in planned["instance"]}, experiment.name


@pytest.mark.parametrize("name", BASELINES)
def test_a_baseline_has_every_instance_and_solver_of_its_config(name):
    stored = load_results(REFERENCE / name).runs
    planned = splitbench.cells(name, scale="paper")
    assert not set(stored["status"]) & {"error", "crashed", "unverified", "unavailable"}
    for column in ("instance", "solver"):
        assert set(stored[column]) == set(planned[column])


@pytest.mark.usefixtures("without_figures")
def test_a_new_solver_is_ranked_against_a_stored_comparison(run):
    stop = {"residual": 1e-5, "max_work": 20000}
    mine = run(
        {"problems": [{"name": "harker_pang", "n": 20}], "solvers": [{"name": "tseng", "growth": 1.1}], "stop": stop}
    )
    ranking = splitbench.report("out", against="reference").set_index("label")
    assert {"tseng", "tseng (stored)", "afbf", "agraal", "auto"} <= set(ranking.index)
    stored = load_results(REFERENCE / "compare_inclusions").runs
    same = where(stored, {"instance_id": mine["instance_id"][0], "solver": "tseng"})
    assert list(same["work"]) == pytest.approx(list(mine["work"]), rel=0.02)


def test_it_stays_under_12_megabytes():
    assert sum(path.stat().st_size for path in REFERENCE.rglob("*") if path.is_file()) < 12e6


@pytest.mark.slow
def test_every_trace_is_thinned_by_the_one_rule():
    for path in REFERENCE.rglob("runs.csv"):
        traces = splitbench.load_traces(path.parent)
        assert len(thinned(traces)) == len(traces) > 0, path


def test_scipys_work_in_table_4_is_that_of_a_new_run(run, studies):
    new = run("fbhf_tables34", scale="paper", max_seeds=1, only=["m=100", "level=-0.8", "slsqp"]).set_index("run")
    stored = studies["fbhf_tables34"].runs.set_index("run").loc[new.index]
    assert list(new["work"] / new["operator_evals"]) == pytest.approx(
        list(stored["work"] / stored["operator_evals"]), rel=0.05
    )


def test_each_row_of_table_1_is_whole_and_only_the_inferred_search_may_be_from_another_machine(studies):
    runs = studies["afbf_table1"].runs
    is_warm = runs["solver.growth"].notna()  # the table shows no time for these
    assert list(runs[is_warm]["status"]) == 16 * ["converged"]
    runs = runs[~is_warm]
    is_inferred = runs["solver.search"] == "squared"
    assert set(runs["status"]) == {"converged"}
    assert runs[~is_inferred].groupby("solver")["instance"].nunique().to_dict() == {"afbf": 16, "auto": 16, "tseng": 16}
    assert runs[is_inferred]["instance"].nunique() == 15
    assert runs[~is_inferred].groupby("instance")["machine"].nunique().max() == 1


def test_tables_3_and_4_have_todays_settings_and_one_machine(studies):
    runs = studies["fbhf_tables34"].runs
    planned = splitbench.cells("fbhf_tables34", scale="paper", max_seeds=3)
    assert sorted(runs["run"]) == sorted(planned["run"])
    assert runs["machine"].nunique() == 1


@pytest.mark.parametrize("name", ["fbhf_table1", "fbhf_table2", "fbhf_table3"])
def test_fbhfs_first_three_tables_have_every_cell_of_the_paper_scale(studies, name):
    assert sorted(studies[name].runs["run"]) == sorted(splitbench.cells(name, scale="paper")["run"])


def test_the_first_row_of_table_1(studies):
    runs = where(studies["afbf_table1"].runs, {"problem.n": 1000, "problem.p": 1000, "problem.m": 250})
    assert list(runs["solver"][:3]) == ["afbf", "tseng", "tseng"]
    assert runs["iterations"].iloc[0] == 4016
    assert list(runs["iterations"][1:3]) == pytest.approx([15816, 545], rel=0.02)
    assert runs["line_search_evals"].iloc[1] == pytest.approx(94618, rel=0.02)
    assert runs["operator_evals"].iloc[3] == pytest.approx(8032 / 7, rel=0.03)


@pytest.mark.parametrize(
    ("folder", "label"),
    [
        ("afbf_table1_default_density", "per_column=none"),
        ("fbhf_table1_uniform_start", "uniform"),
        ("fbhf_table2_uniform_start", "uniform"),
    ],
)
def test_a_table_stored_under_the_defaults_is_drawn_with_its_label_and_judges_nothing(folder, label):
    data = load_results(REFERENCE / folder)
    table = layout_items(data)[0]
    assert table.rows
    assert label in " ".join([table.title, *table.notes])
    judged = verdicts(all_papers(), {data.runs["study"].iloc[0]: data})
    assert set(judged["verdict"]) == {"not run"}


def test_a_scipy_run_that_fell_short_is_marked_in_table_4():
    data = load_results(REFERENCE / "fbhf_tables34")
    first = data.runs.index[data.runs["label"] == "FIP"][0]
    data.runs[["total_seconds", "status"]] = 2.0, "converged"
    for status, shown in (("converged", "2"), ("stopped", "2 ‡"), ("timeout", "timeout in 1 of 3")):
        data.runs.loc[first, "status"] = status
        assert layout_items(data)[0].rows[0][2] == f"{shown} (8.24)"


def test_table_4_names_a_row_that_was_timed_on_two_machines():
    data = load_results(REFERENCE / "fbhf_tables34")
    data.runs["machine"] = "first"
    assert UNLIKE_MACHINES not in kinds(layout_items(data)[0].notes)
    data.runs.loc[0, "machine"] = "second"
    assert kinds(layout_items(data)[0].notes)[UNLIKE_MACHINES] == {"names": ["m = 100 at r = -0.2N"]}


def test_the_overview_names_its_scale_and_each_experiment_from_another_commit(tmp_path, capsys):
    commits = {"afbf_table1": "older", "fbhf_table1": "newer", "fbhf_table2": "newer"}
    for name, commit in commits.items():
        path = shutil.copytree(REFERENCE / name, tmp_path / name) / "environment.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"commit": commit}))
    Folder(tmp_path).write(SCALE, "default\n", Purpose.SETTINGS)
    report = report_reproduction(Folder(tmp_path), all_papers())
    page = (tmp_path / "README.md").read_text()
    assert "This is the default scale" in page
    assert "| commit | newer |\n| commit of AFBF: Table 1 | older |\n" in page
    headings = re.findall(r"^## (.*)", page, re.M)
    assert headings == [
        "AFBF: Table 1",
        "Agreement with the reference run",
        "AFBF: verdicts",
        "FBHF: verdicts",
        "Further findings",
        "How the claims were tested",
        "FBHF: Table 1",
        "FBHF: Table 2",
        "Environment",
    ]
    print_report(report)
    assert "This is the default scale" in capsys.readouterr().out
    assert page.count("does best in iterations](#fbhf-table-2) | reproduced | holds in 3 of 3; 2 calibrated") == 2


def test_the_overview_says_which_experiment_used_a_second_machine(tmp_path):
    for name, others in {"fbhf_table1": [], "fbhf_table2": [{"cpu": "Second"}]}.items():
        path = shutil.copytree(REFERENCE / name, tmp_path / name) / "environment.json"
        path.write_text(json.dumps(json.loads(path.read_text()) | {"other_environments": others}))
    report_reproduction(Folder(tmp_path), all_papers())
    rows = re.findall(r"^\| other environments.*", (tmp_path / "README.md").read_text(), re.M)
    assert rows == ["| other environments of FBHF: Table 2 | cpu Second |"]


def test_a_cell_says_how_many_of_its_instances_did_not_finish():
    rows = pd.DataFrame({"status": ["converged", "timeout", "converged"], "stopped_on_change": False, "iterations": 1})
    assert entry(rows, "iterations") == "timeout in 1 of 3"
    assert entry(rows.assign(status="timeout"), "iterations") == "timeout"


def test_three_panels_of_nine_give_no_verdict_but_that_of_the_reference_run(studies):
    data = studies["adaptive_figure1_authors"]
    lasso = Results(data.runs[data.runs["problem"] == "lasso"], data.traces, data.solutions)
    judged = with_stored_verdicts(verdicts(all_papers(), {"adaptive_figure1_authors": lasso}))
    (row,) = judged.query("study == 'adaptive_figure1_authors' and kind == 'claim'").itertuples()
    assert (row.verdict, row.reference) == ("too few rows", "reproduced")
    assert row.tally.endswith("of 3; 6 not measured; in the fair setting: not run")
    assert kinds(layout_items(lasso)[0].notes)[NOT_RUN_PANELS]["names"][:2] == ["logistic, mushrooms", "logistic, a5a"]


@pytest.mark.slow
def test_the_page_has_contents_by_paper_live_plots_and_no_table_cut_off_at_1300_pixels(tmp_path, open_page):
    folder = shutil.copytree(REFERENCE, tmp_path / "copy")
    report_reproduction(Folder(folder), all_papers())
    browser_page = open_page(folder)
    browser_page.click("nav div:has(h2:text-is('Adaptive')) >> text=Figure 4")
    browser_page.wait_for_selector("#figure4 .scatterlayer .trace")
    assert browser_page.locator("#figure4 .plot").first.bounding_box()["y"] < 300
    assert "FBHF paper, Table 2" in browser_page.inner_text(
        browser_page.get_attribute("nav div:has(h2:text-is('FBHF')) a:text-is('Table 2')", "href") + " + section"
    )
    assert "squares β" in browser_page.inner_text("#table1")
    browser_page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    overflows = browser_page.evaluate(
        "[...document.querySelectorAll('.scroll')].map(e => e.scrollWidth - e.clientWidth)"
    )
    assert len(overflows) > 20
    assert max(overflows) <= 1
    assert not re.search("thong_vuong|_authors|afbf_|fbhf_|delta=", browser_page.inner_text("body"))


@pytest.mark.slow
def test_no_note_on_an_assumed_setting_or_on_substitute_data_can_fold_away(studies):
    found = {note for data in studies.values() for item in layout_items(data) for note in item.notes}
    matching = [note for note in found if re.search(r"(?i)assumed|inferred[: ]f?rom|inferred:|stand.in", note)]
    assert len(matching) > 8
    assert all(map(is_caution, matching))


@pytest.mark.slow
def test_no_two_solvers_of_a_papers_figure_share_a_colour(studies):
    figures = [item.figure for data in studies.values() for item in layout_items(data) if isinstance(item, Picture)]
    charts = [figure for figure in figures if isinstance(figure, Chart)]
    assert len(charts) > 10
    for chart in charts:
        pairs = {
            (one.label, one.look.colour) for panel in filter(None, chart.panels) for one in panel.series if one.label
        }
        assert len(pairs) == len(dict(pairs)) == len({colour for _, colour in pairs})


def test_every_stored_file_is_on_record_so_that_it_can_be_stored_again():
    for root in (REFERENCE, *(suite.baselines for suite in bundled_suites())):
        for path in root.rglob("[!.]*.*"):
            folder = Folder(next(parent for parent in path.parents if (parent / RECORD).is_file()))
            is_written = path.name != "ABOUT.txt"
            assert folder.is_users(path.relative_to(folder.path).as_posix()) != is_written, path


@pytest.mark.parametrize("name", ["adaptive_figure1", "adaptive_figure1_authors", "adaptive_figure3"])
def test_the_table_of_a_figure_has_the_ends_of_its_curves(name):
    data = load_results(REFERENCE / name)
    figure = panels.FIGURES[int(name[len("adaptive_figure")])]
    rows = panels.tuned(figure, data).query("iterations > 0").to_dict("records")
    assert rows
    assert [row["best"] for row in rows] == [panels.curve_of(figure, row, data)[1][-1] for row in rows]
