"""Machines unlike this one, as far as this one can stand in for them. .ci/other-pythons has the other interpreters."""

import os
import platform
import subprocess
import sys
from types import SimpleNamespace

import pytest

import splitbench
from benchmarks.running import environment


def test_kernels_run_where_no_cache_can_be_written():
    # With this one locator and no folder for it, numba finds nowhere to write, as in a read-only install.
    variables = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    variables["NUMBA_CACHE_LOCATOR_CLASSES"] = "UserProvidedCacheLocator"
    code = """
import splitbench
from problems.kernels.compiling import require_size
problem = splitbench.make_problem("lasso")
print(problem.forward(problem.start).size, type(require_size._cache).__name__)
"""
    done = subprocess.run([sys.executable, "-c", code], env=variables, capture_output=True, text=True)
    assert done.stdout == "300 NullCache\n", done.stderr


def test_two_apple_chips_are_two_machines(monkeypatch):
    monkeypatch.setattr(platform, "system", lambda: "Darwin")
    found = []
    for chip in ("Apple M1", "Apple M3"):
        monkeypatch.setattr(subprocess, "run", lambda *_, chip=chip, **__: SimpleNamespace(stdout=f"{chip}\n"))
        found.append(environment.describe_environment())
    assert [one["cpu"] for one in found] == ["Apple M1", "Apple M3"]
    assert found[0]["machine"] != found[1]["machine"]


@pytest.mark.parametrize(
    "start", [lambda: splitbench.run("quick"), splitbench.reproduce, lambda: splitbench.check("afbf")]
)
def test_windows_is_refused_once_and_pointed_to_wsl(monkeypatch, tmp_path, start):
    monkeypatch.setattr(platform, "system", lambda: "Windows")
    with pytest.raises(splitbench.InputError, match="WSL"):
        start()
    assert not list(tmp_path.iterdir())
