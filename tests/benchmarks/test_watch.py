"""`--watch`, as a user sees it: a command that stays while files are saved."""

import os
import queue
import signal
import subprocess
import threading
import time
from pathlib import Path

import pytest
from conftest import COMMAND

import splitbench

pytestmark = pytest.mark.slow
PATIENCE = 180
METHOD = """
    import importlib, os, sys, time
    sys.path.insert(0, os.path.abspath("library"))
    from steps import FIRST

    def method(problem):
        with open("processes", "a") as file:
            print(os.getpid(), file=file)
        while HANGS:
            open("hanging", "w").close()
        for _ in range(FIRST + OWN + importlib.import_module("late").MORE):
            yield problem.start

    OWN = 1
    HANGS = False
"""
CONFIG = "problems: [minimax]\nsolvers: [mine.py:method, tseng]\nstop: {max_iterations: 100, max_seconds: 600}\n"


class Watched:
    def __init__(self, *arguments):
        self.process = subprocess.Popen(
            [COMMAND, *arguments, "--watch", "--out", "out"],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            errors="replace",
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
        )
        self.lines = queue.SimpleQueue()
        threading.Thread(target=lambda: list(map(self.lines.put, self.process.stdout)), daemon=True).start()

    def answer(self, marker="Watching"):
        """Return what it prints until it waits again."""
        shown = ""
        while marker not in shown:
            shown += self.lines.get(timeout=PATIENCE)
        return shown


@pytest.fixture
def watched(write):
    write("mine.py", METHOD)
    write("library/steps.py", "FIRST = 10")
    write("library/late.py", "MORE = 20")
    write("study.yaml", CONFIG)
    started = []
    yield lambda *arguments: started.append(Watched(*arguments)) or started[-1]
    for one in started:
        one.process.kill()
        one.process.wait()


def save(name, old, new):
    assert old in Path(name).read_text()
    Path(name).write_text(Path(name).read_text().replace(old, new))


def iterations():
    return list(splitbench.load_runs("out")["iterations"])


def wait_for(name):
    deadline = time.monotonic() + PATIENCE
    while not Path(name).exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_each_save_runs_what_changed_in_its_new_version(watched):
    command = watched("run", "study.yaml")
    assert "last time" not in command.answer()
    assert iterations() == [31, 100]
    for name, old, new, expected in [
        ("mine.py", "OWN = 1", "OWN = 2", 32),
        ("library/steps.py", "10", "11", 33),
        ("mine.py", "OWN = 2", "OWN = 3", 34),
    ]:
        save(name, old, new)
        shown = command.answer()
        assert iterations() == [expected, 100]
        assert "1 reused, 1 to run" in shown
        assert "last time" in shown
    assert len(set(Path("processes").read_text().split())) == 1  # the worker stayed warm
    save("library/late.py", "20", "30")
    command.answer()
    assert iterations() == [44, 100]
    save("study.yaml", "100,", "40,")
    command.answer()
    assert iterations() == [40, 40]
    command.process.send_signal(signal.SIGINT)
    assert command.process.wait(PATIENCE) == 0
    assert Path("out/figures/convergence_1.pdf").is_file()


def test_a_mistake_is_shown_and_the_next_save_mends_it(watched):
    save("library/steps.py", "= 10", "= = 10")
    command = watched("run", "study.yaml")
    assert "steps.py, line 1: SyntaxError" in command.answer()
    save("library/steps.py", "= = 10", "= 10")
    assert "Rank" in command.answer()
    for name, old, new, cause in [
        ("mine.py", "OWN = 1", "OWN = (", "SyntaxError"),
        ("study.yaml", "stop:", "stp:", "unknown key"),
    ]:
        save(name, old, new)
        shown = command.answer()
        assert cause in shown
        assert "Rank" not in shown
        save(name, new, old)
        assert "Rank" in command.answer()
    save("mine.py", "from steps", "from absent")
    assert "No module named 'absent'" in command.answer()
    Path("absent.tmp").write_text("FIRST = 5")
    Path("absent.tmp").rename("absent.py")
    command.answer()
    assert iterations() == [26, 100]


def test_a_file_is_not_read_in_the_middle_of_its_save(watched):
    command = watched("run", "study.yaml")
    command.answer()
    for name, old, new, expected in [
        ("study.yaml", "100,", "90,", [31, 90]),
        ("mine.py", "OWN = 1", "OWN = 2", [32, 90]),
        ("library/steps.py", "10", "11", [33, 90]),
    ]:
        text = Path(name).read_text().replace(old, new)
        with open(name, "w") as file:
            time.sleep(0.4)  # the file is empty meanwhile, as it is on a slow disk
            file.write(text)
        assert "Rank" in command.answer()
        assert iterations() == expected


def test_a_file_that_stays_empty_is_a_mistake(watched):
    command = watched("run", "study.yaml")
    command.answer()
    Path("study.yaml").write_text("")
    assert "0 YAML documents" in command.answer()


def test_a_mistake_that_was_mended_meanwhile_is_not_shown(watched):
    mistake = "open('loading', 'w').close()\nwhile not os.path.exists('mended'): time.sleep(0.01)\nmisspelt\n"
    save("mine.py", "OWN = 1", mistake + "OWN = 1")
    command = watched("run", "study.yaml")
    wait_for("loading")
    save("mine.py", mistake, "")
    Path("mended").touch()
    shown = command.answer()
    assert "misspelt" not in shown
    assert "Rank" in shown


def test_a_save_ends_a_run_of_the_old_code_and_old_figures_go(watched):
    command = watched("run", "study.yaml")
    command.answer()
    wait_for("out/figures/convergence_1.pdf")
    drawn = Path("out/figures/convergence_1.png").read_bytes()
    save("mine.py", "HANGS = False", "HANGS = True")
    wait_for("hanging")
    Path("mine.py").write_text(Path("mine.py").read_text().replace("HANGS = True", "HANGS = False; OWN = 7"))
    assert "Rank" not in command.answer("dropped")
    assert "Rank" in command.answer()
    assert iterations() == [37, 100]
    assert drawn not in [path.read_bytes() for path in Path("out/figures").glob("*.png")]


def test_a_file_that_a_solver_writes_does_not_keep_it_running(watched, write):
    write(
        "logs.py",
        """
        from pathlib import Path

        def logs(problem, log: Path = Path("log.txt")):
            with log.open("a") as file:
                file.write("ran")
            yield problem.start
        """,
    )
    command = watched("run", "study.yaml", "--solver", "logs.py:logs", "--only", "logs")
    assert "Rank" in command.answer().partition("log.txt")[2]


def test_a_helper_that_has_gone_does_not_keep_it_running(watched):
    command = watched("run", "study.yaml")
    command.answer()
    Path("library/late.py").unlink()
    save("study.yaml", "stop:", "# saved\nstop:")
    shown = [command.answer("\n") for _ in range(7)]
    assert any(line.startswith("Rank") for line in shown)


def test_a_comparison_is_set_beside_the_last(watched, write):
    write(
        "short.py",
        """
        from solvers.panoc import panoc
        from splitbench import Composite

        def short(problem: Composite):
            yield problem.start
        """,
    )
    command = watched("compare", "short.py:short", "--suite", "composite_1")
    assert "solved 0 of 24" in command.answer()
    save("short.py", "yield problem.start", "return panoc(problem)")
    now, last = (line for line in command.answer().partition("Strongest rival")[2].splitlines() if " of 24" in line)
    assert " 24 of 24" in now
    assert "last time" in last
    assert " 0 of 24" in last


@pytest.mark.parametrize("arguments", [["nowhere.yaml"], ["quick", "--debug"], ["quick", "--dry-run"]])
def test_what_no_save_can_mend_ends_it(command, arguments):
    assert command("run", *arguments, "--watch").returncode == 2


@pytest.mark.parametrize("oddity", ["name", "loop"])
def test_it_goes_on_in_a_folder_that_watchfiles_cannot_take(watched, monkeypatch, tmp_path, oddity):
    if oddity == "name":
        folder = tmp_path / os.fsdecode(b"caf\xe9")
        entries = list(tmp_path.iterdir())
        folder.mkdir()
        for entry in entries:
            entry.rename(folder / entry.name)
        monkeypatch.chdir(folder)
    else:
        Path("one").symlink_to("other")
        Path("other").symlink_to("one")
        Path("up").symlink_to(".")
    command = watched("run", "study.yaml")
    command.answer()
    Path(os.fsdecode(b"na\xefve.txt")).touch()
    save("mine.py", "OWN = 1", "OWN = 2")
    command.answer()
    assert iterations() == [32, 100]
