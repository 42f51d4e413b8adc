"""A config's published values, in brackets beside ours."""

import math

import pandas as pd

from benchmarks.measuring.columns import SOLVER_TIMES
from benchmarks.reports.cells import beside
from benchmarks.reports.content import Caution
from benchmarks.study.own_paper import OwnPaper
from benchmarks.study.presentation import TableSpec

PREFIX = "published."
DIGITS = 12  # so that a number stands as it was published


def with_published(runs: pd.DataFrame, paper: OwnPaper) -> pd.DataFrame:
    """Return the `runs` with a column for each of the `paper`'s. Either time has that of the other."""
    pairs = list(zip(runs["instance"], runs["label"], strict=True))
    columns = [*paper.columns, *SOLVER_TIMES] if paper.columns else []
    return runs.assign(**{PREFIX + name: [paper.value(*pair, name) for pair in pairs] for name in columns})


def published_value(rows: pd.DataFrame, column: str) -> float:
    """Return the number that was published for all of these `rows`, or NaN."""
    values = rows[PREFIX + column].unique() if PREFIX + column in rows else []
    return float(values[0]) if len(values) == 1 else math.nan


def with_bracket(text: str, rows: pd.DataFrame, column: str) -> str:
    """Return our `text` for a `column` of the `rows`, followed by the published value if there is one."""
    return beside(text, published_value(rows, column), DIGITS)


def source_note(paper: OwnPaper) -> str:
    return Caution(f"The published values are from {paper.file}. {paper.about}".strip())


def bracket_notes(runs: pd.DataFrame, columns: tuple[str, ...], paper: OwnPaper) -> list[str]:
    """Explain the brackets, if a table of these `columns` has any."""
    if not runs.reindex(columns=[PREFIX + name for name in columns]).notna().any(axis=None):
        return []
    return [Caution(f"Round brackets hold the published values, from {paper.file}. {paper.about}".strip())]


def published_table(paper: OwnPaper) -> TableSpec:
    """Return the table that has every published column."""
    columns = dict.fromkeys("total_seconds" if name == "seconds" else name for name in paper.columns)
    return TableSpec("published", "Our results beside the published ones", columns=tuple(columns), bold=False)
