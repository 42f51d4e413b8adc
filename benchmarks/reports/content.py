"""A report as data: its tables and figures, and the parts of its page."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import pandas as pd

from benchmarks.reports.charts import Figure

Heading = str | tuple[str, str]  # a pair puts the column under a spanning title


class StoredCell(str):
    """A cell from the reference run, which is shown in italics."""


class UnrunCell(str):
    """A cell for which nothing ran."""


class Link(NamedTuple):
    """Some `text` that leads to the part of the report with this `heading`, if the report has it."""

    text: str
    heading: str


class Linked(str):
    """A paragraph or a cell, of whose `pieces` some are links."""

    pieces: tuple[str | Link, ...]

    def __new__(cls, *pieces: str | Link) -> "Linked":
        linked = super().__new__(cls, "".join(piece if isinstance(piece, str) else piece.text for piece in pieces))
        linked.pieces = pieces
        return linked


class Bullets(tuple[str, ...]):
    """A list among the paragraphs of an opening."""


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
    keys: list[str] = field(default_factory=list)  # a name for each row, by which --watch finds it in the last table
    own_rows: set[int] = field(default_factory=set)  # those of the user's solvers, which the page marks
    first_rows: int = 100  # how many the page shows until the reader asks for more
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
    has_files: bool = True  # or else only the page draws it


class Explorer(NamedTuple):
    """The page's large plot, which has no files."""

    content: dict[str, Any]
    notes: list[str]


Item = Table | Picture


class Part(NamedTuple):
    """What stands under one heading of the page.

    Attributes:
        has_files: Whether its items are also saved in tables/ and figures/.
        group: The paper or the suite under which the list of contents has it.
        subfolder: The experiment whose folder has its files, and whose own page it links to.
    """

    heading: str
    items: Sequence[Item | Explorer]
    has_files: bool = True
    group: str = ""
    subfolder: str = ""


@dataclass
class Report:
    """All that is published in a folder.

    Attributes:
        opening: The paragraphs above the list of contents.
        runs: The rows whose sources are cited, and whose labels may be typeset.
        overall: The heading in that list of the parts without a group, if others have one.
        citations: Further entries of references.bib.
        has_readme: Whether it is also written as README.md.
    """

    title: str
    opening: Sequence[str | Bullets]
    parts: Sequence[Part]
    runs: pd.DataFrame
    overall: str = ""
    citations: Sequence[str] = ()
    has_readme: bool = False
