"""Figures that are drawn in several processes."""

import os
import threading
from pathlib import Path

import pytest

from benchmarks.reports.drawing import panels
from benchmarks.reports.rendering import render
from problems.errors import InputError


def drawings(folder):
    for k in range(4):
        figure, (panel,) = panels(1, 1)
        panel.plot([0, k], [1, 0])
        yield figure, Path(folder, f"{k}.png")


def files(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.setattr(threading, "active_count", lambda: 1)
    return lambda count: monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(count), raising=False)


@pytest.mark.slow
def test_the_files_are_the_same_on_any_number_of_cores_and_without_fork(cores, monkeypatch):
    for count in (1, 3, 4):
        cores(count)
        render(list(drawings(str(count))))

    render(list(drawings("parted"))[:2])

    def refuse():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", refuse)
    render(list(drawings("refused")))
    assert len(files("1")) == 8
    assert files("1") == files("3") == files("4") == files("refused")
    assert files("parted") == {name: content for name, content in files("1").items() if name < "2"}


@pytest.mark.parametrize("blocked", ["0.pdf", "1.pdf"])
def test_a_file_that_cannot_be_written_is_named_whichever_process_met_it(cores, blocked):
    cores(2)
    Path("out", blocked).mkdir(parents=True)
    with pytest.raises(InputError, match=f"cannot write out/{blocked}"):
        render(list(drawings("out")))
