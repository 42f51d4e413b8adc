"""A suite's baselines: the stored counts of its tuned rivals, when those are out of date, and how they are made."""

import hashlib
import json
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks import FORMAT
from benchmarks.hashing import digest
from benchmarks.measuring.columns import column_of
from benchmarks.measuring.signature import is_same
from benchmarks.measuring.status import RETRIED, Status
from benchmarks.results.folder import Content, Folder, json_text
from benchmarks.results.names import ENVIRONMENT, RUNS, TRACES, FolderKind, Purpose
from benchmarks.results.paths import without_paths
from benchmarks.results.tables import load_runs, load_traces
from benchmarks.results.writing import csv_text, packed
from benchmarks.running.display import say
from benchmarks.running.grid import Execution, identify, run_study
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.plugins.reads import files_among
from benchmarks.suites import probes
from benchmarks.suites.catalogue import INSTANCES, KnownInstance, Suite
from benchmarks.suites.studies import is_library
from problems.data.fetching import cache_folder
from problems.errors import InputError

RIVALS = "rivals.json"  # a hash of all that each rival's counts rest on
UNHURRIED_SECONDS = 3600.0  # so that no stored count depends on a clock
CURVE = ("iteration", "work", "residual")  # the stored columns of the traces
CURVE_DIGITS = 4
_OF_THE_MACHINE = (
    "seconds_min",
    "seconds_max",
    "seconds_coarse",
    "seconds_medium",
    "peak_memory_mb",
    "machine",
    "jobs",
)
Instances = Mapping[str, KnownInstance]


def _hash_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def built_instances(cells: Iterable[Cell], execution: Execution) -> dict[str, KnownInstance]:
    """Build the instances of the `cells` where they will run, each for its first seed, and return them by label."""
    firsts: dict[str, Cell] = {}
    for cell in cells:
        firsts.setdefault(cell.problem.label, cell)
    outcomes = identify(firsts.values(), execution)
    found = {}
    for label, cell in firsts.items():
        outcome = outcomes[cell.instance_id]
        if "members" not in outcome.row:
            raise InputError(f"the problem {label} cannot be built: {outcome.row['message']}")
        opened = [path for path in files_among(outcome.reads) if path.is_file() and path.suffix != ".so"]
        source = digest(cell.instance_id, sorted(map(_hash_of, opened)) if not cell.problem.code.is_bundled else [])
        answers = outcome.row["signature"], outcome.row["members"]
        found[label] = KnownInstance(cell.problem.family, cell.stop.max_work or 0, source, *answers)
    return found


def _as_stored(built: Instances) -> Instances:
    """Name the instances as a results folder does, which shortens the path of a data file."""
    return {without_paths(label): known._replace(family=without_paths(known.family)) for label, known in built.items()}


def changed_instances(suite: Suite, built: Instances) -> list[str]:
    """Return the instances that are `built` otherwise than they were for the baselines."""
    built = _as_stored(built)
    return [
        label
        for label, stored in suite.instances.items()
        if label in built
        and not (stored.source == built[label].source and is_same(stored.signature, built[label].signature))
    ]


def baseline_study(rivals: Study) -> Study:
    """Return the cells of the `rivals` whose counts are stored."""
    counted = [cell for cell in rivals.cells if not is_library(cell)]
    return replace(
        rivals, cells=[replace(cell, stop=replace(cell.stop, max_seconds=UNHURRIED_SECONDS)) for cell in counted]
    )


def tuned_rivals(suite: Suite, rivals: Study) -> list[Cell]:
    """Return the cells of the `rivals` whose settings won when the baselines were tuned."""
    if all(map(is_library, rivals.cells)):
        return []
    stored = load_runs(suite.baselines)
    won = {
        (row.instance, row.group, row.setting): row for row in stored.itertuples() if row.status != Status.UNSUPPORTED
    }
    cells = []
    for cell in rivals.cells:
        if row := won.get(tuple(without_paths([cell.problem.label, cell.solver.group, cell.solver.setting]))):
            solver = replace(cell.solver, label=cell.solver.group)
            cells.append(replace(cell, solver=solver, tuned=row.tuned, tuned_by=row.tuned_by))
    return cells


def _hashes(study: Study) -> dict[str, str]:
    keys: dict[str, list[str]] = {}
    for cell in study.cells:
        keys.setdefault(cell.solver.group, []).append(cell.portable_key)
    return {rival: digest(sorted(own), study.tuning) for rival, own in keys.items()}


def _packed_runs(runs: pd.DataFrame) -> bytes:
    times = [name for name in runs if column_of(name).kind == "time"]
    return packed(csv_text(runs.assign(**dict.fromkeys([*times, *_OF_THE_MACHINE], ""))))


def _described(built: Instances) -> dict[str, Content]:
    return {INSTANCES: json.dumps({label: one._asdict() for label, one in _as_stored(built).items()}, indent=1) + "\n"}


def _tables(runs: pd.DataFrame, traces: pd.DataFrame) -> dict[str, Content]:
    traces = traces[traces["run"].isin(runs["run"])].drop_duplicates(["run", "iteration"], keep="last")
    shown = {name: traces[name].map(f"{{:.{CURVE_DIGITS}g}}".format, na_action="ignore") for name in CURVE[1:]}
    curves = traces[["run"]].assign(iteration=traces["iteration"].astype(int), **shown)
    return {f"{RUNS}.gz": _packed_runs(runs), f"{TRACES}.gz": packed(csv_text(curves))}


def _store(suite: Suite) -> Folder:
    return Folder(suite.baselines, "copy the suite's config to another folder")


def _with_kept(folder: Folder, store: Folder, kept: Iterable[str]) -> pd.DataFrame:
    """Return the runs of the `folder`, after those of the rivals that are `kept` from the `store`."""
    if not (rivals := list(kept)):
        return load_runs(folder)
    earlier = load_runs(store)
    return pd.concat([earlier[earlier["group"].isin(rivals)], load_runs(folder)], ignore_index=True)


def _build(suite: Suite, study: Study, built: Instances, kept: Mapping[str, str], execution: Execution) -> None:
    """Tune and run the rivals of the `study`, and store their counts with those of the rivals that are `kept`.

    Their cells go to the user's cache, from which an interrupted build resumes, whichever command goes on with it.
    """
    folder = Folder(cache_folder() / "baselines" / digest(str(suite.baselines.resolve())), "set SPLITBENCH_CACHE")
    store = _store(suite)
    files: dict[str, Content] = {}
    store.require_room(dict.fromkeys([f"{RUNS}.gz", f"{TRACES}.gz", INSTANCES, ENVIRONMENT, RIVALS], ""))
    with store.locked(), folder.writing(FolderKind.RUN):
        tuned = run_study(replace(study, name=f"{suite} (rivals)"), folder, execution).cells
        if suite.is_bundled:
            firsts = {cell.problem.label for cell in probes.first_of_each_family(tuned)}
            probed = probes.probe_study(study, [cell for cell in tuned if cell.problem.label in firsts])
            run_study(probed, folder / probes.FOLDER, execution)
            files[f"{probes.FOLDER}/{RUNS}.gz"] = _packed_runs(
                _with_kept(folder / probes.FOLDER, store / probes.FOLDER, kept)
            )
        runs, traces = _with_kept(folder, store, kept), load_traces(folder)
        to_retry = set(runs["label"][runs["status"].isin(RETRIED)])
        hashes = {rival: known for rival, known in _hashes(study).items() if rival not in to_retry} | dict(kept)
        if kept:
            earlier = load_traces(store)
            traces = pd.concat([earlier[~earlier["run"].isin(traces["run"])], traces], ignore_index=True)
        environment = folder.read_json(ENVIRONMENT)
        files[ENVIRONMENT] = json_text(
            {key: environment.get(key) for key in ("format", "cpu", "python", "packages", "blas")}
        )
        files |= _tables(runs, traces) | _described(built)
        store.prune(Purpose.SETTINGS)  # so that tables which are half written are never taken for current
        store.replace(Purpose.TABLES, files)
        if not suite.is_bundled:
            store.write(RIVALS, json_text({"format": FORMAT, "rivals": hashes}), Purpose.SETTINGS)
    (store.path / ".lock").unlink(missing_ok=True)  # this folder is shared and committed


def rebuild(suite: Suite, rivals: Study, execution: Execution, only: Collection[str] = ()) -> None:
    """Make the baselines of a bundled suite again, or `only` those of some rivals.

    Its users never do, so a test sees that they stay true.
    """
    study = baseline_study(rivals)
    kept = {rival: known for rival, known in _hashes(study).items() if only and rival not in only}
    if cells := [cell for cell in study.cells if cell.solver.group not in kept]:
        _build(suite, replace(study, cells=cells), built_instances(study.cells, execution), kept, execution)


def update(suite: Suite, rivals: Study, built: Instances, changed: list[str], execution: Execution) -> None:
    """Run those `rivals` of the user's own `suite` that have no current counts. All do if an instance has `changed`."""
    study = baseline_study(rivals)
    stored = dict(_store(suite).read_json(RIVALS).get("rivals", {}))
    hashes = _hashes(study)
    is_same_suite = not changed and suite.instances.keys() == _as_stored(built).keys()
    kept = {rival: known for rival, known in stored.items() if is_same_suite and known == hashes.get(rival, known)}
    missing = [rival for rival in hashes if rival not in kept]
    if not missing:
        return
    if not execution.quiet:
        cause = f"The code or the data of {', '.join(changed)} have changed. " if changed else ""
        if not changed and stored.keys() & missing:
            cause = "The config, a rival or splitbench has changed since the rivals ran. "
        say(f"{suite}: {cause}The rivals are now tuned and run, and their counts go to {suite.baselines.name}/")
    cells = [cell for cell in study.cells if cell.solver.group in missing]
    _build(suite, replace(study, cells=cells), built, kept, execution)


def copy_baselines(suite: Suite, rivals: Study, built: Instances, folder: Folder) -> None:
    """Put the counts of the `rivals` in a comparison's `folder`, so that it opens without the suite."""
    files = _described(built)
    if labels := without_paths([cell.solver.group for cell in rivals.cells if not is_library(cell)]):
        runs = load_runs(suite.baselines)
        files |= _tables(runs[runs["label"].isin(labels)], load_traces(suite.baselines))
    folder.prune(Purpose.SETTINGS)
    folder.replace(Purpose.TABLES, files)
