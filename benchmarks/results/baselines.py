"""`--against`: finds the stored rows that have a run's instances."""

import math
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.measuring.signature import is_same
from benchmarks.results.folder import Folder, FolderPath
from benchmarks.results.joins import stacked
from benchmarks.results.loading import for_reports
from benchmarks.results.model import Results
from benchmarks.results.names import RUNS
from benchmarks.results.tables import load_runs, load_traces
from benchmarks.study.components import bundled_component, declaration_of
from problems.errors import InputError


def _folders(against: FolderPath) -> list[Folder]:
    root = Path(against)
    if not root.exists() and root.parts[:1] == ("reference",):
        root = REFERENCE.joinpath(*root.parts[1:])
    elif not root.exists() and root.parts[:2] == ("results", "reference"):
        root = REFERENCE.joinpath(*root.parts[2:])
    found = [Folder(path.parent) for path in [*root.glob(RUNS)] or sorted(root.glob(f"*/{RUNS}"))]
    if not found:
        raise InputError(
            f"--against: there is no runs.csv in {against} or its folders; give a run's folder, or `reference`"
        )
    return found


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


def no_baselines(against: FolderPath, cause: str) -> InputError:
    return InputError(f"nothing in {against} can be set beside this run: {cause}. Run the same config with --solver")


def load_baselines(runs: pd.DataFrame, against: FolderPath) -> Results:
    """Return the stored rows with the instances and seeds of the `runs`, under their ids and names for them."""
    own = runs.assign(identity=_identities(runs)).drop_duplicates("identity").set_index("identity")
    parts = []
    for folder in _folders(against):
        stored = for_reports(load_runs(folder))
        stored = stored[stored["problem"].isin(runs["problem"]) | stored["instance_id"].isin(runs["instance_id"])]
        stored = stored[_identities(stored).isin(own.index) & stored["seed"].isin(runs["seed"])]
        twins = _identities(stored).map(own["signature"])
        stored = stored.loc[list(map(is_same, stored["signature"], twins))]  # a plug-in may have read other data since
        if len(stored):
            names = {name: _identities(stored).map(own[name]) for name in ("instance_id", "instance")}
            parts.append(Results(stored.assign(**names), load_traces(folder)))
    if not parts:
        raise no_baselines(against, "they share no instance (problem, parameters, data and seed)")
    found = stacked(parts)
    stored = found.runs
    if (is_alike := stored["report"] == runs["report"].iloc[0]).any() and runs["report"].iloc[0]:
        stored = stored[is_alike]  # two experiments may give one label to different settings
    is_taken = stored["label"].isin(runs["label"])
    labels = stored["label"].mask(is_taken, stored["label"] + " (stored)")
    return found.with_runs(stored.assign(label=labels, latex=stored["latex"].mask(is_taken, "")).drop_duplicates("run"))
