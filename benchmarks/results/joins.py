"""Stored rows beside new ones. They are joined as rows, before anything is analysed or drawn."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from benchmarks.results.best_known import with_best_known
from benchmarks.results.model import Origin, Results

_STORED = "stored "  # in front of the id of a stored row, since the same cell may also have run here


def twin_keys(runs: pd.DataFrame) -> pd.Series:
    """Return a key for each run, which only the same cell of another run shares.

    That is its id. But another machine may choose another setting in tuning, so a tuned run's key leaves that out.
    """
    keys = runs["run"].astype(object).str.removeprefix(_STORED)
    tuned = runs[runs["tuned"] > 0]
    limits = sorted(name for name in runs if name.startswith("stop."))
    for index, row in tuned[["instance_id", "label", "seed", "tuned", *limits]].to_dict("index").items():
        rule = {name: float(row[name]) for name in limits if pd.notna(row[name])}
        keys[index] = repr((row["instance_id"], row["label"], row["seed"], row["tuned"], rule))
    return keys


def stacked(parts: Sequence[Results]) -> Results:
    """Return the rows of all the `parts`, with the settings of the first."""

    def rows(table: str) -> pd.DataFrame:
        frames = [getattr(part, table) for part in parts]
        return pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)

    traces = rows("traces").drop_duplicates(["run", "iteration"], ignore_index=True)
    return replace(parts[0], runs=rows("runs"), traces=traces, solutions=rows("solutions"))


def join(own: Results, stored: Results, origin: Origin) -> Results:
    """Return a run's `own` rows and then the `stored` ones, which get this `origin`, with one f* for each instance."""

    def marked(table: pd.DataFrame) -> pd.DataFrame:
        table = table[table["run"].isin(stored.runs["run"])]
        return table.assign(run=_STORED + table["run"].astype(object))

    runs = marked(stored.runs).assign(origin=origin.value)
    both = stacked([own, Results(runs, marked(stored.traces), marked(stored.solutions))])
    both.runs, both.traces = with_best_known(both.runs.copy(), both.traces)  # a copy is quicker to select from
    return both
