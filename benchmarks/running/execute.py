"""What a worker does with a cell: build the instance or reuse it, warm the solver up, and run it."""

import contextlib
import math
import random
import statistics
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numba.core import event

from benchmarks.measuring.checking.measures import needs_optimum, undefined_tolerances
from benchmarks.measuring.compatibility import mismatch
from benchmarks.measuring.driver import Run
from benchmarks.measuring.images import encoded_images
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.optimum.search import CERTIFIED
from benchmarks.measuring.optimum.settling import settle
from benchmarks.measuring.outcome import Outcome, Watch, ending_of, failure
from benchmarks.measuring.status import REPEATABLE, Status
from benchmarks.measuring.stop import Stop
from benchmarks.running.compile_watch import CompileAwareWatch
from benchmarks.study.cell import Cell
from solvers.external.calling import peer

WARM_UP_ITERATIONS = 3


def _seed_globals(seed: int) -> None:
    """Seed the global generators, so that a plug-in which draws from them is repeatable too."""
    random.seed(seed)
    np.random.seed(seed)


def why_unsupported(solver: Callable[..., Any], instance: Instance, stop: Stop) -> str | None:
    """Say why the solver cannot run on this instance under this stopping rule, or return None."""
    for name, needed in undefined_tolerances(stop, instance.structures):
        return f"`{name}` is defined for {needed}s only; use `residual`"
    if stop.relative_residual and not instance.start_residual < math.inf:
        return f"the residual at the start is {instance.start_residual:g}, so none is relative to it; use `residual`"
    if stop.gap and instance.optimum_kind in ("uncertified", "") and not mismatch(solver, instance.problem):
        reason = instance.defect or instance.concavity or instance.warning or f"none is known to {CERTIFIED:g}; use `residual`"
        return f"`gap` needs an optimal value, and {reason}"
    return mismatch(solver, instance.problem)


class Executor:
    """Runs cells one after another, and keeps the last instance for the next cell.

    Attributes:
        error: The exception that ended the last cell. It is kept only if the executor `is_debugged`.
    """

    def __init__(self, is_debugged: bool = False) -> None:
        self.error: BaseException | None = None
        self._is_debugged = is_debugged
        self._instance: Instance | None = None
        self._built_for = "", False
        self._warm: set[tuple[str, ...]] = set()

    def execute(self, cell: Cell, watch: Watch) -> Outcome:
        self.error = None
        try:
            with np.errstate(all="ignore"), cell.problem.code.loaded() as builder:
                instance = self._build(builder, cell)
                with cell.solver.code.loaded() as solver:
                    if reason := why_unsupported(solver, instance, cell.stop):
                        return failure(Status.UNSUPPORTED, reason)
                    listener = CompileAwareWatch(watch, cell.stop.build_seconds)
                    with event.install_listener("numba:compiler_lock", listener):
                        return self._solve(instance, solver, cell, listener)
        except (Exception, SystemExit) as error:
            self._keep(error)
            ending = ending_of(error)
            return failure(ending.status, ending.message, traceback=ending.traceback)

    def _keep(self, error: BaseException) -> None:
        if self._is_debugged:  # otherwise its frames would only hold memory
            self.error = error

    def _build(self, builder: Callable[..., Any], cell: Cell) -> Instance:
        seeks_optimum = cell.settings.seek_optimum or needs_optimum(cell.stop)
        wanted = cell.instance_id, seeks_optimum
        if self._instance is None or self._instance.is_exposed or self._built_for != wanted:
            self._instance = None  # freed before the next is built
            _seed_globals(cell.problem.own_seed(cell.seed))
            self._instance = Instance(cell.problem.bound(builder, cell.seed)())
            self._built_for = wanted
        settle(self._instance, cell.stop.search_seconds, seeks_optimum)
        return self._instance

    def _solve(self, instance: Instance, function: Callable[..., Any], cell: Cell, watch: Watch) -> Outcome:
        solver = cell.solver.bound(function, cell.seed)
        stop = instance.absolute(cell.stop)
        settings = cell.settings
        if cell.solver.awaits_tolerance and stop.tolerance:
            solver = partial(solver, tolerance=settings.perturbation.units * stop.tolerance)

        def attempt(rule: Stop) -> tuple[Outcome, Run]:
            _seed_globals(cell.seed)
            run = Run(instance, rule, settings, watch, self._keep)
            return run.drive(solver), run

        if library := cell.solver.code.declaration.library:
            peer(library)
        pair = cell.solver.code.fingerprint, cell.solver.identity, cell.problem.code.fingerprint
        if pair not in self._warm and not (cell.solver.code.declaration.is_one_shot or self._is_debugged):
            self._warm.add(pair)
            outcome, _ = attempt(
                replace(stop, max_iterations=min(stop.max_iterations or WARM_UP_ITERATIONS, WARM_UP_ITERATIONS))
            )
            if outcome.row["status"] in (Status.ERROR, Status.OUT_OF_MEMORY):
                return outcome
        outcome, run = attempt(stop)
        rows = [outcome.row]
        while len(rows) < settings.repeats and rows[-1]["status"] in REPEATABLE:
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
        if settings.keep_solutions and "residual" in outcome.row:
            outcome.solution = instance.in_own_units(run.progress.point).tolist()
        if "residual" in outcome.row and callable(getattr(instance.problem, "images", None)):
            outcome.images = encoded_images(instance.call("images", run.progress.point))
            with contextlib.suppress(Exception):  # they may be defined only near a solution
                at_start = encoded_images(instance.call("images", instance.start))
                outcome.fixed_images = [name for name, file in at_start.items() if outcome.images.get(name) == file]
        return outcome
