"""The cases of a study, and which solvers can be compared on which of them."""

import math
from typing import NamedTuple

import pandas as pd

from benchmarks.measuring.checking.measures import TOLERANCES
from benchmarks.measuring.column import METRIC_PREFIX
from benchmarks.measuring.columns import short_name
from benchmarks.measuring.status import NOT_ATTEMPTED
from benchmarks.study.entries import value_text


class Field(NamedTuple):
    """Solvers that are ranked together, on cases that every one of them ran.

    Attributes:
        runs: Their runs on those cases.
        ranked_here: The solvers for which these are the most cases that they share with any rival.
    """

    runs: pd.DataFrame
    ranked_here: list[str]


def tolerance_columns(runs: pd.DataFrame) -> list[str]:
    """Return the columns that may hold a tolerance, with those of the metrics that are one in these `runs`."""
    metrics = sorted(name for name in runs if name.startswith(f"stop.{METRIC_PREFIX}"))
    return [f"stop.{name}" for name in TOLERANCES] + metrics


def cases(runs: pd.DataFrame) -> pd.Series:
    """Return the case of each run, which is what it had to do: an instance, a seed and the tolerances."""
    names = [name for name in tolerance_columns(runs) if name in runs]
    values = runs[names].to_numpy(float, na_value=math.nan).tolist()
    rules = [[pair for pair in zip(names, row, strict=True) if not math.isnan(pair[1])] for row in values]
    rows = zip(runs["instance_id"].tolist(), runs["seed"].tolist(), rules, strict=True)
    return pd.Series([f"{instance} {seed} {rule}" for instance, seed, rule in rows], index=runs.index, dtype=object)


def attempted_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs in which the solver got to try."""
    return runs[~runs["status"].isin(NOT_ATTEMPTED)]


def on_attempted_cases(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs without the cases that no solver could attempt, such as those whose data are missing."""
    return runs[cases(runs).isin(cases(attempted_runs(runs)))]


def instances(runs: pd.DataFrame) -> pd.Series:
    """Return the instance that each case belongs to.

    A plug-in's id holds the seed even if it takes none, so its name is used instead.
    """
    names = runs["instance_id"].mask(runs["seeded"].eq(False), runs["instance"])
    return names.groupby(cases(runs)).first()


def times_compare(runs: pd.DataFrame) -> bool:
    """Return whether all rows were timed on like machines, with as many threads."""
    return len(runs.loc[runs["machine"] != "", ["machine", "threads"]].drop_duplicates()) <= 1


def _most_shared(own: frozenset[str], solvers: dict[frozenset[str], list[str]]) -> frozenset[str]:
    """Return the most of the cases `own` that one rival ran too. If no rival ran any, return them all."""
    shared = [own & other for other, labels in solvers.items() if other != own or len(labels) > 1]
    return max(filter(None, shared), key=lambda keys: (len(keys), sorted(keys)), default=own)


def fields(runs: pd.DataFrame) -> list[Field]:
    """Return the fields of a study, with the largest first. Where all solvers ran all cases, there is one."""
    runs = attempted_runs(runs)
    case = cases(runs)
    solvers: dict[frozenset[str], list[str]] = {}
    for label, own in case.groupby(runs["label"], sort=False):
        solvers.setdefault(frozenset(own), []).append(label)
    ranked_here: dict[frozenset[str], list[str]] = {}
    for own, labels in solvers.items():
        ranked_here.setdefault(_most_shared(own, solvers), []).extend(labels)
    entrants = {
        keys: [label for own, labels in solvers.items() if keys <= own for label in labels] for keys in ranked_here
    }
    ordered = sorted(ranked_here, key=lambda keys: (len(entrants[keys]) == 1, -len(keys), sorted(keys)))
    return [Field(runs[case.isin(keys) & runs["label"].isin(entrants[keys])], ranked_here[keys]) for keys in ordered]


def setting_words(row: pd.Series) -> str:
    """Write some parameters or keys of `stop:`, given under the names of their columns."""
    values = {short_name(str(name)): value for name, value in row.dropna().items()}
    return " ".join(f"{key}={value_text(value)}" for key, value in values.items())


def _with_settings(runs: pd.DataFrame, columns: list[str]) -> pd.Series:
    """Return the labels, each followed by those of the `columns` in which its runs on one instance and seed differ."""
    keys = ["instance_id", "seed", "label"]
    labels = runs["label"].copy()
    for label, twins in runs[runs.duplicated(keys, keep=False)].groupby("label"):
        is_varied = (twins.groupby(keys)[columns].nunique(dropna=False) > 1).any()
        for index, row in runs.loc[runs["label"] == label, is_varied.index[is_varied]].iterrows():
            labels[index] = f"{label} {setting_words(row)}".rstrip()
    return labels


def with_distinct_labels(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs, with longer labels where one label stands for several runs of an instance and a seed."""
    keys = ["instance_id", "seed", "label"]
    if not runs.duplicated(keys).any():
        return runs
    given = runs["label"]
    for prefixes in (("solver.", *tolerance_columns(runs)), ("stop.",)):
        runs = runs.assign(label=_with_settings(runs, [name for name in runs if name.startswith(prefixes)]))
    copy = runs.groupby(keys).cumcount()  # runs whose code differs, and nothing else
    labels = runs["label"].mask(copy > 0, runs["label"] + " #" + (copy + 1).astype(str))
    return runs.assign(label=labels, latex=runs["latex"].mask(labels != given, ""))
