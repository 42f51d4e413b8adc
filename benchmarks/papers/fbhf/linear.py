"""Tables 1 and 2: least squares with linear inequalities."""

from collections.abc import Iterator, Sequence
from functools import partial

import pandas as pd

from benchmarks.analysis.findings import Finding, comparable, less
from benchmarks.analysis.reference_rows import lines
from benchmarks.analysis.rows import instance_seeds, where
from benchmarks.papers.declaration import published
from benchmarks.papers.fbhf.labels import (
    OUTSIDE,
    assumed,
    digits,
    has_inferred_search,
    residual,
    search_note,
    shown,
    with_residuals,
)
from benchmarks.papers.methods import not_run_note, seed_note
from benchmarks.papers.setting import comparable_figures
from benchmarks.papers.stored_marks import marked, notes_by_origin
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

ALIKE = 1.5  # two times are comparable within this factor
Pairs = Sequence[tuple[str, str]]
FITTED = ("FBHF delta=4.7", "FBHF delta=3.999")  # the pair that the start was inferred from
FITTED_SEARCH = (("FBHF delta=3.99", "FBHF-LS"), ("FBHF delta=4.7", "FBHF-LS"))  # and those for the first trial
INSTANCES = 20  # over which Table 2 averages
FEW_INSTANCES = caution(
    f"{{own}} The paper averages over {INSTANCES}. Seeds 0 to 2 are among the easiest, so expect low counts."
)


def _with_start(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the column `start`. Runs that do not record their start had the uniform one."""
    return runs.assign(start=runs["problem.start"].fillna("uniform") if "problem.start" in runs else "uniform")


def _notes(which: int, start: str, runs: pd.DataFrame) -> list[str]:
    count = len(instance_seeds(runs))
    seeds = FEW_INSTANCES(own=seed_note(runs)) if which == 2 and count < INSTANCES else seed_note(runs)
    return [assumed(start), *search_note(runs), seeds, OUTSIDE()]


def linear_table(which: int, data: Results) -> list[Table]:
    runs = _with_start(data.runs)
    m, p, start = runs[["problem.m", "problem.p", "start"]].iloc[0]
    everything = {row["label"]: row for row in published(__file__, f"table{which}").to_dict("records")}
    rows = []
    for label in dict.fromkeys([*everything, *runs["label"]]):
        for own in filter(len, lines(where(runs, {"label": label}))):
            figures = comparable_figures(everything.get(label, {}), own)
            objective = beside(entry(own, "objective", digits), figures.get("objective"))
            iterations = beside(entry(own, "iterations"), figures.get("iterations"))
            seconds = beside(entry(own, "total_seconds"), figures.get("seconds"))
            rows.append(
                marked([shown(label, runs), objective, iterations, seconds, entry(own, "work"), residual(own)], own)
            )
    notes = notes_by_origin(partial(_notes, which, start), runs)
    notes += not_run_note(len(set(everything) - set(runs["label"])), len(everything))
    title = f"FBHF paper, Table {which}: linear inequalities, N = {2 * m:.0f}, p = {p:.0f}"
    header = ["Method", "h(x*)", "Iterations", "Time (s)", "Work", "Residual"]
    return with_residuals(Table(f"table{which}", title, header, rows, notes, has_times=True), which, 2)


def _sides(pairs: Pairs, data: Results) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    return ((where(data.runs, {"label": ours}), where(data.runs, {"label": rival})) for ours, rival in pairs)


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
