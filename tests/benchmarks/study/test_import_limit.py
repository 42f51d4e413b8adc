"""A plug-in that never finishes loading."""

import signal
import subprocess
import time

import pytest
from conftest import COMMAND

import splitbench

CONFIG = {"problems": ["minimax"], "solvers": ["stuck.py:method"], "stop": {"max_iterations": 1}}
METHOD = "\ndef method(problem):\n    yield problem.start\n"


@pytest.fixture(autouse=True)
def short_limit(monkeypatch):
    monkeypatch.setenv("SPLITBENCH_IMPORT_SECONDS", "0.6")


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("while True: pass", "stuck.py, line 1"),
        ("import time\ntry:\n    time.sleep(600)\nexcept Exception:\n    time.sleep(600)", "stuck.py, line 3"),
        ("import waits", "waits.py, line 2"),
    ],
)
def test_it_is_refused_with_its_line(write, text, place):
    write("waits.py", "import threading\nthreading.Event().wait()")
    write("stuck.py", text + METHOD)
    handler = signal.getsignal(signal.SIGALRM)
    with pytest.raises(splitbench.InputError, match=rf"stuck.py:method .* 0.6 s, at {place}"):
        splitbench.cells(CONFIG)
    assert (signal.getsignal(signal.SIGALRM), signal.getitimer(signal.ITIMER_REAL)) == (handler, (0, 0))


def test_a_library_that_goes_on_importing_is_waited_for(write):
    for k in range(12):
        write(f"part_{k}.py", "import time\ntime.sleep(0.1)")
    write("stuck.py", "\n".join(f"import part_{k}" for k in range(12)) + METHOD)
    assert len(splitbench.cells(CONFIG)) == 1


@pytest.mark.slow
def test_one_that_is_stuck_in_compiled_code_is_still_named(write, tmp_path):
    write("stuck.py", "import itertools\nsum(itertools.repeat(0))" + METHOD)
    log = tmp_path / "log"
    with log.open("w") as errors, subprocess.Popen([COMMAND, "check", "stuck.py:method"], stderr=errors) as process:
        deadline = time.monotonic() + 120
        while 'stuck.py", line 2' not in log.read_text() and time.monotonic() < deadline:
            time.sleep(0.1)
        process.kill()
    assert 'stuck.py", line 2' in log.read_text()


def test_a_limit_that_is_no_number_is_refused(write, monkeypatch):
    write("stuck.py", METHOD)
    monkeypatch.setenv("SPLITBENCH_IMPORT_SECONDS", "soon")
    with pytest.raises(splitbench.InputError, match="SPLITBENCH_IMPORT_SECONDS is 'soon'"):
        splitbench.cells(CONFIG)
