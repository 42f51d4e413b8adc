"""What the terminal shows while cells run: a bar with the running cells below it, or plain lines for a log."""

import math
import sys
import textwrap
from collections.abc import Iterable, Sequence
from time import monotonic

from rich.console import Console, RenderableType
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeElapsedColumn
from rich.text import Text

from benchmarks.measuring.outcome import Outcome
from benchmarks.running.forecast import Forecast
from benchmarks.running.supervisor import Activity
from benchmarks.study.cell import Cell

PROGRESS_LINES = 50  # about how many finished cells get a line in a log
MOST_RUNNING = 8  # lines below the bar
# In a log, a running cell gets a line after this long, and again after twice as long, up to the longest pause.
FIRST_LINE_SECONDS = 2.0
LONGEST_PAUSE_SECONDS = 60.0
FORECAST_SECONDS = 20.0  # the shortest pause between two lines of a log that say how much is left
WIDTH = 98  # of those lines, after their indent
_WAIT = "the wait for a worker"
_DOING = {"start": "starting a worker", "build": "preparing", "solve": "solving", "check": "checking"}


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _line(activity: Activity) -> str:
    """Describe a running cell. Its figures come first, so that a narrow terminal cuts only the names."""
    state = _DOING[activity.phase]
    if not math.isnan(activity.residual):
        state = f"iteration {activity.iterations}, residual {activity.residual:.2e}"
    cell = activity.cell
    return f"  {monotonic() - activity.began:.0f} s, {state}: {cell.solver.label} on {cell.problem.label}"


class _Bar(Progress):
    lines: Sequence[str] = ()

    def get_renderables(self) -> Iterable[RenderableType]:
        yield from super().get_renderables()
        yield from (Text(line, no_wrap=True, overflow="ellipsis") for line in self.lines)


class Display:
    """Shows the progress through `total` cells, while it is open.

    Args:
        title: The name of the study.
        total: The number of cells to run.
        is_quiet: Whether to show nothing.
        is_brief: Whether to leave the finished cells out of a log.
        has_bar: Whether the terminal is free for a bar.
        forecast: It says how much time is left. A log then has that, in place of a line for each running cell.
    """

    def __init__(
        self, title: str, total: int, is_quiet: bool, is_brief: bool, has_bar: bool, forecast: Forecast | None = None
    ) -> None:
        has_bar = has_bar and not is_quiet and sys.stderr.isatty()
        columns = [TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn()]
        columns.append(TextColumn("{task.fields[left]}") if forecast else TimeElapsedColumn())
        self._bar = _Bar(
            *columns, console=Console(stderr=True, quiet=not has_bar), disable=not has_bar, refresh_per_second=2
        )
        self._task = self._bar.add_task(title, total=total, left="")
        self._is_log = not (has_bar or is_quiet)
        self._is_brief = is_brief
        self._total = total
        self._count = 0
        self._next_line: dict[str, float] = {}  # the seconds into its run at which a cell is due
        self._forecast = forecast
        self._began = monotonic()
        self._next_forecast = self._began

    def __enter__(self) -> "Display":
        self._bar.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._bar.lines = ()
        self._bar.stop()

    def show_running(self, activities: Sequence[Activity], waited: float = 0.0) -> None:
        """Show the running cells, or for how many seconds the cluster has `waited` without a worker."""
        self._bar.lines = [_line(activity) for activity in activities[:MOST_RUNNING]]
        if waited:
            self._show_wait(waited)
            return
        self._next_line.pop(_WAIT, None)
        if self._forecast:
            self._show_left(self._forecast.words(activities), activities)
            return
        for activity in activities if self._is_log else ():
            seconds = monotonic() - activity.began
            if activity.phase != "start" and seconds > self._next_line.get(activity.cell.run, FIRST_LINE_SECONDS):
                self._next_line[activity.cell.run] = seconds + min(seconds, LONGEST_PAUSE_SECONDS)
                say(_line(activity))

    def _show_wait(self, seconds: float) -> None:
        line = f"  {seconds:.0f} s, waiting for a worker of the cluster; cells left: {self._total - self._count}"
        self._bar.lines = [line]
        if self._is_log and seconds > self._next_line.get(_WAIT, FIRST_LINE_SECONDS):
            self._next_line[_WAIT] = 2 * seconds  # a queue may take days
            say(line)

    def _show_left(self, left: str, activities: Sequence[Activity]) -> None:
        self._bar.update(self._task, left=left)
        if self._is_log and monotonic() >= self._next_forecast:
            # The pauses grow, so that a run of many hours leaves a log that can be read.
            self._next_forecast = monotonic() + max(FORECAST_SECONDS, (monotonic() - self._began) / PROGRESS_LINES)
            now = "".join(f"; {one.cell.solver.label} on {one.cell.problem.label}" for one in activities[:1])
            say("  " + textwrap.shorten(f"[{self._count}/{self._total}] {left}{now}", WIDTH, placeholder=" …"))

    def show_finished(self, cell: Cell, outcome: Outcome) -> None:
        self._bar.advance(self._task)
        self._count += 1
        if self._is_log and not self._is_brief and self._count % max(self._total // PROGRESS_LINES, 1) == 0:
            say(f"  [{self._count}/{self._total}] {cell.solver.label} on {cell.problem.label}: {outcome.row['status']}")
