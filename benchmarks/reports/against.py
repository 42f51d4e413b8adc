"""`--against`: a run beside stored baselines, which are not run again."""

from pathlib import Path

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.reports.items import Data, with_total_time
from benchmarks.reports.ranking import cases
from benchmarks.results import Folder, load_runs, load_traces
from problems.errors import InputError


def _folders(against: Folder) -> list[Path]:
    root = Path(against)
    if not root.exists() and root.parts[:1] == ("reference",):
        root = REFERENCE.joinpath(*root.parts[1:])
    elif not root.exists() and root.parts[:2] == ("results", "reference"):
        root = REFERENCE.joinpath(*root.parts[2:])
    found = [root] if (root / "runs.csv").is_file() else sorted(path.parent for path in root.glob("*/runs.csv"))
    if not found:
        raise InputError(
            f"--against: there is no runs.csv in {against} or its folders; give a run's folder, or `reference`"
        )
    return found


def with_baselines(data: Data, against: Folder) -> tuple[Data, list[str]]:
    """The data with the baselines' matching rows added, and notes on the match."""
    runs, wanted = data.runs, set(cases(data.runs))
    parts, traces, has_instance = [], [data.traces], False
    for folder in _folders(against):
        stored = load_runs(folder)
        has_instance |= bool(stored["instance_id"].isin(runs["instance_id"]).any())
        stored = stored[cases(stored).isin(wanted)]
        if not stored.empty:
            parts.append(stored)
            trace = load_traces(folder)
            traces.append(trace[trace["run"].isin(stored["run"])].assign(run=lambda frame: "stored " + frame["run"]))
    if not parts:
        cause = (
            "their tolerances differ" if has_instance else "they share no instance (problem, parameters, data and seed)"
        )
        raise InputError(f"nothing in {against} can be set beside this run: {cause}. Run the same config with --solver")
    stored = pd.concat(parts, ignore_index=True).drop_duplicates("run")
    stored["run"] = "stored " + stored["run"]
    stored["instance"] = stored["instance_id"].map(dict(zip(runs["instance_id"], runs["instance"], strict=True)))
    stored["label"] = stored["label"].where(~stored["label"].isin(runs["label"]), stored["label"] + " (stored)")
    is_matched = cases(runs).isin(cases(stored))
    notes = [f"{len(stored)} stored rows match this run's instances, seeds and tolerances, and were not run again."]
    if not is_matched.all():
        notes.append(f"{(~is_matched).sum()} rows of this run have no baseline, and are left out of this comparison.")
    both = pd.concat([runs[is_matched], stored], ignore_index=True)
    limits = [column for column in both if column.startswith("stop.max_")]
    if limits and (both[limits].groupby(cases(both)).nunique(dropna=False) > 1).any(axis=None):
        notes.append("Their limits differ, so a run that met its limit might have finished under the other one.")
    kept = pd.concat(traces, ignore_index=True).drop_duplicates(["run", "iteration"])
    return Data(with_total_time(both), kept, data.solutions), notes
