"""The rows of traces.csv for one run."""

import math

from benchmarks.measuring.checking.measures import MEASURES
from benchmarks.measuring.columns import REPORTED, TRACED_COUNTS
from benchmarks.measuring.metering.clock import Clock
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.outcome import Heartbeat, Watch
from benchmarks.measuring.progress import Progress
from benchmarks.measuring.stop import Stop
from problems.ledger import Ledger
from problems.types import Vector

METRICS_ALLOWANCE = 2.0  # the seconds by which a problem's own metrics may take longer than the solver


class Trace:
    """Measures the iterates that are recorded.

    Args:
        instance: The problem.
        stop: The stopping rule, which says which costly measures are wanted and how long a check may take.
        watch: Takes the heartbeats for the watchdog.
    """

    def __init__(self, instance: Instance, stop: Stop, watch: Watch) -> None:
        self.rows: list[dict[str, float]] = []
        self._instance = instance
        self._stop = stop
        self._watch = watch
        self._traced = [
            name
            for name, one in MEASURES.items()
            if one.taken == "always" or (one.taken == "last" and name in stop.targets)
        ]
        self._metrics_clock = Clock(Ledger())

    def record(self, progress: Progress, seconds: float, counts: dict[str, float]) -> None:
        """Add a row for the latest iterate of `progress`, which took these `seconds` and `counts` to reach."""
        self.rows.append(
            {"iteration": progress.iterations, "seconds": seconds}
            | {name: counts[name] for name in TRACED_COUNTS}
            | {name: MEASURES[name].value(self._instance, progress.point) for name in self._traced}
            | {name: getattr(progress, name) for name in REPORTED}
            | self._metrics(progress.point, seconds)
        )

    def complete(self, point: Vector) -> None:
        """Add the costly measures to the last row, which is that of this `point`."""
        for name, one in MEASURES.items():
            if name not in self._traced and (one.taken == "last" or name in self._stop.targets):
                self.rows[-1][name] = one.value(self._instance, point)
            self.rows[-1].setdefault(name, math.nan)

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
