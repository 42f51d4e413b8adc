"""A table that a config or a script asks for."""

import itertools
import math

import numpy as np
import pandas as pd

from benchmarks.measuring.columns import COLUMNS, column_of
from benchmarks.measuring.status import is_solved
from benchmarks.reports.budgets import has_no_tolerance, is_complete, spent_budget
from benchmarks.reports.cases import cases, instances, times_compare, tried
from benchmarks.reports.chosen import chosen_runs
from benchmarks.reports.intervals import WIDEST_TIE, paired_ratio
from benchmarks.reports.items import Caution, Data, Heading, Table, number, optimum_notes, shortfall
from benchmarks.reports.noise import time_notes
from benchmarks.reports.ranking_table import limit_notes
from benchmarks.study.presentation import TableSpec

_TIMES = tuple(name for name, column in COLUMNS.items() if column.kind == "time")


def _title(column: str) -> str:
    return column_of(column).title or column.replace("_", " ").capitalize()


def _values(rows: pd.DataFrame, column: str) -> pd.Series:
    """Return a column's values by case.

    A cost counts only if every run is complete. A measure of the last point stands however the run ended.
    """
    values = rows[column].astype(float).set_axis(cases(rows))
    is_valid = is_complete(rows).all() or column_of(column).kind == "measure"
    return values if is_valid and values.notna().all() else values * math.nan


def _text(rows: pd.DataFrame, column: str, spec: TableSpec) -> str:
    if column == "solved" and len(rows):
        return "–" if has_no_tolerance(rows).all() else f"{rows['solved'].sum()}/{len(rows)}"
    values = _values(rows, column)
    if values.isna().all():
        return shortfall(rows, is_complete(rows)) or "–"
    text = number(values.mean(), spec.digits)
    if spec.spread == "none" or values.nunique() < 2:
        return text
    if spec.spread == "std":
        return f"{text} ± {number(values.std(), 2)}"
    return f"{text} [{number(values.min(), spec.digits)}, {number(values.max(), spec.digits)}]"


def _have_the_same_cases(rows: pd.DataFrame) -> bool:
    own = tried(rows)
    return bool(cases(own).groupby(own["label"]).agg(frozenset).nunique() <= 1)


def _best(rows: pd.DataFrame, column: str, spec: TableSpec, noise: float) -> list[str]:
    """Return the solver with the best mean on one instance, and the next ones that the seeds cannot tell from it."""
    has_best = column_of(column).best or column in spec.higher + spec.lower
    is_prize = column_of(column).kind == "measure" or not has_no_tolerance(rows).any()  # a budget's cost wins nothing
    if not (spec.bold and has_best and is_prize and _have_the_same_cases(rows)):
        return []
    each = {label: _values(own, column).groupby(level=0).mean() for label, own in rows.groupby("label", sort=False)}
    table = pd.DataFrame(each).dropna(axis=1, how="all") * (-1 if column in spec.higher else 1)
    if table.empty or tried(rows)["label"].nunique() < 2:
        return []
    order = sorted(table, key=lambda label: (table[label].mean(), table[label].tolist()))
    if (table <= 0).any(axis=None):  # no ratios, so the interval is that of the differences
        table = np.exp(table / (table.abs().max(axis=None) or 1.0))
    instance_of = instances(rows)[table.index].to_numpy()

    def is_tie(label: str) -> bool:
        ratio = paired_ratio(table[label].to_numpy(), table[order[0]].to_numpy(), instance_of)
        return ratio.is_tie and (ratio.pairs > 1 or ratio.value <= (noise if column in _TIMES else 1.0))

    return list(itertools.takewhile(is_tie, order))


def _notes(runs: pd.DataFrame, spec: TableSpec, data: Data) -> list[str]:
    count = runs["seed"].nunique()
    notes = []
    spreads = {"std": ", ± their standard deviation", "range": ", with their range", "none": ""}
    if count > 1:
        notes.append(f"Means over {count} seeds{spreads[spec.spread]}.")
    if spec.bold:
        notes.append(
            f"Bold marks the best, and its neighbours within a factor of {WIDEST_TIE:g} "
            "and a paired 95% interval of it."
        )
        if apart := [name for name, rows in runs.groupby("instance", sort=False) if not _have_the_same_cases(rows)]:
            notes.append(f"Nothing is bold for {'; '.join(apart)}, where the solvers' tolerances or seeds differ.")
        repeats = runs.groupby(["instance", "label"])["residual"].nunique().groupby("instance").max()
        if ((runs.groupby("instance")["instance_id"].nunique() < 2) & (repeats < 2)).any():
            clock = f", or times within the clock's noise of {data.noise}" if set(spec.columns) & set(_TIMES) else ""
            notes.append(f"A single case is too few to tell, and there it marks the best value alone{clock}.")
    if spent_budget(runs).any():
        notes.append("The costs of a run without a tolerance are those of its whole budget, and are never bold.")
    if {"gap", "optimum"} & set(spec.columns):
        notes += optimum_notes(runs)
    if "seconds" in spec.columns:
        notes.append(f"Seconds leave out set-up, which is at most {number(runs['setup_seconds'].max(), 2)} s.")
    if set(spec.columns) & set(_TIMES):
        notes += map(Caution, time_notes(runs))
    return notes + limit_notes(tried(runs))


def own_frame(data: Data, spec: TableSpec) -> pd.DataFrame:
    """Return the table's numbers, unrounded."""
    runs = chosen_runs(data.runs, spec, spec.columns)[0].assign(solved=is_solved)
    statistics = {"std": ("std",), "range": ("min", "max"), "none": ()}[spec.spread]
    rows = {}
    for key, own in runs.groupby(["instance", "label"], sort=False):
        values = {column: _values(own, column) for column in spec.columns}
        rows[key] = {column: one.mean() for column, one in values.items()}
        rows[key] |= {f"{column}_{name}": one.agg(name) for column, one in values.items() for name in statistics}
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis(["instance", "label"])
    return frame.unstack("label", sort=False) if spec.solvers_as == "columns" else frame.reset_index()


def own_table(data: Data, spec: TableSpec) -> Table:
    runs, notes = chosen_runs(data.runs, spec, spec.columns)
    runs = runs.assign(solved=is_solved(runs))
    labels = list(runs["label"].unique())
    as_rows = spec.solvers_as == "rows"
    header: list[Heading] = ["Instance", "Solver", *map(_title, spec.columns)]
    if not as_rows:
        header = ["Instance", *((label, _title(column)) for label in labels for column in spec.columns)]
    table = Table(spec.name, spec.title or "Results", header, [], _notes(runs, spec, data) + notes, 2 if as_rows else 1)
    table.writes_notes = spec.notes
    for instance, rows in runs.groupby("instance", sort=False):
        unlike = () if times_compare(rows) else _TIMES
        best = {c: [] if c in unlike else _best(rows, c, spec, data.noise.factor) for c in spec.columns}
        for k, label in enumerate(rows["label"].unique() if as_rows else labels):
            if as_rows or k == 0:
                table.rows.append([instance if k == 0 else "", label] if as_rows else [instance])
            for column in spec.columns:
                if label in best[column]:
                    table.bold.add((len(table.rows) - 1, len(table.rows[-1])))
                table.rows[-1].append(_text(rows[rows["label"] == label], column, spec))
    return table
