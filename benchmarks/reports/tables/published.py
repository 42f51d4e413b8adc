"""A config's published values, in brackets beside ours."""

import math

import pandas as pd

from benchmarks.reports.cells import beside
from benchmarks.reports.notes import IN_BRACKETS, PUBLISHED_FROM
from benchmarks.results.loading import PUBLISHED_PREFIX
from benchmarks.study.own_paper import OwnPaper
from benchmarks.study.presentation import TableSpec

DIGITS = 12  # so that a number stands as it was published


def published_value(rows: pd.DataFrame, column: str) -> float:
    """Return the number that was published for all of these `rows`, or NaN."""
    values = rows[PUBLISHED_PREFIX + column].unique() if PUBLISHED_PREFIX + column in rows else []
    return float(values[0]) if len(values) == 1 else math.nan


def with_bracket(text: str, rows: pd.DataFrame, column: str) -> str:
    """Return our `text` for a `column` of the `rows`, followed by the published value if there is one."""
    return beside(text, published_value(rows, column), DIGITS)


def source_note(paper: OwnPaper) -> str:
    return PUBLISHED_FROM(source=f"{paper.file}. {paper.about}".strip())


def bracket_notes(runs: pd.DataFrame, columns: tuple[str, ...], paper: OwnPaper) -> list[str]:
    """Explain the brackets, if a table of these `columns` has any."""
    if not runs.reindex(columns=[PUBLISHED_PREFIX + name for name in columns]).notna().any(axis=None):
        return []
    return [IN_BRACKETS(source=f"{paper.file}. {paper.about}".strip())]


def published_table(paper: OwnPaper) -> TableSpec:
    """Return the table that has every published column."""
    columns = dict.fromkeys("total_seconds" if name == "seconds" else name for name in paper.columns)
    return TableSpec("published", "Our results beside the published ones", columns=tuple(columns), bold=False)
