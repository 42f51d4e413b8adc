"""docs/tutorial.md, run as it is typed."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from support import ROOT

import splitbench


@pytest.mark.slow
def test_from_an_empty_file_to_a_compiled_page_and_a_folder_that_reruns():
    has_latex = shutil.which("pdflatex") and shutil.which("bibtex")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    blocks = re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S)
    for name, language, text in blocks:
        if language != "sh":
            Path(name).write_text(text)
        elif has_latex or "pdflatex" not in text:
            done = subprocess.run(["sh", "-ec", text], env=environment, capture_output=True, stdin=subprocess.DEVNULL)
            assert done.returncode == 0, (done.stdout[-1500:], done.stderr)
    assert not Path("mine.py").exists()
    assert list(pd.read_csv("study/replication.csv")["agrees"]) == 30 * [True]
    changed = pd.read_csv("changed/replication.csv")
    assert set(changed["label"][~changed["agrees"]]) == {"mine"}
    assert re.search(r"qcqp n=50 m=5 +mine +0 +.*→", done.stdout.decode())
    assert done.stdout.endswith(b"The exit status is 1.\n")
    table = Path("table1/tables/table1.md").read_text()
    (steps,) = splitbench.load_runs("table1")["iterations"]
    assert "cautious ITER" in table
    assert f"| {steps} |" in table
    assert "| 4016 (3914) |" in table
    assert "not run" not in table
    assert r"Cautious ($\gamma_k$)" in Path("study/tables/costs.tex").read_text()
    assert set(splitbench.load_runs("study")["tuned"]) == {3}
    if not has_latex:
        pytest.skip("pdflatex is not on PATH")
    assert Path("paper.pdf").stat().st_size > 20_000
    assert "undefined" not in Path("paper.log").read_text(errors="replace")
