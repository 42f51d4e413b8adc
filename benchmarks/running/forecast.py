"""How long cells will take, judged by the times of a stored run."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from time import monotonic
from typing import Any

import pandas as pd

from benchmarks.measuring.outcome import Outcome
from benchmarks.running.supervisor import Activity
from benchmarks.study.cell import Cell

OVERHEAD_SECONDS = 0.4  # of each cell, for its share of building, compiling, checking and drawing
TRUSTED_SECONDS = 30.0  # the stored pace weighs as much as this much time on our own machine
LONG_SECONDS = 60.0  # no other cell waits for one that takes longer than this
MINUTE = 60
LONGEST_IN_MINUTES = 120


class Forecast:
    """Knows which cells are left, and how this machine's pace compares with that of the `stored` runs.

    Args:
        stored: The rows of a runs.csv.
        planned: The columns of the cells that are to run.
        jobs: How many run at once, or None if that is not known.
        urgent: The ids of the cells that somebody waits for.
    """

    def __init__(
        self, stored: pd.DataFrame, planned: Iterable[Mapping[str, Any]], jobs: int | None, urgent: Collection[str] = ()
    ) -> None:
        stored = stored.dropna(subset="seconds")
        stored = stored.assign(seconds=stored["seconds"].clip(upper=stored["cpu_seconds"]))  # without any wait
        self._urgent = urgent
        self._by_run = dict(zip(stored["run"], stored["seconds"], strict=True))
        self._by_solver = stored.groupby(["instance", "group"])["seconds"].mean().to_dict()
        self._by_instance = stored.groupby("instance")["seconds"].max().to_dict()
        distinct = {columns["run"]: columns for columns in planned}
        self._left = sum(map(self._expected, distinct.values()))
        self._jobs = jobs
        self._expected_so_far = TRUSTED_SECONDS
        self._taken_so_far = TRUSTED_SECONDS

    def _expected(self, columns: Mapping[str, Any]) -> float:
        """Return the stored time of the cell, or else that of its solver there, or else the instance's longest."""
        like = self._by_solver.get(
            (columns["instance"], columns["group"]), self._by_instance.get(columns["instance"], 0)
        )
        seconds = min(self._by_run.get(columns["run"], like), columns.get("stop.max_seconds", math.inf))
        return float(seconds) + OVERHEAD_SECONDS

    def is_long(self, cell: Cell) -> bool:
        return self._expected(cell.columns()) > LONG_SECONDS

    def in_order(self, cells: Sequence[Cell]) -> list[Cell]:
        """Put the longest cell first, since it decides when all have ended. Then come the urgent and the longer."""
        ordered = sorted(cells, key=lambda cell: -self._expected(cell.columns()))
        return ordered[:1] + sorted(ordered[1:], key=lambda cell: cell.run not in self._urgent)

    def finish(self, cell: Cell, outcome: Outcome) -> None:
        expected = self._expected(cell.columns())
        self._left -= expected
        if outcome.row.get("seconds", math.nan) >= 0:
            self._expected_so_far += expected
            self._taken_so_far += outcome.row["seconds"] + OVERHEAD_SECONDS

    def seconds_left(self, running: Sequence[Activity]) -> float:
        """Return the time that all the cells which are left will take, one after another."""
        pace = self._taken_so_far / self._expected_so_far
        spent = sum(min(monotonic() - one.began, pace * self._expected(one.cell.columns())) for one in running)
        return max(pace * self._left - spent, 0.0)

    def words(self, running: Sequence[Activity]) -> str:
        minutes = math.ceil(self.seconds_left(running) / (self._jobs or 1) / MINUTE) or 1
        time = f"{minutes} min" if minutes <= LONGEST_IN_MINUTES else f"{minutes / MINUTE:.0f} h"
        return f"about {time} left in all" if self._jobs else f"about {time} of work left for the cluster"
