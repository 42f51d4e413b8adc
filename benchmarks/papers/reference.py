"""The reference run, which ships with splitbench. It checks a reproduction's cells, and fills its tables."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.analysis.cases import attempted_runs
from benchmarks.measuring.columns import RUN_COLUMNS
from benchmarks.measuring.status import NOT_ATTEMPTED
from benchmarks.papers import all_layouts
from benchmarks.papers.declaration import Paper
from benchmarks.reports.build import layout_items
from benchmarks.reports.completing import completed
from benchmarks.reports.content import Data, Item, Layout, reasons
from benchmarks.reports.loading import load_data
from benchmarks.results.replication import as_frame, replicate
from benchmarks.results.tables import load_runs
from benchmarks.study.entries import STAND_IN

SCALE = "scale.txt"  # a reproduction has this file beside the folders of its experiments
WITHOUT_DATA = "_without_data"  # it ends the name of a folder with the cells that run only where a data set is missing


def _stored_folders(name: str) -> list[Path]:
    return [
        folder for folder in (REFERENCE / name, REFERENCE / f"{name}{WITHOUT_DATA}") if (folder / "runs.csv").is_file()
    ]


def stored_runs(names: Iterable[str]) -> pd.DataFrame:
    """Return the reference run's rows for the experiments with these `names`."""
    frames = [load_runs(folder) for name in names for folder in _stored_folders(name)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=list(RUN_COLUMNS))


@cache
def _stored_data(name: str) -> Data | None:
    return load_data(REFERENCE / name) if (REFERENCE / name / "runs.csv").is_file() else None


def twin_names(runs: pd.DataFrame) -> pd.Series:
    """Return a name for each run, which only its twin shares.

    That is its id. But another machine may choose another setting in tuning, so a tuned run's name leaves that out.
    """
    names = runs["run"].astype(object)
    for index, row in runs[runs["tuned"] > 0].iterrows():
        rule = row.filter(regex=r"^stop\.").dropna().astype(float).sort_index().to_dict()
        names[index] = repr((row["instance_id"], row["label"], row["seed"], row["tuned"], rule))
    return names


def _with_twins(runs: pd.DataFrame, stored: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the `runs` that have a stored twin, and those twins. Equal names do not suffice, as scales differ."""
    ours = twin_names(runs)
    theirs = twin_names(stored)
    return runs[ours.isin(theirs)], stored[theirs.isin(ours) & ~theirs.duplicated()]


def replication(studies: Mapping[str, Data]) -> pd.DataFrame:
    """Return a row for each cell that ran and has a twin in the reference run, which says whether the two agree."""
    frames = []
    for name, data in studies.items():
        if _stored_folders(name):
            ours, theirs = _with_twins(attempted_runs(data.runs), stored_runs([name]))
            frames.append(replicate(theirs, ours))
    return pd.concat(frames, ignore_index=True) if frames else as_frame([])


def _plain_instances(runs: pd.DataFrame) -> pd.Series:
    return runs["instance"].str.replace(STAND_IN, "").str.strip()


def _is_alike(runs: pd.DataFrame, stored: pd.DataFrame) -> bool:
    """Tell whether the instances that both sides have were run with the same seeds and settings."""
    shared = runs[runs["instance"].isin(stored["instance"])]
    stored = stored[stored["instance"].isin(shared["instance"])]
    return set(stored["seed"]) == set(shared["seed"]) and len(_with_twins(shared, stored)[0]) == len(shared)


def _whole(layout: Layout, data: Data) -> list[Item]:
    runs = data.runs
    stored = _stored_data(runs["study"].iloc[0])
    if stored is None or stored.runs["report"].iloc[0] != runs["report"].iloc[0]:
        return list(layout.draw(data))
    is_lacking = runs["status"].isin(NOT_ATTEMPTED).groupby(runs["instance"]).transform("all")
    is_replaced = is_lacking & _plain_instances(runs).isin(_plain_instances(attempted_runs(stored.runs)))
    own = [] if is_replaced.all() else list(layout.draw(replace(data, runs=runs[~is_replaced])))
    theirs = layout_items(stored, {runs["report"].iloc[0]: layout})
    items = completed(own, theirs, _is_alike(attempted_runs(runs), stored.runs))
    for item in items[:1]:
        item.notes = item.notes + reasons(runs[is_replaced])
    return items


def whole_layouts() -> dict[str, Layout]:
    """Return the papers' layouts, each of which takes what a run lacks from the reference run."""
    return {name: layout._replace(draw=partial(_whole, layout)) for name, layout in all_layouts().items()}


def whole_summary(paper: Paper, studies: Mapping[str, Data]) -> Iterator[Item]:
    """Yield what the `paper` draws from several experiments, completed in the same way."""
    if paper.summary:
        stored = {
            one.name: data for one in paper.experiments if one.name in studies and (data := _stored_data(one.name))
        }
        is_alike = all(_is_alike(attempted_runs(studies[name].runs), data.runs) for name, data in stored.items())
        yield from completed(list(paper.summary(studies)), list(paper.summary(stored)), is_alike)
