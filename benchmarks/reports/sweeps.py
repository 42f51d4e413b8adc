"""Runs arranged by swept parameters. A family is an instance or a solver with every value of those parameters."""

import re
from collections.abc import Sequence
from typing import Any

import pandas as pd

from benchmarks.analysis.cases import setting_words, with_distinct_labels
from benchmarks.measuring.columns import is_parameter, short_name
from benchmarks.reports.chosen import NothingToShow, chosen_runs
from benchmarks.reports.notes import LACK_PARAMETER, TIED_PARAMETERS, TRIALS
from benchmarks.results.model import Results
from benchmarks.study.entries import STAND_IN, value_text
from benchmarks.study.nodes import nearest
from benchmarks.study.presentation import Shown


def _without(names: pd.Series, parameters: Sequence[str]) -> pd.Series:
    """Take the words such as `inertia=0.3` out of labels."""
    for parameter in parameters:
        names = names.str.replace(rf" {re.escape(short_name(parameter))}=(\[.*?\]|\(.*?\)|\S+)", "", regex=True)
    return names


def _family_name(rows: pd.DataFrame, swept: Sequence[str]) -> str:
    """Name some instances by the words that all their names have."""
    first, *others = (name.split() for name in _without(rows["instance"].drop_duplicates(), swept))
    name = " ".join(word for word in first if word != STAND_IN and all(word in other for other in others))
    has_stand_in = (rows["data_origin"] == "stand-in").any() and "problem.data" not in swept
    return (name or rows["problem"].iloc[0]) + (f" {STAND_IN}" if has_stand_in else "")


def _instance_families(runs: pd.DataFrame, swept: list[str]) -> tuple[pd.Series, list[str]]:
    """Return the family of each run's instance, and a note on each parameter that changes with the `swept` ones.

    Sizes such as n = 2m are listed in pairs and not as a product, and they still make one family.
    """
    names = runs["instance"].copy()
    notes: list[str] = []
    for problem, rows in runs.groupby("problem", sort=False):
        own = [name for name in swept if rows[name].notna().any()]
        if not own:
            continue
        others = [name for name in rows if name.startswith("problem.") and name not in own]
        varied = [name for name in others if rows[name].nunique(dropna=False) > 1]
        tied = [name for name in varied if rows.groupby(own, dropna=False)[name].nunique(dropna=False).max() == 1]
        free = [name for name in varied if name not in tied]
        if tied:
            changing, given = (" and ".join(map(short_name, some)) for some in (tied, own))
            notes.append(TIED_PARAMETERS(problem=problem, swept=given, others=changing))
        families = [family for _, family in rows.groupby(["problem", *free], dropna=False, sort=False)]
        titles = [_family_name(family, own) for family in families]
        for title, family in zip(titles, families, strict=True):
            is_shared = titles.count(title) > 1
            names[family.index] = f"{title} {setting_words(family[free].iloc[0])}".strip() if is_shared else title
    return names, notes


def _source(data: Results, parameters: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs, or the tuning trials if those swept one of the `parameters`, since only a winner is run."""
    words = tuple(f"{short_name(name)}=" for name in parameters if name.startswith("solver."))
    settings = data.runs["setting"][data.runs["tuned"] > 0].unique()
    if data.tuning is None or not any(word.startswith(words) for setting in settings for word in setting.split()):
        return data.runs, []
    return with_distinct_labels(data.tuning.runs), TRIALS.naming(data.tuning.runs["seed"])


def swept_runs(
    data: Results, spec: Shown, parameters: Sequence[str], columns: tuple[str, ...]
) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs that `spec` asks for, with the columns `instance_family` and `solver_family`, and notes."""
    source, notes = _source(data, parameters)
    runs, absent = chosen_runs(source, spec, columns)
    known = [name for name in runs if is_parameter(name) and runs[name].notna().any()]
    for name in filter(is_parameter, (*parameters, *columns)):
        if name not in known:
            raise NothingToShow(f"none of these runs has a value of {name}. {nearest(name, known)}")
    of_problem = [name for name in parameters if name.startswith("problem.")]
    instances, tied = _instance_families(runs, of_problem)
    solvers = _without(runs["label"], [name for name in parameters if name not in of_problem])
    return runs.assign(instance_family=instances, solver_family=solvers), notes + absent + tied


def has_parameter(runs: pd.DataFrame, parameter: str) -> pd.Series:
    """Return whether each run's family has the parameter. Within a family, an empty value is the setting `null`."""
    return runs[parameter].notna().groupby([runs["instance_family"], runs["solver_family"]]).transform("any")


def only_with(runs: pd.DataFrame, parameters: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Return the runs whose families have all the `parameters`, and notes that name the others."""
    notes: list[str] = []
    for parameter in parameters:
        has = has_parameter(runs, parameter)
        names = runs["instance_family" if parameter.startswith("problem.") else "solver_family"][~has]
        notes += LACK_PARAMETER.naming(names, parameter=short_name(parameter))
        runs = runs[has]
    if runs.empty:
        raise NothingToShow(f"no run has both {' and '.join(parameters)}")
    return runs, notes


def _text(value: Any) -> str:
    return "none" if pd.isna(value) else value_text(value)


def as_categories(runs: pd.DataFrame, column: str) -> pd.Series:
    """Return a column as ordered texts: `none`, then the numbers upwards, and then the words as they came."""
    texts = runs[column].map(_text).astype(object)
    if column == "problem.data":
        texts = texts.mask(runs["data_origin"] == "stand-in", texts + f" {STAND_IN}")
    distinct = texts.drop_duplicates()
    numbers = pd.to_numeric(distinct, errors="coerce").mask(distinct == "none", -float("inf"))
    return texts.astype(pd.CategoricalDtype(distinct[numbers.sort_values(kind="stable").index], ordered=True))
