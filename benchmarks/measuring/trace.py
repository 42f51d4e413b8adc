"""The rows of traces.csv for one run."""

import math

from benchmarks.measuring.clock import Clock
from benchmarks.measuring.instance import Instance
from benchmarks.measuring.outcome import Heartbeat, Watch
from benchmarks.measuring.progress import Progress
from benchmarks.measuring.stop import Stop
from problems.ledger import Ledger
from problems.types import Vector

TRACED_COUNTS = ("operator_evals", "value_evals", "linear_ops", "work")
METRICS_ALLOWANCE = 2.0  # the seconds by which a problem's own metrics may take longer than the solver


class Trace:
    """Measures the iterates that are recorded.

    Args:
        instance: The problem.
        stop: The stopping rule, which says whether `kkt` is wanted and how long a check may take.
        watch: Takes the heartbeats for the watchdog.
    """

    def __init__(self, instance: Instance, stop: Stop, watch: Watch) -> None:
        self.rows: list[dict[str, float]] = []
        self._instance = instance
        self._stop = stop
        self._watch = watch
        self._metrics_clock = Clock(Ledger())

    def record(self, progress: Progress, seconds: float, counts: dict[str, float]) -> None:
        """Add a row for the latest iterate of `progress`, which took these `seconds` and `counts` to reach."""
        measures = self._instance.measures(progress.point)
        if self._stop.kkt:
            measures["kkt"] = self._instance.kkt(progress.point)
        self.rows.append(
            {"iteration": progress.iterations, "seconds": seconds}
            | {name: counts[name] for name in TRACED_COUNTS}
            | measures
            | {name: getattr(progress, name) for name in ("certificate", "best_certificate", "step")}
            | self._metrics(progress.point, seconds)
        )

    def _metrics(self, point: Vector, seconds: float) -> dict[str, float]:
        """Return the problem's metrics. They may be costly, or defined only near a solution, and are then left out."""
        if "metrics" not in self._instance.names or self._metrics_clock.seconds > METRICS_ALLOWANCE + seconds:
            return {}
        self._watch(Heartbeat("check", self._stop.build_seconds, {}))
        try:
            with self._metrics_clock:
                return self._instance.metrics(point)
        except Exception:
            return {}
        finally:
            self._watch(Heartbeat("solve", self._stop.seconds - seconds, {}))


def by_column(rows: list[dict[str, float]], is_work_known: bool) -> dict[str, list[float]]:
    """Return the `rows` of a trace by column. Unless `is_work_known` at the end, the earlier work is left empty too."""
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name, math.nan) for row in rows] for name in names}
    return columns if is_work_known else columns | {"work": [math.nan] * len(rows)}
