"""The page of a reproduction while its cells run."""

import math
from collections.abc import Sequence
from time import monotonic

from benchmarks.commands.report import publish_reproduction
from benchmarks.papers.declaration import Paper
from benchmarks.results.cells import so_far
from benchmarks.results.folder import Folder
from benchmarks.results.loading import load_results
from benchmarks.running.display import say

PAUSE_SECONDS = 30.0  # between two looks at the finished cells, so that drawing hardly disturbs their times


class LivePage:
    """It shows the reference run at first. This run's cells of the headline experiments take their places there."""

    def __init__(self, folder: Folder, papers: Sequence[Paper], is_quiet: bool) -> None:
        self._folder = folder
        self._papers = papers
        self._is_quiet = is_quiet
        self._names = [one.name for paper in papers for one in paper.experiments if one.is_headline]
        self._shown: dict[str, float] | None = None
        self._next_look = -math.inf

    def _finished_cells(self, name: str) -> float:
        """Count an experiment's finished cells. They are infinitely many once it is complete."""
        state = so_far(self._folder / name)
        return math.inf if state is None else len(state.finished)

    def refresh(self) -> None:
        """Draw the page if there is none, or if cells have arrived. Call this only once the cells are listed."""
        if monotonic() < self._next_look:
            return
        counts = {name: self._finished_cells(name) for name in self._names}
        if counts != self._shown:
            studies = {name: load_results(self._folder / name) for name, count in counts.items() if count}
            page = publish_reproduction(self._folder, self._papers, studies, {}, is_going=True).page
            if self._shown is None and not self._is_quiet:
                say(f"The page is ready, with the values of the reference run until yours arrive. Open {page}")
        self._shown = counts
        self._next_look = monotonic() + PAUSE_SECONDS
