"""Figures as files: their layout, when they are drawn again, and drawing on several cores."""

import itertools
import json
import shutil
from concurrent.futures import BrokenExecutor
from dataclasses import replace
from pathlib import Path

import joblib
import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from benchmarks import REFERENCE
from benchmarks.reports.charts import Axis, Chart, HeatMap, Look, Panel, Series, Tile, as_json
from benchmarks.reports.output import rendering
from benchmarks.reports.output.drawing import draw
from benchmarks.results.folder import Folder
from benchmarks.results.names import Purpose
from problems.errors import InputError

BLUE = Look("#0072B2", marker="circle")


def chart(end=2.0, panels=1):
    panel = Panel("title", Axis("x"), Axis("y", is_log=True), [Series("a", [0, end], np.array([1, 1e-3]), BLUE)])
    return Chart(panels * [panel], panels)


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder, "figures").iterdir()}


def inodes():
    return {path.name: path.stat().st_ino for path in Path("out/figures").iterdir()}


def render(figures, folder="out"):
    rendering.render(Folder(folder), {f"figures/{name}": figure for name, figure in figures.items()}, Purpose.REPORT)


def redrawn(figures):
    before = inodes()
    render(figures)
    return {name for name, inode in inodes().items() if before.get(name) != inode}


def test_a_file_is_drawn_again_only_if_it_would_change_or_is_gone():
    figures = {"a": chart(), "b": chart()}
    render(figures)
    assert redrawn(figures) == set()
    figures["b"] = chart(2.001)
    assert redrawn(figures) == {"b.png", "b.pdf"}
    Path("out/figures/a.pdf").unlink()
    assert redrawn(figures) == {"a.pdf"}
    with matplotlib.rc_context({"font.family": "serif"}):
        assert len(redrawn(figures)) == 4
    assert b"/Type3" not in Path("out/figures/a.pdf").read_bytes()


@pytest.mark.slow
def test_the_files_are_the_same_on_one_core_on_two_and_if_no_process_can_start(monkeypatch):
    def broken(*_, **__):
        raise BrokenExecutor

    with matplotlib.rc_context({"font.family": "serif"}):
        for folder, cores in (("one", 1), ("two", 2), ("broken", 2)):
            monkeypatch.setattr(joblib, "cpu_count", lambda cores=cores: cores)
            if folder == "broken":
                monkeypatch.setattr(joblib, "Parallel", broken)
            render({k: chart(k + 1, panels=4) for k in range(4)}, folder)
    assert len(set(files("one").values())) == 8
    assert files("one") == files("two") == files("broken")


@pytest.mark.slow
def test_the_helpers_run_no_file_of_the_users(write, command):
    for name in ("random", "joblib", "solvers"):
        write(f"{name}.py", "open('shadowed', 'w').close()")
    shutil.copytree(REFERENCE / "compare_qcqp", "out")
    done = command("report", "out")
    assert (done.returncode, done.stderr) == (0, "")
    assert len(list(Path("out/figures").glob("*.pdf"))) >= 5
    assert not Path("shadowed").exists()


def test_a_file_that_cannot_be_written_is_named():
    Path("out").mkdir()
    Path("out/figures").touch()
    with pytest.raises(InputError, match=r"cannot write out/figures/a\.png"):
        render({"a": chart()})


def test_a_figure_is_plain_data():
    series = Series("a", np.arange(3), np.array([1.5, np.nan, np.inf]), BLUE)
    assert json.loads(json.dumps(as_json(series), allow_nan=False))["y"] == [1.5, None, None]


NAMES = [f"a solver with a name of some length, number {k}" for k in range(9)]
CROWDED = Panel(
    "an instance with many parameters: n=1000 m=250 density=0.004 start=uniform (stand-in)",
    Axis("products with L and its transpose"),
    Axis("the distance to the solution, f* uncertified"),
    [Series(name, [0, 123456], [-98765.4 * k, 0], BLUE) for k, name in enumerate(NAMES)],
)
TILES = HeatMap(
    "a heat map",
    Axis("data", categories=["breast_cancer_scale", "$digits$", "wine", "mushrooms"]),
    Axis("inertia", categories=["0.001", "none"]),
    Axis("work (evaluations of F)", is_log=True, limits=(30, 7000)),
    [Tile(0, 0, 30, "30"), Tile(1, 1, 7000, "7000"), Tile(2, 0, None, "diverged", has_failed=True)],
)


@pytest.mark.parametrize(("width", "columns"), [(None, 3), (3.5, 1), (7.0, 3), (4.5, 2)])
@pytest.mark.parametrize("panel", [CROWDED, replace(CROWDED, x=Axis("x", is_log=True)), TILES])
def test_no_text_is_cut_off_and_no_panel_runs_into_another(panel, width, columns):
    figure = draw(Chart(4 * [panel], columns, width=width))
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    boxes = [one.get_tightbbox(renderer) for one in [*figure.axes, *figure.legends]]
    assert not [pair for pair in itertools.combinations(boxes, 2) if pair[0].padded(-1).overlaps(pair[1].padded(-1))]
    page = figure.bbox.padded(1)
    assert all(page.contains(*box.min) and page.contains(*box.max) for box in boxes)
