"""How often the harness looks at the iterates of a solver that samples."""

from typing import NamedTuple

from benchmarks.measuring.metering.tally import Tally


class Horizon(NamedTuple):
    """Nothing is due before this rough `work`, these `iterations` or this `time` on `perf_counter`."""

    work: float = 0.0
    iterations: float = 0.0
    time: float = 0.0


class Pace:
    """Makes something due once in each `interval` of work. For a solver that has drawn no sample, it is always due.

    A check costs a whole evaluation of F, so one after every sample would cost far more than the solver itself.

    Attributes:
        work: The rough work at which it is next due.
        iterations: The iterations at which it is due in any case, for a solver that goes on without the oracles.
    """

    def __init__(self, tally: Tally, samples: int, interval: float) -> None:
        self._tally = tally
        self._samples = samples
        self._interval = interval
        self._begin()

    def _begin(self) -> None:
        self.work = self._tally.rough_work + self._interval
        self.iterations = self._tally.iterations + self._interval * self._samples

    def is_due(self) -> bool:
        """Tell whether it is due at the latest iterate. If so, the next interval begins."""
        tally = self._tally
        if not tally.has_sampled:
            return True
        if tally.rough_work < self.work and tally.iterations < self.iterations:
            return False
        self._begin()
        return True
