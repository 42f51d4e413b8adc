"""The text of a table's cell, from the runs that it stands for."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from benchmarks.digits import NO_VALUE, number
from benchmarks.measuring.status import met_its_rule
from benchmarks.study.entries import STAND_IN

NOT_RUN = "not run"  # it stands in a table in place of a number


def shortfall(rows: pd.DataFrame, is_done: pd.Series) -> str:
    """Say why the `rows` have no mean, or return an empty string if all of them are done."""
    if rows.empty:
        return NOT_RUN
    causes = list(map(str, rows["status"][~is_done]))
    if not causes:
        return ""
    count = causes.count(causes[0])
    return f"{causes[0]} in {count} of {len(rows)}" if count < len(rows) else causes[0]


def entry(rows: pd.DataFrame, column: str, show: Callable[[float], str] = number) -> str:
    """Return a table's cell: the mean over the seeds, or why there is none."""
    return shortfall(rows, met_its_rule(rows)) or mean_text(rows, column, show)


def mean_text(rows: pd.DataFrame, column: str, show: Callable[[float], str] = number) -> str:
    """Write the mean of a column, however the runs ended. Repeated timings show their range."""
    if column not in rows or math.isnan(value := rows[column].mean()):
        return NO_VALUE
    text = show(float(value))
    if column == "total_seconds" and (rows["repeats"] > 1).any():
        low, high = (rows[name].mean() + rows["setup_seconds"].mean() for name in ("seconds_min", "seconds_max"))
        text += f" [{number(low)}, {number(high)}]"
    return text


def beside(ours: str, theirs: Any, digits: int = 6) -> str:
    """Write our value, followed by the published one in brackets."""
    return ours if theirs is None or pd.isna(theirs) else f"{ours} ({theirs:.{digits}g})"


def data_name(rows: pd.DataFrame) -> str:
    name = str(rows["problem.data"].iloc[0])
    return f"{name} {STAND_IN}" if (rows["data_origin"] == "stand-in").any() else name
