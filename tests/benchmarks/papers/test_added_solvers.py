"""The papers' layouts with a plug-in, and with stored baselines."""

import json
from pathlib import Path

import pytest
from matplotlib.text import Text

import splitbench
from benchmarks import REFERENCE
from benchmarks.analysis.baselines import with_baselines
from benchmarks.papers import all_experiments
from benchmarks.papers.layouts import layout_items
from benchmarks.reports.content import Table
from benchmarks.reports.output.drawing import draw
from benchmarks.results.loading import load_results
from benchmarks.running import environment


def words(item):
    if isinstance(item, Table):
        return str([item.header, item.rows])
    return " ".join(text.get_text() for text in draw(item.figure).findobj(Text))


@pytest.mark.slow
@pytest.mark.parametrize("name", [e.name for e in all_experiments() if e.name != "cross_paper"])
def test_every_layout_shows_an_added_solver_and_the_stored_ones(name):
    """The plug-in's rows are the first solver's under another name, so that no paper-sized instance is solved here."""
    stored = load_results(REFERENCE / name)
    rows = stored.runs[stored.runs["iterations"] > 0].drop_duplicates("instance_id")
    mine = rows.assign(solver="mine.py:f", label="newcomer", group="newcomer", setting="", tuned=0)
    Path("out").mkdir()
    mine.drop(columns=["total_seconds", "origin"]).to_csv("out/runs.csv", index=False)
    stored.traces.to_csv("out/traces.csv", index=False)
    items = layout_items(with_baselines(load_results("out"), REFERENCE))
    shown = [words(item) for item in items if (item.name, type(item)) != ("rates", Table)]
    assert shown
    assert all("newcomer" in text for text in (shown[:1] if name == "afbf_table1" else shown))
    assert " ".join(shown).count("not run") <= " ".join(map(words, layout_items(stored))).count("not run") + 1


def test_an_instance_has_one_identity_however_it_is_spelled():
    def ids(*problems):
        study = {"solvers": ["afbf"], "stop": {"residual": 1}}
        return {splitbench.cells(study | {"problems": [problem]})["instance_id"][0] for problem in problems}

    qcqp = {"name": "qcqp", "n": 50}
    assert len(ids(qcqp, qcqp | {"p": 50}, qcqp | {"density": 0.04}, qcqp | {"per_column": 2, "m": 250})) == 1
    assert len(ids(qcqp, qcqp | {"p": 25}, qcqp | {"per_column": 5})) == 3
    assert len(ids({"name": "lasso"}, {"name": "lasso", "nonzeros": 30})) == 1


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize("spelling", [{}, {"p": 1000}])
def test_released_ids_match_either_spelling(run, spelling):
    stop = {"certificate": 1e-2, "max_iterations": 2}
    run({"problems": [{"name": "qcqp"} | spelling], "solvers": ["anderson"], "stop": stop})
    ranking = splitbench.report("out", against=REFERENCE / "afbf_table1_default_density")
    assert set(ranking["label"]) == {"anderson", "afbf", "tseng", "auto"}


def test_an_installed_copy_records_the_commit_that_pip_knows(write, monkeypatch, tmp_path):
    write("site/splitbench-0.1.0.dist-info/METADATA", "Name: splitbench\nVersion: 0.1.0")
    write("site/splitbench-0.1.0.dist-info/direct_url.json", json.dumps({"vcs_info": {"commit_id": "abc123" * 5}}))
    monkeypatch.syspath_prepend(tmp_path / "site")
    monkeypatch.setattr(environment, "ROOT", tmp_path)
    assert environment.describe_environment()["commit"] == "abc123abc123"
