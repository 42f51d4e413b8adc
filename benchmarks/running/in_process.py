"""`solve`: one solver on one problem in the caller's process, through the same driver and the same check."""

import inspect
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.measuring.driver import Run
from benchmarks.measuring.instance import Instance
from benchmarks.measuring.optimum import settle
from benchmarks.measuring.outcome import Settings
from benchmarks.measuring.stop import Stop
from benchmarks.running.execute import hindrance
from benchmarks.study.components import is_built
from benchmarks.study.entries import read_entry, solver_calls
from benchmarks.study.nodes import from_python
from benchmarks.study.parameters import Parameter
from benchmarks.study.stop_rule import updated_stop
from problems.errors import InputError
from problems.ledger import Ledger
from problems.structures import Quadratic, missing_members
from problems.types import Count, Vector


@dataclass(frozen=True)
class Result:
    x: Vector = field(repr=False)
    y: Vector = field(repr=False)  # the multipliers or dual variables, if there are any
    status: str
    message: str
    objective: float
    residual: float
    iterations: int
    work: float
    seconds: float  # set-up included
    row: dict[str, Any] = field(repr=False)  # every measure that runs.csv would have
    trace: pd.DataFrame = field(repr=False)


def _bound(
    solver: Any, parameters: dict[str, Any], stop: Stop, seed: int
) -> tuple[Callable[..., Any], Callable[..., Any]]:
    """The solver's function, and the same with its parameters."""
    if callable(solver):
        function = solver
        arguments = parameters
    else:
        given = (dict(solver) if isinstance(solver, Mapping) else {"name": solver}) | parameters
        entry = read_entry("solver", from_python(given, "solve"), Path.cwd())
        if entry.size > 1:
            raise InputError("solve makes one run; give each parameter one value, or use `run`")
        ((_, call),) = solver_calls([entry])
        function = entry.component.function
        arguments = dict(call.bound(entry.component.function, seed).keywords)
    names = inspect.signature(function).parameters
    known = {name: value for name, value in (("tolerance", stop.tolerance), ("seed", seed)) if name in names}
    return function, partial(function, **{k: v for k, v in known.items() if v is not None} | arguments)


def solve(
    problem: Any, solver: Any = "auto", stop: Any = None, *, seed: int = 0, trace: int = 10, **parameters: Any
) -> Result:
    """Run a solver (a name, "file.py:function" or a function) with its `parameters` on a built problem.

    `stop` has a config's keys. Without a tolerance or a limit on counts it asks for a residual of 1e-6, and the time
    limit is 60 s unless it gives another. f* is sought only if `gap` asks for it, or for a quadratic program, where
    the check needs to know that there is a solution. Nothing here can end a solver that never yields.
    """
    if not is_built(problem):
        raise InputError("solve needs a built problem, such as Minimise(…) or make_problem('lasso')")
    rule = updated_stop(Stop(max_seconds=60.0), None if stop is None else from_python(stop, "solve", "stop"))
    if not (rule.tolerance or rule.change or rule.max_iterations or rule.max_work):
        rule = replace(rule, residual=1e-6)
    function, bound = _bound(solver, parameters, rule, seed)
    settings = Settings(trace=Parameter(Count).convert(from_python(trace, "solve", "trace")))
    # Where a solver calls this function, the new ledger keeps the constants of the two problems apart.
    with np.errstate(all="ignore"), Ledger():
        instance = Instance(problem)
        if rule.gap or getattr(problem, "optimum", None) is not None or not missing_members(Quadratic, problem):
            settle(instance)
        if reason := hindrance(function, instance, rule):
            raise InputError(reason)
        run = Run(instance, rule, settings, lambda _: None)
        outcome = run.drive(bound)
    row = outcome.row
    size = getattr(problem, "primal_size", run.progress.point.size)
    point = instance.in_own_units(run.progress.point)
    return Result(
        x=point[:size],
        y=point[size:],
        **{name: row[name] for name in ("status", "message", "iterations", "work")},
        **{name: row.get(name, math.nan) for name in ("objective", "residual")},
        seconds=row["seconds"] + row["setup_seconds"],
        row=row,
        trace=pd.DataFrame(outcome.trace),
    )
