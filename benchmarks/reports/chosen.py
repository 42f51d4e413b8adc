"""The rows that a config's figure or table asks for."""

import pandas as pd

from benchmarks.analysis.cases import on_attempted_cases
from benchmarks.reports.notes import NOT_IN_RUN
from benchmarks.study.components import plugin_name
from benchmarks.study.presentation import Shown
from problems.errors import InputError


class NothingToShow(InputError):
    """The run has none of the solvers, instances or metrics that were asked for, as a narrowed run may."""


def _pick(runs: pd.DataFrame, wanted: tuple[str, ...], columns: tuple[str, ...]) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs with the `wanted` names, in that order, and the names that match nothing.

    A name is looked up in each of the `columns` in turn, and the first that has it decides.
    """
    parts = []
    absent = []
    for name in wanted:
        names = [name, plugin_name("problem", name), plugin_name("solver", name)]
        matches = (runs[runs[column] == one] for one in names for column in columns if column in runs)
        found = next((rows for rows in matches if len(rows)), None)
        if found is None:
            absent.append(name)
        else:
            parts.append(found)
    if wanted and not parts:
        known = "; ".join(runs[columns[0]].unique()[:20])
        raise NothingToShow(f"this run has none of {', '.join(wanted)}. It has: {known}")
    return pd.concat(parts).drop_duplicates("run") if parts else runs, absent


def chosen_runs(runs: pd.DataFrame, spec: Shown, columns: tuple[str, ...]) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs that a figure or table asks for, and a note on what is missing."""
    for column in columns:
        if column.startswith("metric.") and column not in runs:
            known = ", ".join(name for name in runs if name.startswith("metric.")) or "none"
            raise NothingToShow(f"this run has no {column}. Its metrics: {known}")
    if on_attempted_cases(runs).empty:
        raise NothingToShow("no case could be attempted")
    runs, absent_solvers = _pick(on_attempted_cases(runs), spec.solvers, ("group", "label", "solver"))
    labels = list(runs["label"].unique())
    runs, absent_instances = _pick(runs.sort_index(), spec.instances, ("instance", "problem.data", "problem"))
    places = {"instance": list(runs["instance"].unique()), "label": labels}
    runs = runs.sort_values(list(places), key=lambda column: column.map(places[column.name].index), kind="stable")
    return runs, NOT_IN_RUN.naming(absent_solvers + absent_instances)
