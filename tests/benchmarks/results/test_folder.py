"""A results folder loses nothing: what goes when another command writes into it, what stays, and its lock."""

import errno
import fcntl
import json
import re
import shutil
from pathlib import Path

import pytest
from support import ROOT

import splitbench
from benchmarks.results.folder import Folder
from benchmarks.results.names import (
    BIBLIOGRAPHY,
    COMPARISON,
    ENVIRONMENT,
    MANIFEST,
    PAGE,
    READ_BY_NAME,
    RUNS,
    TRACES,
    FolderKind,
)
from benchmarks.results.record import RECORD
from problems.errors import InputError

pytestmark = pytest.mark.usefixtures("without_figures")
PLAIN = {"problems": ["minimax"], "solvers": ["afbf"], "stop": {"max_iterations": 3}}
RICH = {
    "problems": [{"name": "tv_denoising", "size": 5}],
    "solvers": [{"name": "pd3o", "t": [1, 2]}],
    "stop": {"residual": 1e-1},
    "tune": {"seeds": [100]},
    "tables": [{"name": "costs"}, {"name": "edited"}],
    "figures": [{"name": "curves"}],
}


def files(folder):
    paths = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {str(path) for path in paths if "cells" not in path.parts}


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("with_report", [True, False])
def test_what_we_wrote_for_another_config_goes_and_the_users_files_stay(run, write, with_report):
    run(RICH, with_report=True)
    assert {"figures/curves.png", "tables/costs.tex", "tuning/runs.csv"} <= files("out")
    splitbench.table("out", name="saved")
    own = {"figures/mine.png", "tables/notes.md", "tables/edited.tex"}
    for name in own:
        write(f"out/{name}", "mine")
    run(PLAIN, with_report=with_report)
    run(PLAIN, "fresh", with_report=with_report)
    assert files("out") == own | {"tables/saved.md", "tables/saved.tex", f"tuning/{RECORD}"} | files("fresh")


@pytest.mark.parametrize(
    "name", [*READ_BY_NAME[FolderKind.RUN], PAGE, BIBLIOGRAPHY, "as_run/config.json", "tables", RECORD]
)
def test_a_file_of_the_users_under_one_of_our_names_is_refused_before_anything_runs(run, write, name):
    before = {write(f"out/{name}", "mine").relative_to(Path.cwd()): b"mine"}
    with pytest.raises(InputError, match=re.escape(name)):
        run(PLAIN, with_report=True)
    assert contents("out") == before


def test_the_published_numbers_are_not_replaced_by_the_verdicts(run, write):
    table = write("claims.csv", "instance,label,iterations\nminimax,afbf,3\n")
    claim = {"text": "x", "column": "iterations", "solver": "afbf", "within": 0.2}
    with pytest.raises(InputError, match=r"claims\.csv"):
        run(PLAIN | {"published": "claims.csv", "claims": [claim]}, ".")
    assert list(Path().iterdir()) == [Path(table.name)]


def test_an_edited_table_stays_and_the_new_one_stands_beside_it(run, write, caplog):
    run(PLAIN, with_report=True)
    table = write("out/tables/summary.tex", "my caption")
    run(PLAIN | {"seeds": [1, 2]}, with_report=True)
    assert table.read_text() == "my caption"
    assert "tables/summary.new.tex" in caplog.text
    assert 'href="tables/summary.new.tex"' in Path("out/report.html").read_text()
    table.unlink()
    splitbench.report("out")
    assert table.is_file() and not Path("out/tables/summary.new.tex").exists()


def test_a_saved_table_is_not_replaced_by_the_reports_own(run):
    run(PLAIN)
    saved = splitbench.table("out", name="summary").attrs["latex"]
    splitbench.report("out")
    assert Path("out/tables/summary.tex").read_text() == saved


def test_a_link_is_the_users_even_if_it_leads_to_our_bytes(run):
    run(PLAIN, with_report=True)
    Path("out/references.bib").rename("mine.bib")
    Path("out/references.bib").symlink_to("../mine.bib")
    run(RICH, with_report=True)
    assert Path("out/references.bib").is_symlink()


def test_a_copy_that_the_user_edited_and_ran_stays_theirs(run, write):
    write("study.yaml", json.dumps(PLAIN))
    run("study.yaml")
    edited = write("out/as_run/study.yaml", json.dumps(PLAIN | {"seeds": [1]}))
    run(edited)
    run(PLAIN)
    assert edited.is_file()


def test_a_folder_of_an_earlier_release_takes_a_new_run_and_loses_nothing(run, write):
    shutil.copytree(ROOT / "tests/released/format1_pickled", "out")
    mine = write("out/tables/summary.tex", "my caption")
    write("out/runs.csv", Path("out/runs.csv").read_text().replace("adapgm", "edited"))
    before = {name: Path("out", name).read_bytes() for name in (RUNS, TRACES, ENVIRONMENT, MANIFEST)}
    assert len(run(PLAIN, with_report=True)) == 1
    assert {path.name: content for path, content in contents("out/before_upgrade").items()} == before
    assert mine.read_text() == "my caption"
    assert not list(Path("out").rglob("*.pickle"))


@pytest.mark.parametrize(
    ("name", "text"),
    [("unfinished.txt", "The reproduction is still going"), (COMPARISON, '{"format": 1, "pending": ["a"]}')],
)
def test_an_earlier_releases_mark_of_an_unfinished_command_is_understood(write, name, text):
    write(f"out/{name}", text)
    if name != COMPARISON:
        write("out/scale.txt", "smoke\n")
    assert Folder("out").is_unfinished


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, 524])
def test_a_file_system_without_locks_still_runs(run, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert list(run(PLAIN)["iterations"]) == [3]


def test_a_second_writer_is_kept_out_until_the_first_is_done(run):
    with Folder("out").locked(), pytest.raises(splitbench.InputError, match="another command"):
        run(PLAIN)
    assert len(run(PLAIN)) == 1
