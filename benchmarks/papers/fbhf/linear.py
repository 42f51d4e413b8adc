"""Tables 1 and 2: least squares with linear inequalities."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from benchmarks.analysis.findings import Finding, comparable, less
from benchmarks.analysis.reference_rows import lines
from benchmarks.analysis.rows import instance_seeds, where
from benchmarks.papers.declaration import published
from benchmarks.papers.fbhf.labels import (
    CHANGE,
    OUTSIDE,
    assumed,
    digits,
    has_inferred_search,
    residual,
    search_note,
    shown,
)
from benchmarks.papers.methods import not_run_note, seed_note
from benchmarks.papers.stored_marks import is_stored, marked, notes_by_origin
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Item, Table
from benchmarks.results.model import Results

ROWS = 1000  # the published m
INEQUALITIES = 100  # the published p
ALIKE = 1.5  # two times are comparable within this factor
Pairs = Sequence[tuple[str, str]]
FITTED = ("FBHF delta=4.7", "FBHF delta=3.999")  # the pair that the start was inferred from
FITTED_SEARCH = (("FBHF delta=3.99", "FBHF-LS"), ("FBHF delta=4.7", "FBHF-LS"))  # and those for the first trial
INSTANCES = 20  # over which Table 2 averages


def _with_start(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the column `start`. Runs that do not record their start had the uniform one."""
    return runs.assign(start=runs["problem.start"].fillna("uniform") if "problem.start" in runs else "uniform")


def _notes(which: int, start: str, runs: pd.DataFrame) -> list[str]:
    count = seed_note(runs)
    if which == 2 and len(instance_seeds(runs)) < INSTANCES:
        count += f" The paper averages over {INSTANCES}. Seeds 0 to 2 are among the easiest, so expect low counts."
    return [assumed(start), search_note(runs), count, CHANGE, OUTSIDE()]


def linear_table(which: int, data: Results) -> Iterator[Item]:
    """Yield one table for each size and start, with this run's own first."""
    everything = {row["label"]: row for row in published(__file__, f"table{which}").to_dict("records")}
    groups = _with_start(data.runs).groupby(["problem.m", "problem.p", "start"], sort=False)
    for k, ((m, p, start), runs) in enumerate(sorted(groups, key=lambda group: is_stored(group[1])), 1):
        theirs = everything if (m, p) == (ROWS, INEQUALITIES) else {}
        rows = []
        for label in dict.fromkeys([*everything, *runs["label"]]):
            figures = theirs.get(label, {})
            for own in filter(len, lines(where(runs, {"label": label}))):
                objective = beside(entry(own, "objective", digits), figures.get("objective"))
                iterations = beside(entry(own, "iterations"), figures.get("iterations"))
                seconds = beside(entry(own, "total_seconds"), figures.get("seconds"))
                rows.append(
                    marked([shown(label, runs), objective, iterations, seconds, entry(own, "work"), residual(own)], own)
                )
        notes = notes_by_origin(partial(_notes, which, start), runs)
        yield Table(
            f"table{which}" if k == 1 else f"table{which}_{k}",
            f"FBHF paper, Table {which}: linear inequalities, N = {2 * m:.0f}, p = {p:.0f}",
            ["Method", "h(x*)", "Iterations", "Time (s)", "Work", "Residual"],
            rows,
            notes + not_run_note(len(set(theirs) - set(runs["label"])), len(theirs)),
            has_times=True,
        )


def _sides(pairs: Pairs, data: Results) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    runs = where(_with_start(data.runs), {"problem.m": ROWS, "problem.p": INEQUALITIES, "start": "zero"})
    return ((where(runs, {"label": ours}), where(runs, {"label": rival})) for ours, rival in pairs)


def _is_fitted(pair: tuple[str, str], data: Results) -> bool:
    return pair == FITTED or (pair in FITTED_SEARCH and has_inferred_search(data.runs))


def ahead(which: int, column: str, pairs: Pairs, data: Results) -> Iterator[Finding]:
    """Test whether the first method of each pair leads the second in `column`: `seconds` or `iterations`."""
    theirs = published(__file__, f"table{which}").set_index("label")[column]
    for pair, (ours, rival) in zip(pairs, _sides(pairs, data), strict=True):
        ratio = theirs[pair[1]] / theirs[pair[0]]
        yield less(ours, rival, column, data.noise.factor, ratio).fitted(_is_fitted(pair, data))


def alike(pairs: Pairs, data: Results) -> Iterator[Finding]:
    for pair, (ours, rival) in zip(pairs, _sides(pairs, data), strict=True):
        yield comparable(ours, rival, data.noise.factor, ALIKE).fitted(_is_fitted(pair, data))
