"""`--debug`, and what the terminal shows of a running cell."""

import os
import pty
import re
import subprocess
import sys
import time

import pytest
from conftest import COMMAND
from made_up import kinds

import splitbench
from benchmarks.reports import notes
from benchmarks.running import display

METHODS = """
    import os, time

    def plain(problem):
        with open("processes", "a") as file:
            print(os.getpid(), file=file)
        x = problem.start
        while True:
            x = problem.resolvent(x - 0.01 * problem.forward(x), 0.01)
            yield x

    def pauses(problem):
        secret = 6 * 7
        breakpoint()
        yield from plain(problem)

    def raises(problem):
        secret = 6 * 7
        yield 1 / 0

    def crawls(problem):
        for x in plain(problem):
            time.sleep(0.01)
            yield x
"""


@pytest.fixture
def config(write):
    write("methods.py", METHODS)

    def config(name, stop="{max_iterations: 5, max_seconds: 1}"):
        return str(write("study.yaml", f"problems: [minimax]\nsolvers: [methods.py:{name}, tseng]\nstop: {stop}"))

    return config


def on_a_terminal(arguments, typed=b""):
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "100"}
    process = subprocess.Popen([COMMAND, *arguments], stdin=theirs, stdout=theirs, stderr=theirs, env=environment)
    os.close(theirs)
    os.write(ours, typed)
    shown = b""
    try:
        while piece := os.read(ours, 4096):
            shown += piece
    except OSError:  # how Linux says that the other end has closed
        pass
    os.close(ours)
    return process.wait(), shown.decode()


def test_a_plugin_runs_here_once_each_time_and_is_never_stored(run, config, tmp_path):
    usual = run(config("plain"))
    (tmp_path / "processes").unlink()
    for _ in range(2):
        debugged = run("study.yaml", debug=True, repeats=1)
    assert (tmp_path / "processes").read_text().split() == 2 * [str(os.getpid())]
    assert list(debugged["debugged"].eq(True)) == [True, False]
    assert list(debugged["residual"]) == list(usual["residual"])
    assert run("study.yaml").equals(usual)
    assert sys.breakpointhook is sys.__breakpointhook__


def test_the_report_says_that_the_times_are_a_debuggers(run, config, without_figures):
    run(config("plain"), debug=True)
    assert notes.DEBUGGED in kinds(splitbench.report("out").attrs["notes"])


def test_the_first_error_ends_it_with_the_traceback(run, config):
    with pytest.raises(splitbench.InputError, match=r'(?s)raises on minimax.*File "methods.py", line 18') as caught:
        run(config("raises"), debug=True)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_an_interrupt_says_where_the_solver_was(run, config, write):
    config("stuck")
    write("methods.py", "import signal\ndef stuck(problem):\n    yield signal.default_int_handler(2, None)")
    with pytest.raises(KeyboardInterrupt, match=r'methods\.py", line 3, in stuck'):
        run("study.yaml", debug=True)


def test_it_needs_this_process(run, config):
    with pytest.raises(splitbench.InputError, match="--jobs"):
        run(config("plain"), debug=True, jobs=2)


def test_a_breakpoint_in_a_worker_points_to_debug(run, config):
    assert re.match(r"methods.py, line 13: .*--debug", run(config("pauses"))["message"][0])


@pytest.mark.slow
def test_a_breakpoint_stops_there_and_the_pause_uses_up_no_time(config):
    command = [COMMAND, "run", config("pauses"), "--debug", "--out", "out"]
    # A buffer could swallow the prompt with the first line, and `communicate` would not see it.
    process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0)
    assert b"pauses()" in process.stdout.readline()
    time.sleep(1.5)
    assert b"(Pdb) 42" in process.communicate(b"p secret\nc\n", timeout=120)[0]
    assert list(splitbench.load_runs("out")["status"]) == 2 * ["max_iterations"]


@pytest.mark.slow
def test_on_a_terminal_an_error_opens_the_debugger_where_it_was_raised(config):
    status, shown = on_a_terminal(["run", config("raises"), "--debug"], b"p secret + 1\nq\n")
    assert status == 1
    assert "43" in shown.partition("(Pdb)")[2]


@pytest.mark.slow
def test_a_terminal_shows_the_running_cells_iteration_and_residual(config):
    _, shown = on_a_terminal(["run", config("crawls", "{max_iterations: 200}"), "--out", "out"])
    seen = dict(re.findall(r"iteration (\d+), residual (\S+): crawls on minimax", shown))
    assert len(seen) > 1
    residuals = splitbench.load_traces("out")["residual"]
    assert all(residuals.min() / 1.01 <= float(value) <= 1.01 * residuals.max() for value in seen.values())


def test_a_log_gets_a_line_for_a_long_cell(run, config, monkeypatch, capsys):
    monkeypatch.setattr(display, "FIRST_LINE_SECONDS", 0.3)
    monkeypatch.setattr(display, "LONGEST_PAUSE_SECONDS", 0.1)
    run(config("crawls", "{max_iterations: 120}"), quiet=False)
    assert re.search(r"iteration \d+, residual \S+: crawls on minimax", capsys.readouterr().err)
