"""Figures and tables over parameters, held to runs.csv."""

import json
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import yaml
from made_up import kinds
from numpy.testing import assert_allclose

import splitbench
from benchmarks.reports import notes
from benchmarks.reports.figures.configured import own_figure
from benchmarks.results.loading import load_results
from benchmarks.study.config import read_study
from benchmarks.study.nodes import from_python
from benchmarks.study.presentation import FigureSpec, read_spec
from splitbench import InputError

PLUGIN = """
from splitbench import Composite

def mine(problem: Composite, inertia: float = 0.0, relaxation: float = 1.0):
    x = old = problem.start
    step = 1 / problem.smoothness
    while True:
        y = x + inertia * (x - old)
        old, x = x, y + relaxation * (problem.prox(y - step * problem.gradient(y), step) - y)
        yield x
"""
CONFIG = r"""
problems: [{name: lasso, n: 8, m: [80, 20, 40]}]
solvers:
  - {name: mine.py:mine, latex: 'iFB$_\alpha$', inertia: [0.3, 0], relaxation: [0.5, 1, 30]}
  - {name: fista, growth: [1.1, null]}
  - fbhf
seeds: 0-2
stop: {residual: 1e-4, max_iterations: 20000}
figures:
  - {name: scaling, x: problem.m, y: work, scale: loglog, width: column}
  - {name: map, kind: heatmap, x: solver.inertia, y: solver.relaxation, colour: iterations, width: page}
  - {name: profile, kind: profile, x: work, solvers: [mine, fbhf], width: column}
tables:
  - {name: grid, rows: solver.inertia, across: solver.relaxation, columns: [iterations], notes: false}
"""
SMALL = "lasso n=8 m=20"
LASSO = {"problems": [{"name": "lasso", "n": 8, "m": [20, 40]}], "solvers": ["fista"], "stop": {"residual": 1e-4}}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    (folder / "mine.py").write_text(PLUGIN)
    (folder / "study.yaml").write_text(CONFIG)
    splitbench.run(folder / "study.yaml", folder, quiet=True, with_report=False)
    return folder


@pytest.fixture(scope="module")
def runs(folder):
    return splitbench.load_runs(folder)


def picture(folder, **keys):
    return own_figure(load_results(Path(folder)), read_spec(FigureSpec, from_python(keys, "figure")))


def series(panel, label, kind):
    (found,) = [one for one in panel.series if (one.label, one.kind) == (label, kind)]
    return np.c_[found.x, found.y]


def test_a_scaling_plot_has_a_dot_for_each_run_and_joins_the_medians(folder, runs):
    (panel,) = picture(folder, x="problem.m", y="work", scale="loglog").figure.panels
    assert (panel.title, panel.x.is_log, panel.y.is_log, panel.x.ticks) == ("lasso n=8", True, True, [20, 40, 80])
    own = runs[runs["label"] == "fbhf"]
    assert sorted(series(panel, "fbhf", "dots").tolist()) == sorted(own[["problem.m", "work"]].to_numpy().tolist())
    assert_allclose(series(panel, "fbhf", "line"), own.groupby("problem.m")["work"].median().reset_index())


def test_a_failure_is_a_cross_above_all_values_and_never_a_cost(folder, runs):
    assert set(runs["status"][runs["solver.relaxation"] == 30]) == {"diverged"}
    (panel,) = picture(folder, x="solver.relaxation", y="iterations", instances=SMALL).figure.panels
    assert np.isnan(series(panel, "mine inertia=0", "line")[2, 1])
    ((place, height),) = series(panel, "mine inertia=0", "crosses")
    assert place == 30
    assert height > runs.query("instance == @SMALL and status == 'converged'")["iterations"].max()
    median = runs.query("instance == @SMALL and label == 'fbhf'")["iterations"].median()
    assert series(panel, "fbhf", "line").tolist() == [[0.5, median], [30, median]]


def test_null_is_a_setting_of_its_own(folder, runs):
    (panel,) = picture(folder, x="solver.growth", y="time", solvers="fista", instances=SMALL).figure.panels
    assert panel.x.categories == ["none", "1.1"]
    own = runs.query("instance == @SMALL and label == 'fista growth=None'")
    assert series(panel, "fista", "line")[0].tolist() == [0, (own["seconds"] + own["setup_seconds"]).median()]


def test_a_heat_map_has_the_means_and_marks_the_failures(folder, runs):
    shown = picture(folder, kind="heatmap", x="solver.inertia", y="solver.relaxation", colour="iterations")
    assert [one.title for one in shown.figure.panels] == [f"mine on lasso n=8 m={m}" for m in (80, 20, 40)]
    heat_map = shown.figure.panels[1]
    assert (heat_map.x.categories, heat_map.y.categories) == (["0", "0.3"], ["0.5", "1", "30"])
    means = runs.query("instance == @SMALL").groupby(["solver.inertia", "solver.relaxation"])["iterations"].mean()
    for tile, ((_, relaxation), mean) in zip(heat_map.tiles, means.items(), strict=True):
        assert (tile.value, tile.has_failed) == ((None, True) if relaxation == 30 else (pytest.approx(mean), False))
    assert "fbhf" in shown.notes[-1]
    figure = splitbench.figure(folder, kind="heatmap", x="solver.inertia", y="solver.relaxation", colour="iterations")
    assert figure.axes[1].collections[0].get_array()[1, 0] == pytest.approx(means[0, 1])
    assert figure.axes[1].get_title() == r"iFB$_\alpha$ on lasso n=8 m=20"


def test_a_profile_compares_the_chosen_solvers_with_the_best_of_them(folder, runs):
    chosen = ["mine inertia=0 relaxation=0.5", "fbhf", "mine inertia=0 relaxation=30"]
    (panel,) = picture(folder, kind="profile", x="work", solvers=chosen).figure.panels
    work = runs.pivot(index=["instance", "seed"], columns="label", values="work")[chosen[:2]]
    for label in chosen[:2]:
        ratios = work[label] / work.min(axis=1)
        assert all(share == (ratios <= factor).mean() for factor, share in series(panel, label, "steps"))
    assert not series(panel, chosen[2], "steps")[:, 1].any()


def cells(frame):
    lines = [line for line in frame.attrs["markdown"].splitlines() if line.startswith("| ")]
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines]


def test_a_pivot_table_has_one_parameter_down_and_another_across(folder, runs):
    keys = {"rows": "solver.inertia", "across": "solver.relaxation", "columns": "iterations", "spread": "none"}
    frame = splitbench.table(folder, instances=SMALL, digits=6, **keys)
    means = runs.query("instance == @SMALL").pivot_table("iterations", "solver.inertia", "solver.relaxation")
    assert_allclose(frame["iterations"].droplevel([0, 1]).sort_index()[[0.5, 1]], means[[0.5, 1]])
    header, *rows = cells(frame)
    assert [name.split()[-1] for name in header] == ["inertia", "0.5", "1", "30"]
    assert [(row[0], row[3]) for row in rows] == [("0", "diverged"), ("0.3", "diverged")]
    assert_allclose([[float(cell.strip("*")) for cell in row[1:3]] for row in rows], means[[0.5, 1]], rtol=1e-5)
    assert rows[1][2].startswith("**")
    assert not rows[0][1].startswith("**")


def test_a_table_of_sizes_has_the_solvers_across(folder, runs):
    frame = splitbench.table(folder, rows="problem.m", solvers_as="columns", columns="work", solvers=["fbhf", "fista"])
    assert [row[0] for row in cells(frame)] == ["m", "20", "40", "80"]
    expected = runs.query("label == 'fbhf'").groupby("problem.m")["work"].mean()
    assert_allclose(frame["work", "fbhf"].droplevel(0).sort_index(), expected)


def test_rivals_on_one_size_stand_together(folder):
    frame = splitbench.table(folder, rows="problem.m", columns="work", solvers=["fbhf", "fista growth=1.1"])
    assert [row[:2] for row in cells(frame)[:4]] == [
        ["m", "Solver"],
        ["20", "fbhf"],
        ["", "fista growth=1.1"],
        ["40", "fbhf"],
    ]


def test_sizes_that_grow_together_make_one_curve_and_others_a_panel_each(run):
    sizes = [{"name": "lasso", "n": n, "m": 2 * n, "nonzeros": [1, 2]} for n in (5, 10)]
    run(LASSO | {"problems": [*sizes, {"name": "logistic", "data": "wine_0_1_scale"}]})
    shown = picture("out", x="problem.n", y="work")
    assert [panel.title for panel in shown.figure.panels] == ["lasso nonzeros=1", "lasso nonzeros=2"]
    assert all(list(series(panel, "fista", "line")[:, 0]) == [5, 10] for panel in shown.figure.panels)
    assert kinds(shown.notes)[notes.TIED_PARAMETERS]["others"] == "m"
    assert "logistic" in shown.notes[1]


def test_a_tuned_parameter_is_drawn_from_its_trials(run):
    run(LASSO | {"solvers": [{"name": "fista", "growth": [1.1, 2]}], "tune": {"seeds": [9]}})
    shown = picture("out", x="solver.growth", y="work")
    trials = splitbench.load_runs("out/tuning").query("`problem.m` == 20")
    assert_allclose(series(shown.figure.panels[0], "fista", "line"), trials[["solver.growth", "work"]])
    assert shown.notes[0].kind == notes.TRIALS


def test_cost_against_the_tolerance(run):
    runs = run(LASSO | {"solvers": [{"name": "fista", "stop": {"residual": value}} for value in (1e-6, 1e-2)]})
    panel = splitbench.figure("out", x="stop.residual", y="iterations", scale="semilogx").axes[0]
    assert_allclose(panel.lines[0].get_xydata(), runs[["stop.residual", "iterations"]][:2])


def test_a_stand_in_keeps_its_label(folder):
    data = load_results(folder)
    data.runs.loc[data.runs["problem.m"] == 40, "data_origin"] = "stand-in"
    shown = own_figure(data, FigureSpec(x="problem.m", y="work"))
    assert shown.figure.panels[0].title == "lasso n=8 (stand-in)"


def test_the_stored_keys_are_read_back_as_they_were(folder):
    assert load_results(folder).presentation == read_study(folder / "study.yaml").presentation
    assert json.loads((folder / "presentation.json").read_text())["tables"][0]["notes"] is False


@pytest.mark.parametrize(
    ("key", "item", "message"),
    [
        ("figures", {"x": "problem.mm", "y": "work"}, "Did you mean `problem.m`"),
        ("figures", {"x": "problem.m", "y": "wrok"}, "Did you mean `work`"),
        ("figures", {"x": "work", "y": "problem.m"}, "goes on `x`"),
        ("figures", {"x": "problem.m", "best": True}, "has no `best`"),
        ("figures", {"kind": "heatmap", "x": "problem.m"}, "a parameter on each axis"),
        ("figures", {"kind": "heatmap", "x": "problem.m", "y": "problem.m"}, "twice"),
        ("figures", {"kind": "heatmap", "x": "problem.m", "y": "problem.n", "scale": "loglog"}, "linear, log"),
        ("figures", {"kind": "profile", "x": "objective"}, "no column `objective`"),
        ("figures", {"colour": "iterations"}, "has no `colour`"),
        ("tables", {"rows": "m"}, "such as problem.m"),
        ("tables", {"across": "solver.inertia"}, "no cell has the parameter"),
    ],
)
def test_mistakes_are_named_before_anything_runs(key, item, message):
    with pytest.raises(InputError, match=message):
        splitbench.cells(LASSO | {key: [{"name": "a"} | item]})


def test_zero_on_a_logarithmic_axis_is_refused_and_not_dropped(folder):
    with pytest.raises(InputError, match=r"solver\.inertia is not always positive"):
        splitbench.figure(folder, x="solver.inertia", y="work", scale="loglog")


@pytest.fixture(scope="module")
def reported(folder):
    assert notes.NOT_DRAWN not in kinds(splitbench.report(folder).attrs["notes"])
    return folder


@pytest.mark.slow
def test_a_numerical_section_compiles_from_the_config_alone(reported):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not on PATH")
    figures = [rf"\includegraphics{{{reported}/figures/{one['name']}}}" for one in yaml.safe_load(CONFIG)["figures"]]
    Path("paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs,graphicx,amsmath}\begin{document}"
        + "\n\n".join([*figures, rf"\input{{{reported}/tables/grid}}\end{{document}}"])
    )
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"], capture_output=True)
    assert done.returncode == 0, done.stdout.decode(errors="replace")[-1500:]
    assert r"\newlabel{tab:grid}{{1}" in Path("paper.aux").read_text()


@pytest.mark.slow
def test_the_page_reads_a_heat_maps_values_and_failures(reported, runs, open_page):
    page = open_page(reported)
    page.locator("#map").scroll_into_view_if_needed()
    page.wait_for_selector("#map .heatmaplayer image")
    page.locator("#map .plot").nth(1).press("ArrowRight")
    mean = runs.query("instance == @SMALL and label == 'mine inertia=0 relaxation=0.5'")["iterations"].mean()
    *place, value = page.locator("#map .readout").nth(1).text_content().split("; ")
    assert place == ["inertia: 0", "relaxation: 0.5"]
    assert float(value.removeprefix("iterations: ")) == pytest.approx(mean)
    page.keyboard.press("End")
    assert page.locator("#map .readout").nth(1).text_content().endswith("relaxation: 30; iterations: diverged")
