"""What a worker does with a cell: build the instance or reuse it, warm the solver up, and run it."""

import math
import random
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from benchmarks.cell import Call, Cell, Outcome, failure
from benchmarks.components import mismatch
from benchmarks.driver import Run, Watch, classify
from benchmarks.instance import Instance
from benchmarks.optimum import CERTIFIED, certified_optimum
from benchmarks.stop import Stop
from problems.data.sources import Source

WARM_UP_ITERATIONS = 3


def bound(function: Callable[..., Any], call: Call, seed: int) -> Callable[..., Any]:
    """The function with its parameters, its data and its seed."""
    arguments = {key: value.read() if isinstance(value, Source) else value for key, value in call.arguments.items()}
    return partial(function, **arguments | ({"seed": seed} if call.takes_seed else {}))


def _seed_globals(seed: int) -> None:
    """So that a plug-in which draws from the global generators is repeatable too."""
    random.seed(seed)
    np.random.seed(seed)


class Executor:
    def __init__(self) -> None:
        self._instance: Instance | None = None
        self._instance_id = ""
        self._warm: set[tuple[str, ...]] = set()

    def execute(self, cell: Cell, watch: Watch) -> Outcome:
        try:
            with np.errstate(all="ignore"), cell.problem.code.loaded() as builder:
                instance = self._build(builder, cell)
                with cell.solver.code.loaded() as solver:
                    if reason := mismatch(solver, instance.problem):
                        return failure("unsupported", reason)
                    if cell.stop.gap and math.isnan(instance.optimum):
                        reason = f"`gap` needs an optimal value, and none is known to {CERTIFIED:g}; use `residual`"
                        return failure("unsupported", reason)
                    return self._solve(instance, solver, cell, watch)
        except (Exception, SystemExit) as error:
            return failure(*classify(error))

    def _build(self, builder: Callable[..., Any], cell: Cell) -> Instance:
        if self._instance is None or self._instance_id != cell.instance_id:
            self._instance = None  # freed before the next is built
            _seed_globals(cell.seed)
            instance = Instance(bound(builder, cell.problem, cell.seed)())
            instance.optimum, instance.optimum_gap = certified_optimum(instance)
            self._instance, self._instance_id = instance, cell.instance_id
        return self._instance

    def _solve(self, instance: Instance, function: Callable[..., Any], cell: Cell, watch: Watch) -> Outcome:
        solver, stop, settings = bound(function, cell.solver, cell.seed), cell.stop, cell.settings

        def attempt(rule: Stop) -> tuple[Outcome, Run]:
            _seed_globals(cell.seed)
            run = Run(instance, rule, settings, watch)
            return run.drive(solver), run

        pair = cell.solver.code.fingerprint, cell.solver.identity, cell.problem.code.fingerprint
        if pair not in self._warm and not getattr(function, "one_shot", False):
            self._warm.add(pair)
            outcome, _ = attempt(
                replace(stop, max_iterations=min(stop.max_iterations or WARM_UP_ITERATIONS, WARM_UP_ITERATIONS))
            )
            if outcome.row["status"] in ("error", "out_of_memory"):
                return outcome
        outcome, run = attempt(stop)
        rows = [outcome.row]
        while len(rows) < settings.repeats and rows[-1]["status"] in ("converged", "stopped", "max_iterations"):
            rows.append(attempt(stop)[0].row)
        if rows[-1]["status"] != rows[0]["status"]:
            return Outcome(
                rows[-1] | {"message": f"repeat {len(rows)} ended otherwise than the first. {rows[-1]['message']}"}
            )
        seconds = [row["seconds"] for row in rows]
        outcome.row |= {
            key: statistics.median(row[key] for row in rows) for key in ("seconds", "cpu_seconds", "setup_seconds")
        }
        outcome.row |= {"seconds_min": min(seconds), "seconds_max": max(seconds)}
        if settings.audit:
            outcome.row["written_inputs"] = run.meter.written_inputs()
        outcome.solution = run.point.tolist() if settings.keep_solutions and "residual" in outcome.row else None
        return outcome
