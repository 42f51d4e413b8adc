"""Which runs go into which cell of a config's table: by instance and solver, or with parameters down and across."""

from typing import NamedTuple

import pandas as pd

from benchmarks.measuring.columns import short_name
from benchmarks.reports.chosen import chosen_runs
from benchmarks.reports.sweeps import as_categories, has_parameter, only_with, swept_runs
from benchmarks.results.model import Results
from benchmarks.study.entries import STAND_IN
from benchmarks.study.presentation import TableSpec

INSTANCE = "instance_family"
SOLVER = "solver_family"


class TableLayout(NamedTuple):
    """The runs of a table, and the columns of theirs that place them.

    Attributes:
        runs: In the order of the table's rows. Their column `contest` names the runs that compete to be bold.
        down: The columns whose values make a row, with their headings.
        across: The columns whose values make a group of the table's columns.
        subject: The one solver and the one instance of a table that has no column for them, in words.
    """

    runs: pd.DataFrame
    down: dict[str, str]
    across: list[str]
    subject: str
    notes: list[str]


def _in_order(values: pd.Series) -> pd.Series:
    return values.astype(pd.CategoricalDtype(values.unique(), ordered=True))


def _pivoted(data: Results, spec: TableSpec) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs, with the parameters' values as texts in the columns `row_value` and `column_value`."""
    runs, notes = swept_runs(data, spec, spec.parameters, spec.columns)
    runs, lacking = only_with(runs, [spec.across] if spec.across else [])
    contest = runs["instance"]
    for key, parameter in (("row_value", spec.rows), ("column_value", spec.across)):
        if parameter:
            values = as_categories(runs, parameter).cat.add_categories("–")
            runs = runs.assign(**{key: values.mask(~has_parameter(runs, parameter), "–")})
            if parameter.startswith("stop."):
                contest = contest + f" {short_name(parameter)}=" + runs[key].astype(str)
    return runs.assign(contest=contest), notes + lacking


def table_layout(data: Results, spec: TableSpec) -> TableLayout:
    if spec.parameters:
        runs, notes = _pivoted(data, spec)
    else:
        runs, notes = chosen_runs(data.runs, spec, spec.columns)
        runs = runs.assign(**{INSTANCE: runs["instance"], SOLVER: runs["label"]}, contest=runs["instance"])
    runs = runs.assign(**{key: _in_order(runs[key]) for key in (INSTANCE, SOLVER)})
    down = {INSTANCE: "Instance", SOLVER: "Solver"}
    subject = ""
    for key, word in ((SOLVER, "of"), (INSTANCE, "on")) if spec.rows else ():
        name, *others = runs[key].cat.categories
        if not others and STAND_IN not in name:
            del down[key]
            subject += f" {word} {name}"
    across = [SOLVER] if spec.solvers_as == "columns" and SOLVER in down else []
    down = {key: heading for key, heading in down.items() if key not in across}
    down |= {"row_value": short_name(spec.rows)} if spec.rows else {}
    if SOLVER in down and not spec.rows.startswith("solver."):  # so that rivals on one case stand together
        down[SOLVER] = down.pop(SOLVER)
    across += ["column_value"] if spec.across else []
    return TableLayout(runs.sort_values(list(down), kind="stable"), down, across, subject, notes)
