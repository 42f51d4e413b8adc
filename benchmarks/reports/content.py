"""The pieces that a report is made of, and the data that it is drawn from."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from benchmarks.analysis.cases import times_compare
from benchmarks.analysis.noise import Noise, clock_noise, clock_notes
from benchmarks.analysis.rows import instance_seeds, where
from benchmarks.measuring.status import Status
from benchmarks.reports.charts import Figure
from benchmarks.study.components import plugin_name
from benchmarks.study.own_paper import OwnPaper
from problems.types import Vector

Heading = str | tuple[str, str]  # a pair puts the column under a spanning title


class Caution(str):
    """A note that the page never folds away: a comparison is unequal, a setting is assumed, or data are missing."""


class Omission(Caution):
    """A caution that counts the rows or panels of a paper that were not run."""


@dataclass
class Table:
    """A table of a report. Every cell is plain text."""

    name: str
    title: str
    header: Sequence[Heading]
    rows: list[list[str]]
    notes: list[str] = field(default_factory=list)
    text_columns: int = 1  # how many columns, from the left, are aligned left
    has_times: bool = False
    # On the page, verdicts are coloured, and a folded table opens on a click. Both let their text wrap.
    look: Literal["plain", "verdicts", "folded"] = "plain"
    bold: set[tuple[int, int]] = field(default_factory=set)  # rows and columns
    stored: set[tuple[int, int]] = field(default_factory=set)  # the cells from the reference run, in italics
    key_columns: int = 0  # how many columns, from the left, name a row, if those are not the text columns
    own_rows: set[int] = field(default_factory=set)  # those of the user's solvers, which the page marks
    first_rows: int = 100  # how many the page shows until the reader asks for more
    added_from: int | None = None  # in a paper's table, the first of the columns that the paper does not have
    writes_notes: bool = True  # in its files; the page always has them
    tracebacks: dict[str, str] = field(default_factory=dict)  # by their titles; the page has them below the table

    @property
    def written_notes(self) -> list[str]:
        return self.notes if self.writes_notes else []

    @property
    def headings(self) -> list[tuple[str, str]]:
        return [heading if isinstance(heading, tuple) else ("", heading) for heading in self.header]


@dataclass
class Picture:
    name: str
    title: str
    figure: Figure
    notes: list[str] = field(default_factory=list)
    is_on_page: bool = True  # or else the page only links to its files


class Explorer(NamedTuple):
    """The page's large plot, which has no files."""

    content: dict[str, Any]
    notes: list[str]


Item = Table | Picture


@dataclass
class Data:
    runs: pd.DataFrame
    traces: pd.DataFrame
    solutions: pd.DataFrame
    tuning: "Data | None" = None  # the runs in which settings competed
    partial_note: str = ""  # a caution, if the run is not complete
    paper: OwnPaper = field(default_factory=OwnPaper)

    @cached_property
    def _positions(self) -> dict[str, Any]:
        return dict(self.traces.groupby("run").indices)

    def places(self, run: str) -> Any:
        """Return the numbers of a run's rows in the traces."""
        return self._positions.get(run, np.empty(0, int))

    def trace(self, run: str) -> pd.DataFrame:
        return self.traces.iloc[self.places(run)]

    @cached_property
    def columns(self) -> dict[str, Vector]:
        return {name: self.traces[name].to_numpy(float) for name in self.traces if name != "run"}

    def traced(self, run: str, column: str) -> Vector:
        """Return one column of a run's trace. That is far quicker than to take it from `trace`."""
        values: Vector = self.columns[column][self.places(run)]
        return values

    @cached_property
    def noise(self) -> Noise:
        return clock_noise(self.runs, self.trace)


class Layout(NamedTuple):
    """A paper's table or figure, and the problems whose runs it draws."""

    draw: Callable[[Data], Iterable[Item]]
    problems: tuple[str, ...]


def with_total_time(runs: pd.DataFrame) -> pd.DataFrame:
    return runs.assign(total_seconds=runs["seconds"] + runs["setup_seconds"].fillna(0))


def for_reports(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the total time, and rename each plug-in that is called like a bundled solver or problem.

    Reports look up sources, layouts and stored baselines by name, and none of those belongs to a plug-in.
    """
    names = {
        role: runs[role].mask(runs[f"{role}_is_plugin"], runs[role].map(partial(plugin_name, role)))
        for role in ("problem", "solver")
    }
    runs = runs.assign(**names)
    # A report selects rows thousands of times. That is much faster if like columns lie in one array.
    texts = [name for name, kind in runs.dtypes.items() if isinstance(kind, pd.StringDtype)]
    return with_total_time(runs.astype(dict.fromkeys(texts, object)).copy())


def with_partial_note(items: list[Item], data: Data) -> list[Item]:
    """Let each table say that the run is not complete, if so, since its file may be read without the page."""
    for item in items:
        if isinstance(item, Table) and data.partial_note and data.partial_note not in item.notes:
            item.notes = [data.partial_note, *item.notes]
    return items


def reasons(rows: pd.DataFrame) -> list[str]:
    """Return a note for each reason why cells are unavailable."""
    return [
        Caution(f"Unavailable: {message}.")
        for message in where(rows, {"status": Status.UNAVAILABLE})["message"].unique()
    ]


def seed_note(rows: pd.DataFrame) -> str:
    count = len(instance_seeds(rows))
    return "One random instance." if count <= 1 else f"Means over {count} random instances."


def time_notes(runs: pd.DataFrame) -> list[str]:
    """Return the cautions for a table or figure that shows the times of these `runs`."""
    unlike = "The times come from unlike machines or thread counts, so compare the counts."
    return [Caution(note) for note in clock_notes(runs) + ([] if times_compare(runs) else [unlike])]


def optimum_notes(runs: pd.DataFrame) -> list[str]:
    """Name the instances whose f* is not certified, and those whose f* a run has refuted."""
    cautions = {
        "f* is uncertified, as the best value that any run found, for {}.": runs["optimum_kind"] == "uncertified",
        "f* is as the user gave it for {}.": runs["optimum_kind"] == "given",
        "f* is wrong for {}: a verified point lies below it, and has taken its place.": runs["below_optimum"] > 0,
    }
    return [
        Caution(text.format("; ".join(runs["instance"][rows].unique())))
        for text, rows in cautions.items()
        if rows.any()
    ]
