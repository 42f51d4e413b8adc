"""Which stored baselines can be compared with a run."""

import pandas as pd

from benchmarks.analysis.cases import cases
from benchmarks.results.baselines import load_baselines, no_baselines
from benchmarks.results.folder import FolderPath
from benchmarks.results.joins import join
from benchmarks.results.model import Origin, Results


def with_baselines(own: Results, against: FolderPath) -> Results:
    """Join a run with the stored rows that have its cases, and with those that a paper's layout shows beside them."""
    stored = load_baselines(own.runs, against)
    rows = stored.runs
    is_matching = cases(rows).isin(cases(own.runs))
    if not is_matching.any():
        raise no_baselines(against, "their tolerances differ")
    # A paper may hold its methods to different tolerances on one instance.
    is_beside = rows["instance_id"].isin(rows["instance_id"][is_matching]) & rows["report"].isin(own.runs["report"])
    return join(own, stored.with_runs(rows[is_matching | is_beside]), Origin.BASELINE)


def on_shared_cases(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the runs on the cases that both this run and its baselines have, or all of them if it has none."""
    origins = runs["origin"].groupby(cases(runs)).transform("nunique")
    return runs[origins == runs["origin"].nunique()].reset_index(drop=True)
