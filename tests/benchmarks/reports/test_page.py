"""A run's page, used in a real browser."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import splitbench
from benchmarks.reports.figures import explorer

pytestmark = pytest.mark.slow
PLUGIN = """
def mine(problem, step: float = 0.02):
    x = problem.start
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        yield x
"""
STUDY = {
    "problems": [{"name": "lasso", "m": 20, "n": [8, 12]}],
    "solvers": ["adapgm", "tseng", {"name": "forward_backward", "step": 1e-9, "label": "stuck"}],
    "seeds": "0-3",
    "stop": {"residual": 1e-5, "max_iterations": 3000},
    "tables": [{"name": "costs", "columns": ["work"], "spread": "none"}],
}
LARGE = "lasso m=20 n=12"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "mine.py").write_text(PLUGIN)
    splitbench.run(STUDY, folder, solvers=[f"{folder}/mine.py:mine"], quiet=True)
    return folder


def curves(page, section="explorer"):
    """Return the points that Plotly has been given for each solver."""
    traces = page.evaluate(f"document.querySelector('#{section} .plot').data.map(one => [one.name, one.x, one.y])")
    return {name: np.array([x, y], float).T for name, x, y in traces if name}


def x_range(page):
    return page.evaluate("document.querySelector('#explorer .plot').layout.xaxis.range")


def column(page, section, number):
    return page.locator(f"#{section} tbody td:nth-child({number})").all_inner_texts()


def choose(page, **choices):
    for name, value in choices.items():
        if isinstance(value, bool):
            page.set_checked(f"[name={name}]", value)
        else:
            page.select_option(f"[name={name}]", value)


def trace_of(folder, label, seed):
    runs = pd.read_csv(folder / "runs.csv")
    (run,) = runs[(runs["instance"] == LARGE) & (runs["label"] == label) & (runs["seed"] == seed)].itertuples()
    return run, pd.read_csv(folder / "traces.csv").query("run == @run.run")


def test_it_opens_with_the_ranking_and_the_plot_and_marks_the_users_solver(folder, open_page):
    page = open_page(folder)
    ranks = splitbench.report(shutil.copytree(folder, "copy")).set_index("label")["rank"]
    assert re.search(rf"Your solver mine (has|shares) rank {ranks['mine']:.0f} of 4\.", page.text_content("header"))
    assert page.locator("#ranking tr.own td:nth-child(2)").all_text_contents() == ["mine"]
    assert page.evaluate("[...document.querySelectorAll('section')].map(one => one.id)")[:2] == ["ranking", "explorer"]
    assert page.locator("#explorer .plot").bounding_box()["y"] < 700
    assert "stuck (max_iterations in 4 of 4)" in page.text_content("#explorer .status")


def test_a_stored_plugin_is_drawn_as_a_baseline_and_is_not_called_the_users(folder, run, open_page):
    run(STUDY | {"solvers": ["fista"]})
    splitbench.report("out", against=folder)
    page = open_page("out")
    assert set(curves(page)) == {"fista", "adapgm", "tseng", "stuck", "mine"}
    assert page.locator("tr.own").count() == 0


@pytest.mark.parametrize(("cost", "measure"), [("work", "gap"), ("seconds", "residual"), ("iteration", "objective")])
def test_the_plotted_numbers_are_those_of_traces_csv(folder, open_page, cost, measure):
    page = open_page(folder)
    choose(page, instance=LARGE, seed="2", cost=cost, measure=measure, logX=False, logY=False)
    drawn = curves(page)
    assert set(drawn) == {"adapgm", "tseng", "stuck", "mine"}
    for label, points in drawn.items():
        run, trace = trace_of(folder, label, 2)
        assert_allclose(points, trace[[cost, measure]] + [run.setup_seconds * (cost == "seconds"), 0], rtol=1e-14)


@pytest.mark.parametrize(
    ("x", "y", "scale", "best"),
    [
        ("work", "residual", "loglog", False),
        ("seconds", "gap", "semilogy", True),
        ("work", "objective", "linear", False),
    ],
)
def test_its_medians_and_bands_are_those_of_the_pdf(folder, open_page, x, y, scale, best):
    page = open_page(folder)
    choose(page, instance=LARGE, cost=x, measure=y, logX=scale == "loglog", logY=scale != "linear", best=best)
    (axes,) = splitbench.figure(folder, x=x, y=y, scale=scale, best=best, instances=LARGE).axes
    drawn = curves(page)
    assert len(axes.lines) == len(drawn) == 4
    for line in axes.lines:
        assert_allclose(drawn[line.get_label()], line.get_xydata(), rtol=1e-9)
    bands = page.evaluate("document.querySelector('#explorer .plot').data.filter(one => one.fill).map(one => one.y)")
    outlines = [path.vertices[:-1, 1] for path in axes.collections[0].get_paths()]
    assert_allclose(sorted(map(sum, bands)), sorted(map(sum, outlines)), rtol=1e-9)


def test_solvers_are_hidden_and_singled_out_and_keep_their_look(folder, open_page):
    page = open_page(folder)

    def looks(section):
        script = f"document.querySelector('#{section} .plot').data.filter(one => one.name)"
        return {one["name"]: (one["line"]["color"], one["line"]["dash"]) for one in page.evaluate(script)}

    before = looks("explorer")
    assert len({colour for colour, _ in before.values()}) == 4
    page.click("#explorer .name >> text=tseng")
    choose(page, instance=LARGE)
    assert looks("explorer") == {label: look for label, look in before.items() if label != "tseng"}
    page.locator("#explorer").get_by_label("Show only adapgm").click()
    assert set(curves(page)) == {"adapgm"}
    page.click("#explorer >> text=Show all")
    page.locator("#data_profile").scroll_into_view_if_needed()
    page.wait_for_selector("#data_profile .scatterlayer")
    assert looks("explorer") == looks("data_profile") == before
    page.click("#data_profile .name >> text=mine")
    assert set(curves(page, "data_profile")) == {"adapgm", "tseng", "stuck"}


def test_a_drag_zooms_and_the_zoom_outlasts_hiding_but_not_another_axis(folder, open_page):
    page = open_page(folder)
    choose(page, cost="work")
    whole = x_range(page)
    page.locator("#explorer .plot").scroll_into_view_if_needed()
    box = page.locator("#explorer .plot").bounding_box()
    page.mouse.move(box["x"] + 200, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + 300, steps=5)
    page.mouse.up()
    page.wait_for_function(f"document.querySelector('#explorer .plot').layout.xaxis.range[0] > {whole[0] + 0.1}")
    zoomed = x_range(page)
    page.click("#explorer .name >> text=tseng")
    assert x_range(page) == zoomed
    page.click("#explorer .name >> text=tseng")
    page.click("#explorer >> text=Reset")
    assert x_range(page) == pytest.approx(whole)
    page.click("#explorer >> text=Zoom in")
    choose(page, cost="iteration")
    assert x_range(page)[0] < 0 < np.log10(3000) < x_range(page)[1]


def test_the_keyboard_reads_values_zooms_hides_and_sorts(folder, open_page):
    page = open_page(folder)
    choose(page, instance=LARGE, seed="1", cost="iteration")
    page.locator("#explorer").get_by_label("Show only tseng").press("Enter")
    page.focus("#explorer >> text=Reset")
    page.keyboard.press("Tab")
    page.keyboard.press("End")
    page.keyboard.press("ArrowLeft")
    row = trace_of(folder, "tseng", 1)[1].iloc[-2]
    label, iteration, residual = page.text_content("#explorer .readout").split("; ")
    assert (label, iteration) == ("tseng", f"iterations: {row['iteration']}")
    assert float(residual.removeprefix("residual: ")) == pytest.approx(row["residual"], rel=1e-6)
    whole = np.ptp(x_range(page))
    page.keyboard.press("+")
    assert np.ptp(x_range(page)) == pytest.approx(whole / 2)
    page.keyboard.press("Tab")
    page.keyboard.press("Space")
    assert set(curves(page)) == {"tseng", "mine"}
    page.locator("#ranking th button >> text=Solver").press("Enter")
    assert column(page, "ranking", 2) == ["adapgm", "mine", "stuck", "tseng"]


def test_a_table_sorts_by_value_with_failures_last_and_filters(folder, open_page):
    page = open_page(folder)
    given = column(page, "costs", 3)
    numbers = sorted((text for text in given if text[0].isdigit()), key=float)
    assert len(numbers) >= 4
    for expected in (numbers, numbers[::-1]):
        page.click("#costs th >> text=Work")
        assert column(page, "costs", 3)[: len(numbers)] == expected
        assert "" not in column(page, "costs", 1)
    page.click("#costs th >> text=Work")
    assert column(page, "costs", 3) == given
    page.fill("#costs input", "n=12 TSENG")
    assert (column(page, "costs", 1), column(page, "costs", 2)) == ([LARGE], ["tseng"])
    page.click("#runs summary")
    page.click("#runs th >> text=Residual")
    residuals = sorted(splitbench.load_runs(folder)["residual"].dropna())
    assert list(map(float, column(page, "runs", 11)[: len(residuals)])) == pytest.approx(residuals, rel=1e-5)


def test_it_fits_a_phone(folder, open_page):
    page = open_page(folder, width=400)
    page.evaluate("document.querySelectorAll('details').forEach(one => one.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert page.locator("#explorer .main-svg").first.bounding_box()["width"] > 360


def test_its_tables_are_whole_without_scripts(folder, browser_page):
    page = browser_page.context.browser.new_page(java_script_enabled=False, offline=True)
    page.goto((folder / "report.html").as_uri())
    page.click("#runs summary")
    assert len(column(page, "runs", 1)) == len(splitbench.load_runs(folder))
    assert set(column(page, "ranking", 2)) == {"adapgm", "tseng", "stuck", "mine"}
    for address in page.locator("section a").evaluate_all("links => links.map(one => one.getAttribute('href'))"):
        assert (folder / address).is_file()


def test_a_large_run_is_thinned_to_its_budget_and_says_so(folder, open_page, monkeypatch):
    monkeypatch.setattr(explorer, "MOST_BYTES", 30_000)
    splitbench.report(shutil.copytree(folder, "out"))
    packed = re.findall(r'"base64":"([^"]*)"', Path("out/report.html").read_text())
    assert 20_000 < sum(map(len, packed)) * 3 / 4 < 30_100
    page = open_page("out")
    choose(page, instance=LARGE, seed="0", cost="iteration", logX=False)
    points = curves(page)["stuck"]
    assert f"at most {len(points)} points of each run" in page.inner_text("#explorer")
    trace = trace_of(folder, "stuck", 0)[1].set_index("iteration")
    assert list(points[[0, 1, -1], 0]) == [0, 1, 3000]
    assert_allclose(points[:, 1], trace["residual"][points[:, 0]], rtol=1e-6)
