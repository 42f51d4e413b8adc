"""A reproduction is checked against the reference run, and takes the rows that it lacks from there."""

import re
import shutil
from pathlib import Path

import pandas as pd
import pytest

import splitbench
from benchmarks import REFERENCE
from benchmarks.commands import reproduce as reproducing
from benchmarks.commands.report import report_reproduction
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
from benchmarks.running.grid import Execution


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
    assert re.findall(r"\d+", screen.splitlines()[0]) == ["9", "10", "8"]
    assert screen.count("Differs: fbhf_table1, Tseng delta=0.8: iterations") == 1
    text = Path("out/README.md").read_text()
    assert text.splitlines()[2] == screen.splitlines()[0]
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
    cells = splitbench.cells(experiment.config).query("stage == 'test' and action == 'run'")
    assert len(cells)
    assert set(twin_keys(cells)) <= set(twin_keys(stored_runs(experiment.name)))


@pytest.mark.parametrize(("scale", "jobs"), [("smoke", 7), ("default", 7), ("paper", 1)])
def test_only_the_paper_scale_keeps_one_job_and_the_headlines_come_first(monkeypatch, scale, jobs):
    def stop_at_once(title, plans, execution):
        raise KeyboardInterrupt([plan.experiment.name for plan in plans], execution.jobs)

    monkeypatch.setattr(reproducing, "usable_cores", lambda megabytes: 7)
    monkeypatch.setattr(reproducing, "_run_stage", stop_at_once)
    with pytest.raises(KeyboardInterrupt) as caught:
        splitbench.reproduce(scale, "out", jobs=None, papers=["afbf"], max_seeds=1)
    assert caught.value.args == (["afbf_table1", "afbf_table2", "afbf_figure1"], jobs)


@pytest.mark.slow
def test_the_page_is_there_before_the_other_experiments_and_the_last_screen_is_short(monkeypatch, capsys):
    pages = []
    run_stage = reproducing._run_stage

    def watched(*arguments):
        pages.append(Path("out/README.md").read_text() if Path("out/report.html").is_file() else "")
        run_stage(*arguments)

    monkeypatch.setattr(reproducing, "_run_stage", watched)
    print_reproduction(reproducing.reproduce(["afbf"], "smoke", "out", None, Execution(is_brief=True), has_jobs=False))
    assert pages[0] == ""
    assert re.findall(r"(?m)^## (AFBF.*)", pages[1]) == ["AFBF: Table 1", "AFBF: Table 2", "AFBF: Figure 1"]
    screen, progress = capsys.readouterr()
    assert "min left" in progress
    assert len(screen.splitlines()) <= 24
    assert max(map(len, screen.splitlines())) <= 100
    assert screen.endswith(" out/report.html\n")
    cells = pd.read_csv("out/replication.csv").dropna(subset="agrees")
    assert cells["agrees"].all()
    assert screen.startswith(f"{len(cells)} of {len(cells)} compared cells agree")
    assert len(re.findall(r"(?m)^\|.* stored \|$", Path("out/afbf_table1/tables/table1.md").read_text())) == 16
    assert splitbench.load_runs("out/afbf_table1")["instance"].nunique() == 1
