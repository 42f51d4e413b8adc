"""A suite's baselines: their runs, and the counts that are stored with the package."""

import gzip
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import FORMAT
from benchmarks.measuring.columns import TRACE, column_of
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.status import Status
from benchmarks.results.store import locked, update_file, write_file
from benchmarks.results.tables import csv_text, load_environment, load_runs, load_traces
from benchmarks.running.grid import Execution, run_study
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study, read_study
from benchmarks.suites import probes
from benchmarks.suites.catalogue import INSTANCES, Suite
from problems.errors import InputError
from problems.linalg import norm

UNHURRIED = {"max_seconds": 3600}  # so that no stored count depends on a clock
CURVE = ("iteration", "work", "residual")  # the stored columns of the traces
CURVE_DIGITS = 4
SAME_SIGNATURE = 1e-6  # signatures that differ by a smaller share differ only by rounding
_OF_THE_MACHINE = ("seconds_min", "seconds_max", "seconds_coarse", "seconds_medium", "peak_memory_mb", "machine")


def is_library(cell: Cell) -> bool:
    """Tell whether the solver is another library's. Its work is unknown, or leaves out its own linear algebra."""
    return cell.solver.code.module.startswith("solvers.external.")


def baseline_study(suite: Suite) -> Study:
    study = read_study(suite.config, stop=UNHURRIED)
    return replace(study, cells=[cell for cell in study.cells if not (cell.skipped or is_library(cell))])


def tuned_rivals(suite: Suite, study: Study) -> list[Cell]:
    """Return the cells of the suite's whole `study` whose settings won when the baselines were tuned."""
    stored = load_runs(suite.stored)
    won = {(row.instance, row.group, row.setting): row for row in stored.itertuples()}
    cells = []
    for cell in study.cells:
        if row := won.get((cell.problem.label, cell.solver.group, cell.solver.setting)):
            solver = replace(cell.solver, label=cell.solver.group)
            cells.append(replace(cell, solver=solver, tuned=row.tuned, tuned_by=row.tuned_by))
    return cells


def _write_packed(path: Path, frame: pd.DataFrame) -> None:
    write_file(path, gzip.compress(csv_text(list(frame), frame.itertuples(index=False)).encode(), mtime=0))


def _store_runs(source: Path, target: Path) -> None:
    runs = load_runs(source)
    if len(cut := runs[runs["status"].isin([Status.TIMEOUT, Status.CRASHED, Status.OUT_OF_MEMORY])]):
        first = cut.iloc[0]
        raise InputError(f"{first['label']} on {first['instance']} has no count to store: {first['message']}")
    times = [name for name in runs if column_of(name).kind == "time"]
    _write_packed(target / "runs.csv.gz", runs.assign(**dict.fromkeys([*times, *_OF_THE_MACHINE, "jobs"], "")))


def _store_curves(source: Path, target: Path) -> None:
    traces = load_traces(source)
    shown = {name: traces[name].map(f"{{:.{CURVE_DIGITS}g}}".format) for name in CURVE[1:]}
    curves = traces[["run"]].assign(iteration=traces["iteration"].astype(int), **shown)
    _write_packed(target / "traces.csv.gz", curves.reindex(columns=["run", *TRACE], fill_value=""))


def built(cell: Cell) -> Instance:
    with cell.problem.code.loaded() as builder:
        return Instance(cell.problem.bound(builder, cell.seed)())


def signature(instance: Instance) -> float:
    """Return ‖Fz‖ + ‖Jz‖ at a fixed z, which tells instances apart. At the start, many have the same residual."""
    z = instance.call("project", instance.start + np.linspace(0.1, 1, instance.start.size))
    return norm(instance.call("forward", z)) + norm(instance.call("resolvent", z, 1.0))


def unlike_stored(suite: Suite, cells: list[Cell]) -> list[str]:
    """Return the instances of the `cells` that the libraries here build otherwise than for the stored baselines."""
    found = {cell.problem.label: signature(built(cell)) for cell in cells}
    stored = {label: known["signature"] for label, known in suite.instances.items()}
    return [label for label, value in found.items() if not math.isclose(value, stored[label], rel_tol=SAME_SIGNATURE)]


def _described(instance: Instance) -> dict[str, object]:
    return {"signature": signature(instance), "members": " ".join(sorted(instance.names))}


def rebuild(suite: Suite, folder: Path, execution: Execution) -> None:
    """Tune and run the suite's baselines in the `folder`, and store their counts in the package."""
    study = baseline_study(suite)
    instances = {cell.problem.label: cell for cell in study.cells}
    with locked(folder):
        tuned = run_study(study, folder, execution).cells
        run_study(probes.probe_study(study, tuned, list(instances)), folder / probes.FOLDER, execution)
    _store_runs(folder, suite.stored)
    _store_runs(folder / probes.FOLDER, suite.stored / probes.FOLDER)
    _store_curves(folder, suite.stored)
    described = {label: _described(built(cell)) for label, cell in instances.items()}
    update_file(suite.stored / INSTANCES, json.dumps(described, indent=1) + "\n")
    environment = load_environment(folder)
    kept = {key: environment[key] for key in ("cpu", "python", "packages", "blas")}
    update_file(suite.stored / "environment.json", json.dumps({"format": FORMAT, **kept}, indent=1) + "\n")
