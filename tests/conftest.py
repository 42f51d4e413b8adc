import os
import shutil
import subprocess
import sys
import textwrap
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

import splitbench
from benchmarks.reports.output import page
from benchmarks.results.store import write_file
from benchmarks.running import grid
from benchmarks.running.schedule import LocalPool
from benchmarks.running.supervisor import Supervisor

os.environ["SPLITBENCH_OFFLINE"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"  # spinning BLAS threads starve the tests that run beside them
COMMAND = str(Path(sys.executable).with_name("splitbench"))


@pytest.fixture(autouse=True)
def private_folders(tmp_path, monkeypatch):
    if root := os.environ.get("SPLITBENCH_DATA"):
        monkeypatch.setenv("SPLITBENCH_DATA", str(Path(root).resolve()))
    monkeypatch.setenv("SPLITBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session", autouse=True)
def shared_worker():
    """Starting a worker takes a second, so ordinary cells of all tests share one. A plug-in gets a new one."""

    class SharingPool(LocalPool):
        def new_slots(self):
            return [partial(self._run, own) for own in super().new_slots()]

        def _run(self, own, cell):
            is_bundled = cell.problem.code.is_bundled and cell.solver.code.is_bundled
            is_ordinary = self.jobs == 1 and cell.settings.threads == 1 and not cell.stop.max_memory
            return shared.run(cell) if is_bundled and is_ordinary else own(cell)

    with closing(Supervisor(1)) as shared, pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "LocalPool", SharingPool)
        yield


@pytest.fixture
def without_figures(monkeypatch):
    """For a test that reads only a report's text. The figures are built, but their files are left empty."""
    monkeypatch.setattr(page, "render", lambda figures: [write_file(stem.with_suffix(".png"), b"") for stem in figures])


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"))
        return path

    return write


@pytest.fixture
def run():
    def run(config, out="out", **options):
        return splitbench.run(config, out, **{"with_report": False, "quiet": True} | options)

    return run


@pytest.fixture
def command():
    return lambda *arguments: subprocess.run(
        [COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=300
    )


@pytest.fixture
def browser_page():
    api = pytest.importorskip("playwright.sync_api")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or pytest.skip("Chromium is not on PATH")
    with api.sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(offline=True)


@pytest.fixture
def open_page(browser_page):
    """Open a folder's report. The test fails if the page logs anything or asks for anything but itself."""
    faults = []
    opened = []
    browser_page.on("console", lambda message: faults.append(message.text))
    browser_page.on("pageerror", faults.append)
    browser_page.on("request", lambda one: one.url.startswith(("data:", *opened)) or faults.append(one.url))

    def open_page(folder, width=1300):
        opened.append(Path(folder, "report.html").resolve().as_uri())
        browser_page.set_viewport_size({"width": width, "height": 900})
        browser_page.goto(opened[-1])
        return browser_page

    yield open_page
    assert not faults
