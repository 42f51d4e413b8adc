"""The command `compare` on the bundled suites, as a user types it."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

import splitbench

pytestmark = pytest.mark.slow
ADAPGM = """
    from solvers.adapgm import adapgm
    from splitbench import Composite

    class Twice:
        def __init__(self, problem):
            self._problem = problem

        def __getattr__(self, name):
            member = getattr(self._problem, name)
            return (lambda *arguments: [member(*arguments), member(*arguments)][0]) if callable(member) else member

    def copy(problem: Composite):
        yield from adapgm(problem)

    def wasteful(problem: Composite):
        yield from adapgm(Twice(problem))
"""


def test_a_copy_of_a_bundled_method_ties_with_it_on_every_instance(write, without_figures):
    write("mine.py", ADAPGM)
    frame = splitbench.compare("mine.py:copy", quiet=True)
    assert set(frame["suite"]) == {"composite"}
    row = frame.set_index("rival").loc["adapgm"]
    assert (row["instances"], row["ties"], row["ratio"]) == (24, 24, pytest.approx(1, rel=0.02))


def test_a_method_that_wastes_every_second_evaluation_gets_a_ratio_of_2(write, without_figures):
    write("mine.py", ADAPGM)
    row = splitbench.compare("mine.py:wasteful", "composite", quiet=True).set_index("rival").loc["adapgm"]
    assert row[["ratio", "ratio_low", "ratio_high"]].tolist() == pytest.approx([2, 2, 2], rel=0.04)
    assert row["wins"] == 0


def test_the_readmes_comparison_prints_what_it_shows_and_its_files_serve_a_paper(write, command, open_page):
    section = (ROOT / "README.md").read_text().split("## Compare your solver")[1]
    code, typed, shown = re.findall(r"```\w+\n(.*?)```", section, re.S)[:3]
    write("mine.py", code)
    done = command(*shlex.split(typed)[1:])
    assert (done.returncode, done.stdout) == (0, shown), done.stderr
    assert len(shown.splitlines()) <= 40
    assert max(len(line) for line in shown.splitlines() if "splitbench run" not in line) <= 100

    folder = Path("results/compare-inertial")
    page = open_page(folder)
    assert page.locator(".explorer option", has_text="holder-wide").count() == 1
    page.locator(".chart").scroll_into_view_if_needed()
    page.locator(".chart .js-plotly-plot").nth(2).wait_for()

    page.locator("#failures input").fill("units")
    repeated = [shlex.split(page.locator("#failures tbody tr:visible td").nth(4).inner_text())]
    repeated.append(shlex.split(re.search(r"splitbench run .*", shown)[0]))
    stored = pd.concat([splitbench.load_runs(folder / "composite_1" / part) for part in ("", "probes")]).set_index(
        "run"
    )
    for words in repeated:
        assert command(*words[1:], "--out", "again").returncode == 0
        (row,) = splitbench.load_runs("again").itertuples()
        assert [row.status, row.work] == stored.loc[row.run, ["status", "work"]].tolist()

    if shutil.which("pdflatex"):
        inputs = "".join(rf"\input{{tables/{path.stem}}}" for path in folder.glob("tables/*.tex"))
        (folder / "paper.tex").write_text(
            r"\documentclass{article}\usepackage{booktabs,graphicx}\begin{document}\cite{splitbench_composite_1,adaptive}"
            rf"{inputs}\includegraphics[width=\linewidth]{{figures/composite_1_profiles_work}}"
            r"\bibliographystyle{plain}\bibliography{references}\end{document}"
        )
        for step in ("pdflatex -halt-on-error paper", "bibtex paper"):
            assert subprocess.run(step.split(), cwd=folder, capture_output=True).returncode == 0, step
        assert "version 1" in (folder / "paper.bbl").read_text()


def test_a_solver_that_raises_gets_its_line_a_command_and_the_status_1(write, command):
    write("mine.py", "def broken(problem):\n    yield problem.gradient(problem.start)")
    done = command("compare", "mine.py:broken")
    assert (done.returncode, done.stdout) == (1, "")
    assert "mine.py, line 2: AttributeError" in done.stderr
    assert command(*shlex.split(re.search(r"splitbench (run .*)", done.stderr)[1])).returncode == 1


@pytest.mark.filterwarnings("error::pandas.errors.PerformanceWarning")
def test_several_suites_are_scored_apart_and_share_one_screen(without_figures):
    frame = splitbench.compare("restarted_pdhg", quiet=True)
    own = frame[frame["rival"] == "restarted_pdhg"]
    assert own[["suite", "instances", "ties"]].to_numpy().tolist() == [["primal_dual", 24, 24], ["programs", 16, 16]]
    assert re.search(r"restarted_pdhg +0-40-0 ", frame.attrs["summary"])
    assert len(frame.attrs["summary"].splitlines()) <= 40
