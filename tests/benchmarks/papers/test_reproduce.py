"""A reproduction is checked against the reference run, and takes the rows that it lacks from there."""

import html
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import splitbench
from benchmarks import REFERENCE
from benchmarks.commands import live_page
from benchmarks.commands import reproduce as reproducing
from benchmarks.commands.report import report_reproduction
from benchmarks.commands.run import RunJob
from benchmarks.commands.terminal import print_reproduction
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.claims import verdicts
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.reference import replication, stored_runs, with_reference_rows
from benchmarks.reports.cells import NOT_RUN
from benchmarks.reports.content import StoredCell
from benchmarks.results.folder import Folder
from benchmarks.results.joins import twin_keys
from benchmarks.results.loading import load_results
from benchmarks.results.names import SCALE, Purpose
from benchmarks.running.forecast import Forecast
from benchmarks.running.grid import Execution
from benchmarks.running.schedule import _Backlog
from benchmarks.study.inputs import Inputs


def copy_of(name, change=lambda runs: runs):
    """Make an experiment of a reproduction in `out`, from the reference run's own rows."""
    folder = shutil.copytree(REFERENCE / name, Path("out", name), ignore=shutil.ignore_patterns("tables", "figures"))
    change(pd.read_csv(folder / "runs.csv")).to_csv(folder / "runs.csv", index=False)
    Folder("out").write(SCALE, "default\n", Purpose.SETTINGS)
    return folder


def test_the_first_line_counts_the_cells_that_agree_and_the_others_are_named(capsys):
    def change(runs):
        runs.loc[0, "iterations"] *= 2
        runs.loc[1, "iterations"] += 1
        runs.loc[2, "status"] = "timeout"
        runs.loc[3, "run"] = "another"
        return runs

    copy_of("fbhf_table1", change)
    print_reproduction(report_reproduction(Folder("out"), all_papers()))
    screen = capsys.readouterr().out
    answer = " ".join(screen.partition("Differs")[0].split())
    assert answer.startswith("Your machine does not get all our numbers.")
    assert re.findall(r"\d+", answer) == ["9", "10", "8"]
    assert screen.count("Differs: fbhf_table1, Tseng delta=0.8: iterations") == 1
    text = Path("out/README.md").read_text()
    assert re.sub(r"\[(.*)\]\(#.*?\)", r"\1", text.splitlines()[2]) == answer
    assert "| FBHF: Table 1 | 9 | 1 | 1 |" in text


def test_a_tuned_cell_is_compared_even_if_another_setting_won():
    data = load_results(REFERENCE / "adaptive_figure2")
    tuned = data.runs.index[data.runs["tuned"] > 0][0]
    data.runs.loc[tuned, ["run", "setting", "iterations"]] = "another", "t=7", 1
    cells = replication({"adaptive_figure2": data})
    assert len(cells) == len(data.runs)
    (reason,) = cells["reason"][~cells["agrees"]]
    assert "tuning chose t=7" in reason


def test_no_stored_time_enters_a_ratio_or_a_verdict():
    def first_row_far_slower(runs):
        runs = runs[runs["instance"] == runs["instance"][0]]
        return runs[runs["solver.search"] != "squared"].assign(seconds=lambda rows: 1000 * rows["seconds"])

    data = load_results(copy_of("afbf_table1", first_row_far_slower))
    own, stored = (layout_items(one)[0] for one in (data, load_results(REFERENCE / "afbf_table1")))
    whole = layout_items(with_reference_rows(data))[0]
    marks = {(i, j) for i, row in enumerate(whole.rows) for j, cell in enumerate(row) if isinstance(cell, StoredCell)}
    assert [row[:-1] for row in whole.rows[1:]] == stored.rows[1:]
    ours = dict(zip(own.header, own.rows[0], strict=True))
    for j, heading in enumerate(stored.header):
        assert whole.rows[0][j] == (stored.rows[0][j] if (0, j) in marks else ours.get(heading, NOT_RUN))
    assert {whole.header[j][0] for i, j in marks if i == 0} == {"Tseng, inferred search"}
    judged = report_reproduction(Folder("out"), all_papers()).reproduction.verdicts
    assert list(judged["tally"]) == list(verdicts(all_papers(), {"afbf_table1": data})["tally"])
    assert "reproduced" not in set(judged["verdict"])


@pytest.mark.slow
@pytest.mark.parametrize("experiment", all_experiments(), ids=lambda experiment: experiment.name)
def test_each_cell_of_the_default_scale_has_a_twin_without_a_download(monkeypatch, experiment):
    monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
    cells, sample = (
        splitbench.cells(experiment.config, only=only).query("stage == 'test' and action == 'run'")
        for only in ((), experiment.sample)
    )
    assert len(sample)
    assert set(twin_keys(sample)) <= set(twin_keys(cells)) <= set(twin_keys(stored_runs(experiment.name)))


@pytest.mark.parametrize(("scale", "jobs"), [("smoke", 7), ("default", 7), ("paper", 1)])
def test_only_the_paper_scale_keeps_one_job_and_the_headlines_come_first(monkeypatch, scale, jobs):
    def stop_at_once(folder, plans, execution):
        raise KeyboardInterrupt([plan.experiment.name for plan in plans[:3]], execution.jobs)

    monkeypatch.setattr(reproducing, "usable_cores", lambda megabytes: 7)
    monkeypatch.setattr(reproducing, "_run", stop_at_once)
    with pytest.raises(KeyboardInterrupt) as caught:
        splitbench.reproduce(scale, "out", jobs=None, papers=["afbf"], max_seeds=1)
    assert caught.value.args == (["afbf_table1", "afbf_table2", "afbf_figure1"], jobs)


def test_tsengs_long_cell_starts_first_and_holds_up_no_other():
    names = ["fbhf_table1", "afbf_table1"]
    others, headline = (RunJob(name).study(Inputs()).cells for name in names)
    forecast = Forecast(pd.concat(map(stored_runs, names)), [], 2, {cell.run for cell in headline})
    backlog = _Backlog(forecast.in_order(others + headline), forecast.is_long)
    assert backlog.take("").solver.label == "tseng search=squared"
    taken = [backlog.take("")]
    while cell := backlog.take(taken[-1].instance_id):
        taken.append(cell)
    assert [cell in headline for cell in taken] == (len(headline) - 1) * [True] + len(others) * [False]


def test_the_first_screen_has_the_reference_runs_verdicts_with_titles_failures_and_links(capsys):
    for name in ("afbf_table1", "fbhf_table5"):
        copy_of(name, lambda runs: runs.head(1))
    print_reproduction(report_reproduction(Folder("out"), all_papers()))
    screen = " ".join(capsys.readouterr().out.split())
    page = Path("out/report.html").read_text()
    opening = html.unescape(re.sub("<.*?>", "", page[page.index("<header>") : page.index("<nav")]))
    claims = pd.read_csv(REFERENCE / "claims.csv").query("kind == 'claim' and paper != 'Adaptive'")
    failed = claims["claim"][claims["verdict"] == "not reproduced"]
    assert len(failed)
    for text in (screen, opening):
        assert text.partition("Your machine")[2].startswith(" gets our numbers")
        assert "In the reference run" in text
        assert f"{(claims['verdict'] == 'reproduced').sum()} of the {len(claims)} claims hold" in text
        assert "“Forward-backward-half forward algorithm for solving monotone inclusions”" in text
        assert all(f"“{claim}” does not hold" in text for claim in failed)
        assert not re.search("not run|too few rows", text)
    targets = re.findall(r'href="#(.*?)"', page) + re.findall(r"report\.html#(\S+)", screen)
    assert all(f'id="{target}"' in page for target in targets)
    assert page.count('<a href="#part-afbf-table-1">AFBF outperforms Tseng on QCQPs</a>') == 2


def test_a_verdict_of_this_run_that_differs_is_not_hidden_behind_the_stored_one():
    def far_slower(runs):
        return runs.assign(iterations=runs["iterations"].mask(runs["solver"] == "afbf", 1e9))

    for change, count in ((lambda runs: runs, 0), (far_slower, 1)):
        shutil.rmtree("out", ignore_errors=True)
        copy_of("afbf_table1", change)
        remarks = report_reproduction(Folder("out"), all_papers()).reproduction.remarks
        assert sum(f"decides {count} of the claims otherwise" in remark for remark in remarks) == count


def test_an_experiments_page_has_the_papers_names_and_python_keeps_the_labels(without_figures):
    ranking = splitbench.report(copy_of("afbf_figure1"))
    assert set(ranking["label"]) == {"afbf", "thong_vuong"}
    page = Path("out/afbf_figure1/report.html").read_text()
    assert "<h1>AFBF: Figure 1</h1>" in page
    assert "thong_vuong" not in page[: page.index('id="part-sources"')].partition("</style>")[2]


@pytest.mark.slow
def test_the_page_is_whole_at_once_and_takes_this_runs_values_as_they_arrive(monkeypatch, capsys, browser_page):
    sources = []
    publish = live_page.publish_reproduction

    def watched(*arguments, **options):
        report = publish(*arguments, **options)
        table = Path("out/afbf_table1/tables/table1.md").read_text()
        sources.append(re.findall(r"(?m)^\| [\d*].*\| ([a-z ]+) \|$", table))
        assert all(name in report.page.read_text() for name in ('id="table2"', 'id="figure1"', 'id="rates"'))
        assert Path("out/afbf_figure1/figures/figure1.pdf").is_file()
        return report

    monkeypatch.setattr(live_page, "publish_reproduction", watched)
    monkeypatch.setattr(live_page, "PAUSE_SECONDS", 2)
    print_reproduction(reproducing.reproduce(["afbf"], "smoke", "out", None, Execution(is_brief=True), has_jobs=False))
    assert sources[0] == 16 * ["stored"]
    assert sources[-1] == ["partly stored"] + 15 * ["stored"]
    screen, progress = capsys.readouterr()
    assert "min left" in progress
    assert len(screen.splitlines()) <= 24
    assert max(map(len, screen.splitlines())) <= 100
    cells = pd.read_csv("out/replication.csv").dropna(subset="agrees")
    assert cells["agrees"].all()
    assert screen.startswith(f"Your machine gets our numbers. {len(cells)} of {len(cells)} compared cells agree")
    assert splitbench.load_runs("out/afbf_table1")["instance"].nunique() == 1
    assert {path.stem for path in Path("out").rglob("*.pdf")} == {"figure1", "rates"}
    assert {str(path) for path in Path("out").rglob("*.*") if path.stat().st_size > 3e6} == {
        "out/plotly.min.js",
        "out/report.html",
    }
    browser_page.goto(Path("out/afbf_figure1/report.html").resolve().as_uri())
    browser_page.wait_for_selector("#figure1 .scatterlayer .trace")
    browser_page.goto((shutil.copytree("out/afbf_figure1", Path("moved")) / "report.html").resolve().as_uri())
    assert "splitbench report" in browser_page.inner_text("header")
