"""The one loop that stops, times, checks and records every solver."""

import math
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.cell import Outcome, Settings
from benchmarks.clock import Clock
from benchmarks.code import describe
from benchmarks.instance import Instance, uncharged
from benchmarks.meter import Meter
from benchmarks.stop import SMALL_CHANGE, Stop
from problems.constants import LEDGER
from problems.errors import InputError, UnavailableError, UnsupportedError
from problems.linalg import norm
from problems.types import Vector
from solvers.contract import Iterate, SolverStopped

# Tells the watchdog the phase, the seconds that may pass before the next call, and the results so far.
Watch = Callable[[str, float, dict[str, Any]], None]
TRACED_COUNTS = ("operator_evals", "value_evals", "linear_ops", "work")
_END: Any = object()


def classify(error: BaseException) -> tuple[str, str]:
    """The status and the message that an exception stands for."""
    statuses: dict[type, str] = {
        UnavailableError: "unavailable",
        UnsupportedError: "unsupported",
        SolverStopped: "stopped",
        MemoryError: "out_of_memory",
        FloatingPointError: "diverged",
        OverflowError: "diverged",
    }
    return next((status for kind, status in statuses.items() if isinstance(error, kind)), "error"), describe(error)


class Run:
    """One solver on one instance. The trace keeps `settings.trace` iterations for each factor of e in their number."""

    def __init__(self, instance: Instance, stop: Stop, settings: Settings, watch: Watch) -> None:
        self.instance, self.stop, self.density, self.watch = instance, stop, settings.trace, watch
        self.meter, self.clock, self.setup = Meter(instance, settings.audit), Clock(), Clock()
        self.point, self.state = instance.start.copy(), instance.start.copy()
        self.iterations = self.trials = 0
        self.certificate = self.step = self.change = math.nan
        self.trace: list[dict[str, float]] = []

    def drive(self, solver: Callable[[Any], Any]) -> Outcome:
        LEDGER.read = {}
        self._record()
        self.watch("solve", self.stop.seconds, {})
        try:
            iterates = self.setup.timed(lambda: solver(self.meter.view))
            if not isinstance(iterates, Iterator):
                raise InputError(f"the solver returned a {type(iterates).__name__}; it must `yield` its iterates")
            status, message = self._iterate(iterates)
        except (Exception, SystemExit) as error:
            status, message = classify(error)
        self.watch("check", self.stop.build_seconds, {})
        return self._conclude(status, message)

    def _setup_seconds(self) -> float:
        return self.setup.seconds + sum(LEDGER.read.values())

    def _iterate(self, iterates: Iterator[Any]) -> tuple[str, str]:
        stop, due, beat = self.stop, 1.0, perf_counter()
        while (item := self.clock.timed(lambda: next(iterates, _END))) is not _END:
            if not self._accept(item):
                return "diverged", f"iteration {self.iterations} gave NaN or infinity; try a smaller step"
            left = stop.seconds - self.clock.seconds - self._setup_seconds()
            if left < 0:
                return "timeout", f"it used up max_seconds = {stop.seconds:g}; raise it, or loosen the tolerance"
            if self._may_be_done():
                with uncharged():
                    if ending := self._ending():
                        return ending
            if self.iterations == stop.max_iterations:
                return "max_iterations", f"it reached max_iterations = {self.iterations}; raise it to go on"
            if self.iterations >= due:
                due = self.iterations * (1 + 1 / self.density)
                self._record()
            if perf_counter() - beat > 0.25:
                beat = perf_counter()
                self.watch("solve", left, {"iterations": self.iterations, **self.meter.counts()})
        if not self.iterations:
            return "error", "the solver ended without yielding an iterate"
        self.change = 0.0
        with uncharged():
            ending = self._ending() if stop.tolerance and self._may_be_done() else None
        return ending or ("stopped", "the solver ended, and no tolerance was verified at its last point")

    def _accept(self, item: Any) -> bool:
        """Copy what the solver yielded, since it may write into it later. False if it is not finite."""
        iterate = item if isinstance(item, Iterate) else Iterate(item)
        point = iterate.point
        if getattr(point, "shape", None) != self.point.shape and not _is_list(point, self.point.size):
            raise InputError(
                f"the solver yielded a {type(point).__name__} of shape {getattr(point, 'shape', '()')}; yield an array "
                f"of shape {self.point.shape} like problem.start, or Iterate(point, certificate, step)"
            )
        self.iterations += 1
        self.trials += iterate.trials
        self.point[:] = point
        self.certificate = math.nan if iterate.certificate is None else float(iterate.certificate)
        self.step = math.nan if iterate.step is None else float(iterate.step)
        if self.stop.change:
            state = self.point if iterate.state is None else iterate.state
            moved, size = norm(state - self.state), norm(self.state)
            self.change = moved / size if size else math.inf if moved else 0.0
            self.state[:] = state
        return math.isfinite(self.point.dot(self.point)) and (
            iterate.certificate is None or math.isfinite(self.certificate)
        )

    def _may_be_done(self) -> bool:
        """The tests that cost nothing. A missing certificate is NaN, and passes."""
        stop = self.stop
        if (stop.certificate and self.certificate > stop.certificate) or (stop.change and self.change > stop.change):
            return False
        return bool(stop.tolerance or stop.change)

    def _ending(self) -> tuple[str, str] | None:
        stop, instance, point = self.stop, self.instance, self.point
        if not stop.tolerance:
            return "stopped", SMALL_CHANGE
        if target := min(filter(None, (stop.residual, stop.certificate)), default=None):
            residual = instance.residual(point)
            if not residual <= target:
                is_claimed = self.certificate <= target and self._refutes(residual)
                return self._unverified(residual) if is_claimed else None
        if stop.gap and not instance.gap(point) <= stop.gap:
            return None
        if stop.feasibility and not instance.feasibility(point) <= stop.feasibility:
            return None
        return "converged", ""

    def _refutes(self, residual: float) -> bool:
        """A true certificate is never below the residual. The margin is for rounding."""
        return not (math.isnan(self.certificate) or residual <= 2 * self.certificate + 1e-10 * (1 + norm(self.point)))

    def _unverified(self, residual: float) -> tuple[str, str]:
        return "unverified", (
            f"it claimed a certificate of {self.certificate:.3g}, but the residual there is {residual:.3g}; "
            "a certificate must be the norm of an element of (F + C)x at the point yielded"
        )

    def _record(self) -> None:
        with uncharged():
            measures = self.instance.measures(self.point)
        counts = self.meter.counts()
        self.trace.append(
            {"iteration": self.iterations, "seconds": self.clock.seconds}
            | {name: counts[name] for name in TRACED_COUNTS}
            | measures
            | {"certificate": self.certificate, "step": self.step}
        )

    def _conclude(self, status: str, message: str) -> Outcome:
        row: dict[str, Any] = {
            "iterations": self.iterations,
            "line_search_evals": self.trials,
            **self.meter.counts(),
            "seconds": self.clock.seconds,
            "cpu_seconds": self.clock.cpu_seconds,
            "setup_seconds": self._setup_seconds(),
            "optimum": self.instance.optimum,
            "optimum_gap": self.instance.optimum_gap,
        }
        is_measured = self.iterations > 0 and status not in ("diverged", "error", "out_of_memory")
        if is_measured:
            if self.trace[-1]["iteration"] != self.iterations:
                self._record()
            last = self.trace[-1]
            row |= {
                name: last[name] for name in ("objective", "gap", "feasibility", "residual", "certificate", "distance")
            }
            row |= self.instance.metrics(self.point)
            if self._refutes(last["residual"]):
                status, message = self._unverified(last["residual"])
        if self.stop.certificate and is_measured and math.isnan(self.certificate):
            message = "; ".join(filter(None, [message, "it has no certificate, so it was held to the residual"]))
        trace = {name: [point[name] for point in self.trace] for name in self.trace[0]} if self.iterations else {}
        return Outcome({"status": status, "message": message, **row}, trace)


def _is_list(point: Vector | list[float], size: int) -> bool:
    return isinstance(point, list) and len(point) == size and np.ndim(point) == 1
