"""How a run departs from the paper's setting, which is that of the bundled configs with its layout."""

from collections.abc import Collection, Iterable, Mapping
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import yaml

from benchmarks.measuring.checking.measures import is_tolerance
from benchmarks.measuring.columns import short_name
from benchmarks.measuring.status import LIMITS
from benchmarks.papers import all_experiments, all_layouts
from benchmarks.reports.note import caution
from benchmarks.study.cell import Call
from benchmarks.study.config import read_study
from benchmarks.study.entries import value_text

CHANGED = caution(
    "Changed from the paper's setting: {names:;}. The changed runs stand beside no published value, and enter no "
    "verdict."
)
_SPENT = {"stop.max_iterations": "iterations", "stop.max_work": "work", "stop.max_seconds": "seconds"}
_NO_SETTING = ("problem.seed", "solver.seed", "solver.tolerance")  # the seeds and the stopping rule give these
Row = Mapping[str, Any]


class Departure(NamedTuple):
    """A column of runs.csv in which a run has `ours`, where the paper has `theirs`."""

    column: str
    ours: Any
    theirs: Any

    def __str__(self) -> str:
        return f"{short_name(self.column)}={_text(self.ours)}"

    @property
    def in_full(self) -> str:
        return str(self) if self.theirs is None else f"{self} in place of {_text(self.theirs)}"


def _text(value: Any) -> str:
    return "none" if value is None else value_text(value)


class _Entry(NamedTuple):
    """A problem or a solver as the paper has it. Its `values` and `defaults` are by their columns."""

    name: str
    label: str
    values: dict[str, Any]
    defaults: dict[str, Any]

    @classmethod
    def of(cls, role: str, call: Call) -> "_Entry":
        values, defaults = ({f"{role}.{key}": one for key, one in own.items()} for own in (call.shown, call.defaults))
        return cls(call.code.name, call.label, values, defaults)

    def departures(self, row: Row) -> list[Departure]:
        """A run that records no value is from before that parameter existed, and so it had the default."""
        found = []
        for column, theirs in self.values.items():
            ours = row.get(column, self.defaults.get(column))
            is_same = ours == theirs if ours is not None else theirs in (None, self.defaults.get(column))
            found += [] if is_same or column in _NO_SETTING else [Departure(column, ours, theirs)]
        return found


class _Setting(NamedTuple):
    instance_ids: set[str]
    problems: list[_Entry]
    methods: dict[str, list[tuple[_Entry, dict[str, float]]]]  # by a problem's label: each solver, and its `stop:`


@cache
def _layout_of(config: Path) -> str:
    return str(yaml.safe_load(config.read_bytes()).get("report"))


@cache
def _setting(layout: str) -> _Setting:
    setting = _Setting(set(), [], {})
    for config in (one.config for one in all_experiments() if _layout_of(one.config) == layout):
        for cell in read_study(config, "paper", max_seeds=1, is_local=False, has_data=False).cells:
            if cell.problem.label not in setting.methods:
                setting.instance_ids.add(cell.instance_id)
                setting.problems.append(_Entry.of("problem", cell.problem))
            stop = {f"stop.{key}": value for key, value in cell.stop.given().items()}
            setting.methods.setdefault(cell.problem.label, []).append((_Entry.of("solver", cell.solver), stop))
    return setting


def _stop_departures(row: Row, stop: Mapping[str, float]) -> list[Departure]:
    """A limit counts only where it has ended the run, or where the paper's would have."""
    found = []
    for column in dict.fromkeys([*stop, *(name for name in row if name.startswith("stop."))]):
        ours, theirs = row.get(column), stop.get(column)
        is_beyond = theirs is not None and (row.get(_SPENT.get(column, "")) or 0) > theirs
        has_effect = is_tolerance(short_name(column)) or (column in _SPENT and (row["status"] in LIMITS or is_beyond))
        found += [Departure(column, ours, theirs)] if ours != theirs and has_effect else []
    return found


def _compared(row: Row, setting: _Setting, keys: Collection[str]) -> tuple[str, tuple[Departure, ...]]:
    """Return the label of the paper's solver that is nearest to the `row`'s, if any is, and the row's departures."""
    problems = [(entry, entry.departures(row)) for entry in setting.problems if entry.name == row["problem"]]
    if not problems:
        return "", ()
    problem, found = min(
        problems, key=lambda pair: (sum(short_name(one.column) in keys for one in pair[1]), len(pair[1]))
    )
    is_another_spelling = row.get("instance_id") in setting.instance_ids
    found = [] if is_another_spelling else [one for one in found if short_name(one.column) not in keys]
    for key, _, value in (word.partition("=") for word in (row.get("perturbation") or "").split()):
        found.append(Departure(f"perturb.{key}", value, None))
    methods = setting.methods[problem.label]
    namesakes = [(entry.label, entry.departures(row), stop) for entry, stop in methods if entry.name == row["solver"]]
    candidates = [
        (label, own, _stop_departures(row, stop))
        for label, own, stop in namesakes or [("", [], stop) for _, stop in methods]
    ]
    label, own, of_stop = min(candidates, key=lambda one: (len(one[1]), one[0] != row["label"], len(one[2])))
    return label, (*found, *own, *of_stop)


def with_departures(runs: pd.DataFrame) -> pd.DataFrame:
    """Add the columns `paper_label`, which names the nearest solver of the paper's config, and `departures`."""
    if "departures" in runs:
        return runs
    name = runs["report"].iloc[0] if len(runs) and "report" in runs else ""
    layout = all_layouts().get(name)
    rows = ({key: None if pd.isna(value) else value for key, value in row.items()} for row in runs.to_dict("records"))
    found = [_compared(row, _setting(name), layout.keys) if layout else ("", ()) for row in rows]
    return runs.assign(
        paper_label=pd.Series([label for label, _ in found], runs.index, object),
        departures=pd.Series([departures for _, departures in found], runs.index, object),
    )


def is_changed(runs: pd.DataFrame) -> pd.Series:
    return with_departures(runs)["departures"].map(bool).astype(bool)


def change_words(runs: pd.DataFrame, *prefixes: str) -> pd.Series:
    """Return each run's departures in the columns that have one of these `prefixes`, as text."""

    def words(departures: Iterable[Departure]) -> str:
        return " ".join(str(one) for one in departures if one.column.startswith(prefixes))

    return runs["departures"].map(words).astype(object)


def comparable_figures(figures: Row, rows: pd.DataFrame) -> Row:
    """Return the published `figures`, or none if any of the runs that they would stand beside is changed."""
    return {} if is_changed(rows).any() else figures


def change_notes(runs: pd.DataFrame) -> list[str]:
    """Name each departure, and the solvers that have it unless all do."""
    labels: dict[str, dict[str, None]] = {}
    for label, departures in zip(runs["label"], runs["departures"], strict=True):
        for one in departures:
            labels.setdefault(one.in_full, {})[label] = None
    everyone = set(runs["label"])
    return CHANGED.naming(
        words if set(own) == everyone else f"{words} for {', '.join(own)}" for words, own in labels.items()
    )
