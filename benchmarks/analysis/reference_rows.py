"""Which rows of the reference run fill a paper's table or figure. No mean, ratio or panel may mix the two runs."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from benchmarks.analysis.cases import attempted_runs
from benchmarks.results.model import Origin


def is_reference(runs: pd.DataFrame) -> pd.Series:
    return runs["origin"] == Origin.REFERENCE


def same_origin(runs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Return those of the `runs` that may enter a ratio with the `rows`."""
    return runs[is_reference(runs) == is_reference(rows).any()]


def first_seed(runs: pd.DataFrame) -> pd.DataFrame:
    return runs[runs["seed"] == runs["seed"].groupby(is_reference(runs)).transform("min")]


def lines(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """Return the `rows` of each line of a table, among those that belong at one place in it.

    Where both runs have the same seeds and settings, that is one line, in which stored rows stand in for those that
    were not attempted here. A failure is a result, and stays. Otherwise each run has its own line.
    """
    if is_reference(rows).nunique() < 2:
        return [rows]
    own, stored = rows[~is_reference(rows)], rows[is_reference(rows)]
    attempted, available = attempted_runs(own), attempted_runs(stored)
    if available.empty:
        return [own]
    if attempted.empty:
        return [stored]
    if set(own["seed"]) != set(available["seed"]) or not attempted["twin"].isin(stored["twin"]).all():
        return [own, stored]
    filling = available[~available["twin"].isin(attempted["twin"])]
    return [pd.concat([own[~own["twin"].isin(filling["twin"])], filling])]


def grouped_lines(runs: pd.DataFrame, keys: Any) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Yield the `lines` of each group of the `runs`, with its key."""
    return ((key, line) for key, rows in runs.groupby(keys, sort=False, dropna=False) for line in lines(rows))


def panel_rows(rows: pd.DataFrame, curve: str = "label") -> list[pd.DataFrame]:
    """Return the `rows` of each panel, among those that belong at one place in a figure.

    The stored panel is left out if this run has all its curves, which the column `curve` names.
    """
    own, stored = rows[~is_reference(rows)], attempted_runs(rows[is_reference(rows)])
    if set(stored[curve]) <= set(attempted_runs(own)[curve]):
        return [own if len(own) else rows]
    return [own, stored] if len(attempted_runs(own)) else [stored]
