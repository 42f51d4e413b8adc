"""The checks that every solver should pass. They run in a worker, so a solver that hangs or crashes does no harm."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import FAULTS, is_solved
from benchmarks.running.supervisor import Supervisor, require_posix
from benchmarks.study.cell import Cell
from benchmarks.study.config import read_study
from problems.errors import InputError

# Small, well-scaled instances whose optimal value is known in closed form or by a duality gap.
PROBLEMS = (
    {"name": "minimax", "n": 4, "groups": 2, "rows": 20},
    {"name": "norm_power", "n": 5, "q": 2},
    {"name": "obstacle", "n": 4},
    {"name": "lasso", "m": 30, "n": 2, "nonzeros": 1},
    {"name": "consensus", "agents": 3, "n": 2, "graphs": 1},
    {"name": "logistic", "data": "wine_0_1_scale", "weight": 0.1},
)
STOP = {"residual": 1e-4, "max_iterations": 50_000, "max_seconds": 5}
GAP = 1e-2  # how far from f* a point with that residual may be
MOST_PROBLEMS = 3
BRIEF_ITERATIONS = 30  # of the runs that are compared with each other, and traced in full
# A true certificate may fall below the residual by this much rounding.
RELATIVE_ROUNDING = 1e-6
ABSOLUTE_ROUNDING = 1e-10


def check(solver: Any, **parameters: Any) -> pd.DataFrame:
    """Check a solver on small problems that it fits.

    Return a DataFrame with a row for each problem and check, and the columns `passed` and `detail`.

    Args:
        solver: A name, "file.py:function" or a function.
        **parameters: The solver's parameters.
    """
    require_posix()
    study = read_study(
        {"problems": PROBLEMS, "stop": STOP}, added=[{"name": solver, **parameters} if parameters else solver]
    )
    fitting = [cell for cell in study.cells if not cell.skipped][:MOST_PROBLEMS]
    if not fitting:
        raise InputError("no problem of the checks offers the structure that this solver asks for")
    rows = []
    with closing(Supervisor(1)) as worker:
        for cell in fitting:
            outcome = worker.run(cell)
            if outcome.row["status"] in FAULTS or not outcome.trace:
                rows.append((cell.problem.label, "runs", False, f"{outcome.row['status']}: {outcome.row['message']}"))
                break  # every problem would report the same fault
            rows += [(cell.problem.label, *result) for result in _judge(cell, outcome, worker)]
    return pd.DataFrame(rows, columns=["problem", "check", "passed", "detail"])


def _judge(cell: Cell, outcome: Outcome, worker: Supervisor) -> Iterator[tuple[str, bool, str]]:
    row = outcome.row
    if is_solved(row):
        yield "reaches the solution", row["gap"] <= GAP, f"{row['iterations']} iterations, {row['gap']:.1e} from f*"
    else:
        yield (
            "reaches the solution",
            False,
            f"{row['status']} at a residual of {row.get('residual', np.nan):.1e}: {row['message']}",
        )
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
