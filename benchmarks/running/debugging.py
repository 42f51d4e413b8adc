"""`--debug`: cells run in the caller's process, where a debugger can reach them."""

import os
import pdb
import sys
import traceback
from bdb import BdbQuit
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import Status
from benchmarks.measuring.tracebacks import stack_text
from benchmarks.running.environment import describe_environment
from benchmarks.running.execute import Executor
from benchmarks.study.cell import Cell
from problems.errors import BrokenSolver
from problems.ledger import now, set_aside

_NOT_KEPT = "Cells that run under --debug are not kept."


class _Debugger(pdb.Pdb):
    """Takes the time at its prompt off the solver's clock, so that a pause does not use up `max_seconds`."""

    def interaction(self, *arguments: Any) -> None:
        began = now()
        try:
            super().interaction(*arguments)
        finally:
            set_aside(began)


def _breakpoint() -> None:
    _Debugger(nosigint=True).set_trace(sys._getframe(1))


@contextmanager
def _pausing_breakpoints() -> Iterator[None]:
    """Let `breakpoint()` start our debugger, unless the user has chosen another."""
    before = sys.breakpointhook
    if before is sys.__breakpointhook__ and not os.environ.get("PYTHONBREAKPOINT"):
        sys.breakpointhook = _breakpoint
    try:
        yield
    finally:
        sys.breakpointhook = before


@contextmanager
def _placed_interrupt() -> Iterator[None]:
    """Let Ctrl-C say where the user's code was, since nothing else ends a solver that hangs here."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        place = stack_text(traceback.extract_tb(interrupt.__traceback__))
        raise KeyboardInterrupt(f"{_NOT_KEPT}\n{place}".rstrip()) from interrupt


def _give_up(cell: Cell, outcome: Outcome, error: BaseException | None) -> BrokenSolver:
    """Return the error that ends the run. On a terminal, the debugger opens first, where it was raised."""
    title = f"{cell.solver.label} on {cell.problem.label}, seed {cell.seed}: {outcome.row['message']}"
    details = outcome.row.get("traceback", "")
    if error and details and sys.stdin and sys.stdin.isatty():
        print(details, file=sys.stderr)
        pdb.post_mortem(error.__traceback__)
        return BrokenSolver(title)
    return BrokenSolver(f"{title}\n{details}".rstrip())


def run_here(cells: list[Cell]) -> Generator[tuple[Cell, Outcome], None, None]:
    """Yield each cell as it finishes, after one run without a warm-up. The first error ends them all."""
    executor = Executor(is_debugged=True)
    environment = None
    for cell in cells:
        with _pausing_breakpoints(), _placed_interrupt(), threadpool_limits(cell.settings.threads):
            outcome = executor.execute(replace(cell, settings=replace(cell.settings, repeats=1)), lambda _: None)
            outcome.environment = environment = environment or describe_environment()
        if isinstance(executor.error, BdbQuit):
            raise KeyboardInterrupt(_NOT_KEPT)
        if outcome.row["status"] == Status.ERROR:
            raise _give_up(cell, outcome, executor.error) from executor.error
        outcome.row |= {"debugged": True, "repeats": 1}
        yield cell, outcome
