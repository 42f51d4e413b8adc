"""A run's folder: what goes when another config runs into it, and its lock."""

import errno
import fcntl
from pathlib import Path

import pytest

import splitbench
from benchmarks.reports.stale import RECORD
from benchmarks.results import store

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


@pytest.mark.parametrize("with_report", [True, False])
@pytest.mark.parametrize("has_record", [True, False])
def test_what_we_wrote_for_another_config_goes_and_the_users_files_stay(run, write, with_report, has_record):
    run(RICH, with_report=True)
    assert {"figures/curves.png", "tables/costs.tex", "tuning/runs.csv"} <= files("out")
    splitbench.table("out", name="saved")
    own = {"tables/saved.md", "tables/saved.tex", "figures/mine.png", "tables/notes.md"}
    if has_record:
        own.add("tables/edited.tex")
    else:
        Path("out", RECORD).unlink()
    for name in own:
        write(f"out/{name}", "mine")
    run(PLAIN, with_report=with_report)
    run(PLAIN, "fresh", with_report=with_report)
    assert files("out") - {RECORD, "images.csv", "presentation.json", "references.bib"} == own | files("fresh") - {
        RECORD,
        "references.bib",
    }


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_still_runs(run, monkeypatch, code):
    def refuse(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert list(run(PLAIN)["iterations"]) == [3]


def test_a_second_writer_is_kept_out_until_the_first_is_done(run):
    with store.locked(Path("out")), pytest.raises(splitbench.InputError, match="another command"):
        run(PLAIN)
    assert len(run(PLAIN)) == 1
