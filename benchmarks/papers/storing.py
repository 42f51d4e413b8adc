"""Puts a run into the reference run. Its cells replace their stored twins, and the other stored cells stay."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measuring.status import FAULTS, NOT_ATTEMPTED, Status
from benchmarks.results.folder import Content, Folder
from benchmarks.results.joins import twin_keys
from benchmarks.results.names import ENVIRONMENT, RUNS, SOLUTIONS, TRACES, TUNING, Purpose
from benchmarks.results.tables import load_runs, load_traces
from benchmarks.results.writing import packed
from problems.errors import InputError

# A trace keeps the first row in each of this many equal parts of the run, which suffices for a linear axis.
PARTS = 100
FACTOR = 1.5  # it also keeps the first row in each such factor of the iterations, for a logarithmic axis
DIGITS = 6


def thinned(traces: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of the `traces` that are stored. A second thinning changes nothing."""
    steps = traces["iteration"]
    last = steps.groupby(traces["run"]).transform("max")
    part = PARTS * steps // last.clip(lower=1)
    power = np.floor(np.log(steps + 1) / np.log(FACTOR))
    is_first = [~pd.concat([traces["run"], stretch], axis=1).duplicated() for stretch in (part, power)]
    return traces[is_first[0] | is_first[1] | (steps == last)]


def _rounded(traces: pd.DataFrame) -> pd.DataFrame:
    """Round all but the whole numbers and the objective, from which a reader may subtract f*."""
    columns = {}
    for name in traces.columns.drop(["run", "iteration", "objective"]):
        values = traces[name].astype(float)
        columns[name] = values.where(values == values.round(), values.map(lambda value: float(f"{value:.{DIGITS}g}")))
    return traces.assign(**columns)


def _as_text(path: Path) -> pd.DataFrame:
    """Read a table without interpreting it, so that the rows which stay are written back unchanged."""
    return pd.read_csv(path, dtype=str, keep_default_na=False) if path.is_file() else pd.DataFrame(columns=["run"])


def _merged_runs(source: Folder, target: Folder) -> pd.DataFrame:
    """Return the rows of runs.csv, with the column `is_new`. A new row takes its twin's place in the order."""
    sides = []
    for folder in (target, source):
        if folder.has(RUNS):
            text = _as_text(folder.path / RUNS)
            sides.append(text.assign(twin=twin_keys(load_runs(folder)), is_new=folder is source))
    rows = pd.concat(sides, ignore_index=True)
    rows["place"] = rows.groupby("twin", sort=False).ngroup()
    rows["is_measured"] = ~rows["status"].isin(NOT_ATTEMPTED)  # a missing licence must not erase a result
    kept = rows.sort_values(["place", "is_measured", "is_new"], kind="stable").drop_duplicates("twin", keep="last")
    columns = list(dict.fromkeys([*sides[-1], *sides[0]]))
    return kept[columns].drop(columns="twin")


def _merged_environment(source: Folder, target: Folder, machines: set[str]) -> str:
    """Return the new environment, with those of the stored rows that stay, which ran on these `machines`."""
    new = source.read_json(ENVIRONMENT)
    old = target.read_json(ENVIRONMENT)
    main = {key: value for key, value in old.items() if key not in ("format", "other_environments")}
    others = [one for one in [main, *old.get("other_environments", [])] if one.get("machine") in machines]
    return json.dumps(new | {"other_environments": new.get("other_environments", []) + others}, indent=2) + "\n"


def store_run(source: Folder, target: Folder) -> None:
    """Merge the run in the folder `source` into the folder `target`, and thin and compress the traces.

    The trials of tuning are stored only if the `target` has a folder for them, since few verdicts read them.
    """
    if source.is_unfinished:
        raise InputError(f"the run in {source} is not complete; finish it first")
    runs = load_runs(source)
    if len(broken := runs[runs["status"].isin([*FAULTS, Status.UNVERIFIED])]):
        first = broken.iloc[0]
        raise InputError(f"{source} is not stored, since {first['label']} on {first['instance']} is {first['status']}")
    rows = _merged_runs(source, target)
    new = rows["run"][rows["is_new"]]
    old = rows["run"][~rows["is_new"]]
    sides = [(source, new)] if old.empty else [(target, old), (source, new)]
    traces = pd.concat([load_traces(folder).query("run in @ids") for folder, ids in sides], ignore_index=True)
    solutions = pd.concat([_as_text(folder.path / SOLUTIONS).query("run in @ids") for folder, ids in sides])
    environment = _merged_environment(source, target, set(rows["machine"][~rows["is_new"]]))
    text = _rounded(thinned(traces)).to_csv(index=False, lineterminator="\n", float_format="%.15g")
    files: dict[str, Content] = {f"{TRACES}.gz": packed(text), ENVIRONMENT: environment}
    files |= {SOLUTIONS: solutions.to_csv(index=False, lineterminator="\n")} if len(solutions) else {}
    target.replace(Purpose.TABLES, files | {RUNS: rows.drop(columns="is_new").to_csv(index=False, lineterminator="\n")})
    if (target / TUNING).path.is_dir() and (source / TUNING).has(RUNS):
        store_run(source / TUNING, target / TUNING)
