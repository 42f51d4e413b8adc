"""The checks that every solver should pass. They run in a worker, so a solver that hangs or crashes does no harm."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.measuring.diagnosis.suitability import NO_STEP
from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import FAULTS, Status, has_hung, is_solved
from benchmarks.running.supervisor import Supervisor, require_posix
from benchmarks.study.cell import Cell
from benchmarks.study.config import read_study
from problems.errors import InputError
from problems.structures import Lipschitz

# Small, well-scaled instances whose optimal value is known in closed form or by a duality gap.
PROBLEMS = (
    {"name": "minimax", "n": 4, "groups": 2, "rows": 20},
    {"name": "norm_power", "n": 5, "q": 2},
    {"name": "obstacle", "n": 4},
    {"name": "lasso", "m": 30, "n": 2, "nonzeros": 1},
    {"name": "consensus", "agents": 3, "n": 2, "graphs": 1},
    {"name": "logistic", "data": "wine_0_1_scale", "weight": 0.1},
    {"name": "interpolation", "m": 30, "n": 4},
)
NOISELESS = "interpolation"
STOP = {"residual": 1e-4, "max_iterations": 50_000, "max_seconds": 5}
GAP = 1e-2  # how far from f* a point with that residual may be
MOST_PROBLEMS = 3
BRIEF_ITERATIONS = 30  # of the runs that are compared with each other, and traced in full
# A true certificate may fall below the residual by this much rounding.
RELATIVE_ROUNDING = 1e-6
ABSOLUTE_ROUNDING = 1e-10
_LIMITS = (Status.MAX_ITERATIONS, Status.TIMEOUT)


class CheckRow(NamedTuple):
    problem: str
    check: str
    passed: bool
    detail: str
    skipped: bool = False


def check(solver: Any, **parameters: Any) -> pd.DataFrame:
    """Check a solver on small problems that it fits.

    Return a DataFrame with a row for each problem and check, and the columns `passed`, `detail` and `skipped`. A
    problem that does not suit the solver has one row, which says why. It is `skipped`, and counts as `passed`.

    Args:
        solver: A name, "file.py:function" or a function.
        **parameters: The solver's parameters.
    """
    require_posix()
    study = read_study(
        {"problems": PROBLEMS, "stop": STOP}, added=[{"name": solver, **parameters} if parameters else solver]
    )
    fitting = [cell for cell in study.cells if not cell.skipped]
    if not fitting:
        raise InputError("no problem of the checks offers the structure that this solver asks for")
    with closing(Supervisor(1)) as worker:
        rows = list(_checks(fitting, worker))
    if all(row.skipped for row in rows):
        rows.append(
            CheckRow("all", "suits a problem", False, "none of these problems suits it, so nothing was checked")
        )
    return pd.DataFrame(rows)


def _checks(cells: list[Cell], worker: Supervisor) -> Iterator[CheckRow]:
    """Check the solver on the first few `cells` that suit it."""
    judged = 0
    for cell in cells:
        label = cell.problem.label
        outcome = worker.run(replace(cell, settings=replace(cell.settings, audit=True)))
        if reason := _why_unsuited(cell, outcome):
            yield CheckRow(label, "suits the solver", True, reason, skipped=True)
            continue
        if outcome.row["status"] in (*FAULTS, Status.OUT_OF_MEMORY) or has_hung(outcome.row) or not outcome.trace:
            yield CheckRow(label, "runs", False, f"{outcome.row['status']}: {outcome.row['message']}")
            return  # every problem would report the same fault
        yield from (CheckRow(label, *result) for result in _judge(cell, outcome, worker))
        judged += 1
        if judged == MOST_PROBLEMS:
            return


def _why_unsuited(cell: Cell, outcome: Outcome) -> str:
    """Say why a correct solver may have failed on this problem, or return an empty string."""
    row = outcome.row
    if row["status"] == Status.UNSUPPORTED:
        return str(row["message"])
    is_noisy = row.get("sampled") and cell.problem.code.name != NOISELESS
    if is_noisy and row["status"] in _LIMITS and "residual" in row and row["residual"] < outcome.trace["residual"][0]:
        return (
            f"it came to a residual of {row['residual']:.1e}. The terms of this sum differ at the solution, so only a "
            "method that reduces the variance gets much closer; if yours should, this is a fault"
        )
    return f"{NO_STEP}: {row['unsuited']}" if row.get("unsuited") else ""


def _why_unsolved(cell: Cell, row: dict[str, Any]) -> str:
    """Describe a run that did not converge, without the usual advice to raise a limit that the user cannot set."""
    cause = row.get("cause", row["message"]) if row["status"] in _LIMITS else row["message"]
    if Lipschitz not in cell.problem.code.declaration.offers:
        cause += ". This problem gives no Lipschitz constant; a method that needs one should ask for `Lipschitz`"
    return f"{row['status']} at a residual of {row.get('residual', np.nan):.1e}: {cause}"


def _judge(cell: Cell, outcome: Outcome, worker: Supervisor) -> Iterator[tuple[str, bool, str]]:
    row = outcome.row
    if is_solved(row):
        yield "reaches the solution", row["gap"] <= GAP, f"{row['iterations']} iterations, {row['gap']:.1e} from f*"
    else:
        yield "reaches the solution", False, _why_unsolved(cell, row)
    stop = replace(cell.stop, residual=None, max_iterations=BRIEF_ITERATIONS)
    brief = replace(
        cell, stop=stop, settings=replace(cell.settings, trace=BRIEF_ITERATIONS, keep_solutions=True, audit=True)
    )
    first = worker.run(brief)
    second = worker.run(brief)
    touched = first.row.get("written_inputs", "")
    yield "leaves its inputs alone", not touched, f"it wrote into {touched}; work on a copy" if touched else ""
    is_same = first.solution == second.solution and np.array_equal(
        first.trace.get("residual", []), second.trace.get("residual", []), equal_nan=True
    )
    advice = "two runs differ; take a `seed` parameter, and keep no state between runs"
    yield "is repeatable", is_same, "" if is_same else advice
    claimed, true = (np.array(first.trace.get(key, []) + outcome.trace[key]) for key in ("certificate", "residual"))
    false = np.flatnonzero(claimed < true * (1 - RELATIVE_ROUNDING) - ABSOLUTE_ROUNDING)
    if false.size:
        yield (
            "has a true certificate",
            False,
            f"it claimed {claimed[false[0]]:.3g} at a residual of {true[false[0]]:.3g}",
        )
    else:
        yield "has a true certificate", True, "it reports none" if np.isnan(claimed).all() else ""
