"""The one loop that stops, times, checks and records every solver."""

import math
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.measuring.clock import Clock
from benchmarks.measuring.instance import Instance, uncharged
from benchmarks.measuring.meter import Meter
from benchmarks.measuring.outcome import Ending, Heartbeat, Outcome, Settings, classify
from benchmarks.measuring.rounding import residual_error
from benchmarks.measuring.status import Status
from benchmarks.measuring.stop import Stop
from benchmarks.measuring.verification import judge_claim, lost_in_rounding, refutes_optimum, verify
from problems.arrays import real_array
from problems.constants import LEDGER
from problems.errors import InputError
from problems.linalg import norm
from problems.types import Vector
from solvers.contract import Iterate, NoSolution, OutOfSteps

Watch = Callable[[Heartbeat], None]
TRACED_COUNTS = ("operator_evals", "value_evals", "linear_ops", "work")
_FINAL_MEASURES = ("objective", "gap", "feasibility", "residual", "certificate", "best_certificate", "distance", "kkt")
_UNMEASURED = (Status.DIVERGED, Status.ERROR, Status.OUT_OF_MEMORY)


class Run:
    """One solver on one instance. The trace keeps `settings.trace` iterations for each factor of e in their number."""

    def __init__(self, instance: Instance, stop: Stop, settings: Settings, watch: Watch) -> None:
        self.instance, self.stop, self.density, self.watch = instance, stop, settings.trace, watch
        self.meter, self.clock, self.setup = Meter(instance, settings.audit), Clock(), Clock()
        self.point, self.state = instance.start.copy(), instance.start.copy()
        self.iterations = self.trials = 0
        self.certificate = self.best_certificate = self.step = self.change = math.nan
        self.trace: list[dict[str, float]] = []
        self._metrics_clock = Clock()

    def drive(self, solver: Callable[[Any], Any]) -> Outcome:
        LEDGER.read = {}
        self._record()
        self.watch(Heartbeat("solve", self.stop.seconds, {}))
        try:
            iterates = self.setup.timed(lambda: solver(self.meter.view))
            if not isinstance(iterates, Iterator):
                raise InputError(f"the solver returned a {type(iterates).__name__}; it must `yield` its iterates")
            ending = self._iterate(iterates)
        except NoSolution as claim:
            ending = judge_claim(self.instance, claim)
        except (Exception, SystemExit) as error:
            ending = Ending(*classify(error))
        self.watch(Heartbeat("check", self.stop.build_seconds, {}))
        return self._conclude(ending)

    def _setup_seconds(self) -> float:
        return self.setup.seconds + sum(LEDGER.read.values())

    def _iterate(self, iterates: Iterator[Any]) -> Ending:
        stop, due, beat = self.stop, 1.0, perf_counter()
        while True:
            try:
                item = self.clock.timed(iterates.__next__)
            except StopIteration as end:
                return self._after_the_last(end.value)
            if not self._accept(item):
                return Ending(
                    Status.DIVERGED, f"iteration {self.iterations} gave NaN or infinity", "try a smaller step"
                )
            left = stop.seconds - self.clock.seconds - self._setup_seconds()
            if left < 0:
                return Ending(
                    Status.TIMEOUT, f"it used up max_seconds = {stop.seconds:g}", "raise it, or loosen the tolerance"
                )
            work_left = stop.max_work - self.meter.work() if stop.max_work else math.inf
            if not work_left < 0 and self._may_be_done() and (ending := self._ending()):
                return ending
            if work_left <= 0:
                return Ending(Status.MAX_WORK, f"it used up max_work = {stop.max_work:g}", "raise it to go on")
            if self.iterations == stop.max_iterations:
                return Ending(
                    Status.MAX_ITERATIONS, f"it reached max_iterations = {self.iterations}", "raise it to go on"
                )
            if self.iterations >= due:
                due = self.iterations * (1 + 1 / self.density)
                self._record()
                if stop.residual_target and (ending := self._lost_in_rounding()):
                    return ending
            if perf_counter() - beat > 0.25:
                beat = perf_counter()
                self.watch(Heartbeat("solve", left, {"iterations": self.iterations, **self.meter.counts()}))

    def _after_the_last(self, word: object) -> Ending:
        """`word` is what the generator returned: a library's own status, if it is text."""
        if not self.iterations:
            return Ending(Status.ERROR, "the solver ended without yielding an iterate")
        self.change = 0.0
        ending = self._ending() if self.stop.tolerance and self._may_be_done() else None
        how = word if isinstance(word, str) else "the solver ended"
        return ending or Ending(
            Status.STOPPED,
            f"{how}, and no tolerance was verified at its last point",
            is_at_cap=isinstance(word, OutOfSteps),
        )

    def _lost_in_rounding(self) -> Ending | None:
        with uncharged():
            return lost_in_rounding(self.instance, self.stop, self.point, self.trace[-1]["residual"])

    def _accept(self, item: Any) -> bool:
        """Copy what the solver yielded, since it may write into it later. False if it is not finite."""
        iterate = item if isinstance(item, Iterate) else Iterate(item)
        point = iterate.point
        if getattr(point, "shape", None) != self.point.shape and not _is_list(point, self.point.size):
            raise InputError(
                f"the solver yielded a {type(point).__name__} of shape {getattr(point, 'shape', '()')}; yield an array "
                f"of shape {self.point.shape} like problem.start, or Iterate(point, certificate, step)"
            )
        if getattr(point, "dtype", None) != self.point.dtype:
            point = real_array("the point that the solver yielded", point)
        self.iterations += 1
        self.trials += iterate.trials
        self.point[:] = point
        self.certificate = math.nan if iterate.certificate is None else float(iterate.certificate)
        if self.certificate < self.best_certificate or math.isnan(self.best_certificate):
            self.best_certificate = self.certificate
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

    def _ending(self) -> Ending | None:
        stop = self.stop
        if not stop.tolerance:
            return Ending(
                Status.STOPPED,
                "the relative change is small, which proves nothing",
                "see `residual`",
                is_by_change=True,
            )
        with uncharged():
            residual = self.instance.residual(self.point) if stop.residual_target else math.nan
            if residual > stop.residual_target >= self.certificate and self._refutes(residual):
                return self._unverified(residual)
            return verify(self.instance, stop, self.point, residual)

    def _refutes(self, residual: float) -> bool:
        """A true certificate is never below the residual. The margin is for rounding."""
        if math.isnan(self.certificate) or residual <= 2 * self.certificate + 1e-10 * (1 + norm(self.point)):
            return False
        with uncharged():
            return not residual <= 2 * self.certificate + 10 * residual_error(self.instance, self.point)

    def _unverified(self, residual: float) -> Ending:
        return Ending(
            Status.UNVERIFIED,
            f"it claimed a certificate of {self.certificate:.3g}, but the residual there is {residual:.3g}",
            "a certificate must be the norm of an element of (F + C)x at the point yielded",
        )

    def _record(self) -> None:
        with uncharged():
            measures = self.instance.measures(self.point)
            if self.stop.kkt:
                measures["kkt"] = self.instance.kkt(self.point)
        counts = self.meter.counts()
        self.trace.append(
            {"iteration": self.iterations, "seconds": self.clock.seconds}
            | {name: counts[name] for name in TRACED_COUNTS}
            | measures
            | {"certificate": self.certificate, "best_certificate": self.best_certificate, "step": self.step}
            | self._traced_metrics()
        )

    def _traced_metrics(self) -> dict[str, float]:
        """A problem's metrics may be costly, or defined only near a solution. Then the trace goes without them."""
        if not hasattr(self.instance.problem, "metrics") or self._metrics_clock.seconds > 2 + self.clock.seconds:
            return {}
        self.watch(Heartbeat("check", self.stop.build_seconds, {}))
        try:
            with uncharged():
                return self._metrics_clock.timed(lambda: self.instance.metrics(self.point))
        except Exception:
            return {}
        finally:
            self.watch(Heartbeat("solve", self.stop.seconds - self.clock.seconds, {}))

    def _last_look(self, ending: Ending) -> Ending:
        """What the final point shows that the loop did not look for."""
        if self.trace[-1]["iteration"] != self.iterations:
            self._record()
        with uncharged():
            self.trace[-1]["kkt"] = self.instance.kkt(self.point)
        if ending.no_solution:
            return ending
        lost = None if ending.status == Status.CONVERGED else self._lost_in_rounding()
        if lost and (lost.status == Status.DIVERGED or ending.status != Status.STOPPED):
            return lost
        residual = self.trace[-1]["residual"]
        return self._unverified(residual) if self._refutes(residual) else ending

    def _conclude(self, ending: Ending) -> Outcome:
        instance = self.instance
        row: dict[str, Any] = {
            "iterations": self.iterations,
            "line_search_evals": self.trials,
            **self.meter.counts(),
            "seconds": self.clock.seconds,
            "cpu_seconds": self.clock.cpu_seconds,
            "setup_seconds": self._setup_seconds(),
            "optimum": instance.optimum,
            "optimum_gap": instance.optimum_gap,
            "optimum_kind": instance.optimum_kind,
            "maximised": instance.is_maximised,
        }
        if self.iterations and ending.status not in _UNMEASURED:
            ending = self._last_look(ending)
        row |= {
            "stopped_on_change": ending.is_by_change,
            "no_solution": ending.no_solution,
            "stopped_at_cap": ending.is_at_cap,
        }
        notes = [ending.message]
        if instance.defect and ending.status not in (
            Status.ERROR,
            Status.OUT_OF_MEMORY,
            Status.UNAVAILABLE,
            Status.UNSUPPORTED,
        ):
            # No limit or step would help, so the advice gives way to the cause.
            notes = [ending.cause, instance.defect]
        if instance.optimum_kind == "uncertified":
            notes.append("f* is uncertified: it is the best value of a long run")
        if instance.doubt:
            notes.append(f"there is no f*: {instance.doubt}")
        if self.iterations and ending.status not in _UNMEASURED:
            self.watch(Heartbeat("check", self.stop.build_seconds, {}))
            metrics = instance.metrics(self.point)
            self.trace[-1] |= metrics
            row |= {name: self.trace[-1][name] for name in _FINAL_MEASURES} | metrics
            if self.stop.certificate and math.isnan(self.certificate):
                notes.append("it has no certificate, so it was held to the residual")
        is_verified = ending.status == Status.CONVERGED
        if is_verified and instance.optimum_kind == "published":
            if (share := row["gap"] / (1 + abs(instance.optimum))) > max(1e-4, 100 * (self.stop.tolerance or 0)):
                notes.append(f"it meets the tolerance, but its objective is a relative {share:.1e} from the published")
        elif is_verified and refutes_optimum(instance, self.point, row["objective"], row["feasibility"]):
            row["below_optimum"] = instance.beyond_optimum(row["objective"])
            notes.append(f"f* is wrong: this verified point lies {row['below_optimum']:.3g} below it")
        names = dict.fromkeys(name for point in self.trace for name in point) if self.iterations else {}
        trace = {name: [point.get(name, math.nan) for point in self.trace] for name in names}
        return Outcome({"status": ending.status.value, "message": "; ".join(filter(None, notes)), **row}, trace)


def _is_list(point: Vector | list[float], size: int) -> bool:
    return isinstance(point, list) and len(point) == size and np.ndim(point) == 1
