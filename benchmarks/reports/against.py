"""`--against`: a run beside stored baselines, which are not run again."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from benchmarks import REFERENCE
from benchmarks.analysis.cases import cases
from benchmarks.measuring.best_known import FEASIBLE
from benchmarks.reports.content import Caution, Data, for_reports
from benchmarks.results.tables import FolderPath, load_runs, load_traces
from benchmarks.study.components import bundled_component, declaration_of
from problems.errors import InputError

_STORED = "stored "  # in front of the id of a stored row


def _folders(against: FolderPath) -> list[Path]:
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


class Joined(NamedTuple):
    compared: Data  # the cases that both sides have
    everything: Data  # all of the run's rows, and the baselines that a paper's layout would show beside them
    notes: list[str]


def is_stored(runs: pd.DataFrame) -> pd.Series:
    """Return whether each row is a stored baseline, and not one of the run's own."""
    return runs["run"].str.startswith(_STORED)


def as_stored(frame: pd.DataFrame) -> pd.DataFrame:
    """Give stored runs or their traces ids of their own, since the same cell may also have run here."""
    return frame.assign(run=_STORED + frame["run"])


def _identity(row: dict[str, Any]) -> str:
    """Identify an instance by its row. Its stored id may come from another way of writing the same parameters."""
    canonical = declaration_of("problem", row["problem"]).canonical
    is_pinned = pd.notna(row.get("problem.seed"))  # the instance is then not that of the row's seed
    if canonical is None or is_pinned or row["perturbation"]:
        return str(row["instance_id"])
    names = [name for name in bundled_component("problem", row["problem"]).parameters if name != "seed"]
    given = {name: row.get(f"problem.{name}", math.nan) for name in names}
    values = {name: None if pd.isna(value) else float(value) for name, value in given.items()}
    return repr((row["problem"], row["seed"], values | canonical(**values)))


def _identities(runs: pd.DataFrame) -> pd.Series:
    first = runs.drop_duplicates("instance_id").to_dict("records")
    return runs["instance_id"].map({row["instance_id"]: _identity(row) for row in first})


def _on_the_same_instances(runs: pd.DataFrame, against: FolderPath) -> Data:
    """Return the stored rows of this run's instances and seeds, under this run's ids and names for them."""
    own = runs.assign(identity=_identities(runs)).drop_duplicates("identity").set_index("identity")
    parts = []
    traces = []
    for folder in _folders(against):
        stored = for_reports(load_runs(folder))
        stored = stored[stored["problem"].isin(runs["problem"]) | stored["instance_id"].isin(runs["instance_id"])]
        stored = stored[_identities(stored).isin(own.index) & stored["seed"].isin(runs["seed"])]
        if len(stored):
            identities = _identities(stored)
            trace = load_traces(folder)
            parts.append(stored.assign(**{name: identities.map(own[name]) for name in ("instance_id", "instance")}))
            traces.append(trace[trace["run"].isin(stored["run"])])
    if not parts:
        raise _mismatch(against, "they share no instance (problem, parameters, data and seed)")
    stored = pd.concat(parts, ignore_index=True)
    trace = pd.concat(traces).drop_duplicates(["run", "iteration"])
    if (is_alike := stored["report"] == runs["report"].iloc[0]).any() and runs["report"].iloc[0]:
        stored = stored[is_alike]  # two experiments may give one label to different settings
    is_taken = stored["label"].isin(runs["label"])
    stored = stored.drop_duplicates("run").assign(
        label=stored["label"].mask(is_taken, stored["label"] + " (stored)"),
        latex=stored["latex"].mask(is_taken, ""),
    )
    return Data(as_stored(stored), as_stored(trace), pd.DataFrame())


def _mismatch(against: FolderPath, cause: str) -> InputError:
    return InputError(f"nothing in {against} can be set beside this run: {cause}. Run the same config with --solver")


def _with_one_optimum(data: Data) -> Data:
    """Take the gaps from the lowest value that either side knows, wherever f* is uncertified."""
    runs = data.runs
    is_open = (runs["optimum_kind"] == "uncertified") & runs["maximised"].ne(True)
    if not is_open.any():
        return data
    reached = runs["objective"].where(runs["feasibility"] <= FEASIBLE)
    best = np.fmin(runs["optimum"], reached).groupby(runs["instance_id"]).transform("min").where(is_open)
    gaps = (data.traces["objective"] - data.traces["run"].map(dict(zip(runs["run"], best, strict=True)))).abs()
    runs = runs.assign(optimum=best.fillna(runs["optimum"]), gap=(runs["objective"] - best).abs().fillna(runs["gap"]))
    return replace(data, runs=runs, traces=data.traces.assign(gap=gaps.fillna(data.traces["gap"])))


def with_baselines(data: Data, against: FolderPath) -> Joined:
    """Join a run with the stored rows that have its instances, seeds and tolerances."""
    runs = data.runs
    stored = _on_the_same_instances(data.runs, against)
    matching = stored.runs[cases(stored.runs).isin(cases(runs))]
    if matching.empty:
        raise _mismatch(against, "their tolerances differ")
    is_matched = cases(runs).isin(cases(matching))
    notes = [f"{len(matching)} stored rows match this run's instances, seeds and tolerances, and were not run again."]
    if not is_matched.all():
        notes.append(f"{(~is_matched).sum()} rows of this run have no baseline, and are left out of this comparison.")
    both = pd.concat([runs[is_matched], matching], ignore_index=True)

    # A paper may hold its methods to different tolerances on one instance.
    is_beside = stored.runs["instance_id"].isin(matching["instance_id"]) & stored.runs["report"].isin(runs["report"])
    beside = stored.runs[is_beside | stored.runs.index.isin(matching.index)]
    joined = replace(data, traces=pd.concat([data.traces, stored.traces], ignore_index=True))
    everything = pd.concat([runs, beside], ignore_index=True)
    compared = _with_one_optimum(replace(joined, runs=both))
    return Joined(compared, _with_one_optimum(replace(joined, runs=everything)), list(map(Caution, notes)))
