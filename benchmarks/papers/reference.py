"""The reference run, which ships with splitbench. It checks a reproduction's cells, and fills its tables."""

from collections.abc import Mapping
from functools import cache

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.analysis.cases import attempted_runs
from benchmarks.measuring.columns import RUN_COLUMNS
from benchmarks.results.folder import Folder
from benchmarks.results.joins import join, twin_keys
from benchmarks.results.loading import load_tables
from benchmarks.results.model import Origin, Results
from benchmarks.results.names import RUNS
from benchmarks.results.replication import as_frame, replicate
from benchmarks.results.tables import load_runs

WITHOUT_DATA = "_without_data"  # it ends the name of a folder with the cells that run only where a data set is missing


@cache
def stored_runs(name: str) -> pd.DataFrame:
    """Return the reference run's rows for one experiment, with those that ran without its data."""
    folders = [Folder(REFERENCE / one) for one in (name, f"{name}{WITHOUT_DATA}")]
    frames = [load_runs(folder) for folder in folders if folder.has(RUNS)]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=list(RUN_COLUMNS))


def is_in_reference(name: str) -> bool:
    return Folder(REFERENCE / name).has(RUNS)


@cache
def _stored_tables(name: str) -> Results:
    return load_tables(Folder(REFERENCE / name))


def reference_rows(name: str) -> Results:
    """Return an experiment of the reference run, for a reproduction that has nothing of it yet."""
    stored = _stored_tables(name)
    return stored.with_runs(stored.runs.assign(origin=Origin.REFERENCE.value, twin=twin_keys(stored.runs)))


def with_reference_rows(results: Results) -> Results:
    """Join an experiment with the same one of the reference run. The column `twin` then pairs their cells."""
    name = results.runs["study"].iloc[0]
    stored = _stored_tables(name) if is_in_reference(name) else None
    if stored is None or stored.runs["report"].iloc[0] != results.runs["report"].iloc[0]:
        return results
    both = join(results, stored, Origin.REFERENCE)
    return both.with_runs(both.runs.assign(twin=twin_keys(both.runs)))


def replication(studies: Mapping[str, Results]) -> pd.DataFrame:
    """Return a row for each cell that ran and has a twin in the reference run, which says whether the two agree."""
    frames = []
    for name, results in studies.items():
        ours = attempted_runs(results.runs)
        keys = twin_keys(stored_runs(name))
        twins = stored_runs(name)[keys.isin(twin_keys(ours)) & ~keys.duplicated()]
        frames.append(replicate(twins, ours, results.traces))
    return pd.concat([frame for frame in frames if len(frame)] or [as_frame([])], ignore_index=True)
