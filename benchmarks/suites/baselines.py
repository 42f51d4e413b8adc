"""A suite's baselines: their runs, and the counts that are stored with the package."""

import json
import math
from dataclasses import replace

from benchmarks.measuring.columns import column_of
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.signature import ALIKE, answers
from benchmarks.measuring.status import Status
from benchmarks.results.folder import Content, Folder
from benchmarks.results.names import ENVIRONMENT, RUNS, TRACES, FolderKind, Purpose
from benchmarks.results.tables import load_runs, load_traces
from benchmarks.results.writing import csv_text, packed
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
_OF_THE_MACHINE = ("seconds_min", "seconds_max", "seconds_coarse", "seconds_medium", "peak_memory_mb", "machine")


def is_library(cell: Cell) -> bool:
    """Tell whether the solver is another library's. Its work is unknown, or leaves out its own linear algebra."""
    return cell.solver.code.module.startswith("solvers.external.")


def baseline_study(suite: Suite) -> Study:
    study = read_study(suite.config, stop=UNHURRIED)
    return replace(study, cells=[cell for cell in study.cells if not (cell.skipped or is_library(cell))])


def tuned_rivals(suite: Suite, study: Study) -> list[Cell]:
    """Return the cells of the suite's whole `study` whose settings won when the baselines were tuned."""
    stored = load_runs(suite.baselines)
    won = {(row.instance, row.group, row.setting): row for row in stored.itertuples()}
    cells = []
    for cell in study.cells:
        if row := won.get((cell.problem.label, cell.solver.group, cell.solver.setting)):
            solver = replace(cell.solver, label=cell.solver.group)
            cells.append(replace(cell, solver=solver, tuned=row.tuned, tuned_by=row.tuned_by))
    return cells


def _packed_runs(source: Folder) -> bytes:
    runs = load_runs(source)
    if len(cut := runs[runs["status"].isin([Status.TIMEOUT, Status.CRASHED, Status.OUT_OF_MEMORY])]):
        first = cut.iloc[0]
        raise InputError(f"{first['label']} on {first['instance']} has no count to store: {first['message']}")
    times = [name for name in runs if column_of(name).kind == "time"]
    return packed(csv_text(runs.assign(**dict.fromkeys([*times, *_OF_THE_MACHINE, "jobs"], ""))))


def _packed_curves(source: Folder) -> bytes:
    traces = load_traces(source)
    shown = {name: traces[name].map(f"{{:.{CURVE_DIGITS}g}}".format) for name in CURVE[1:]}
    curves = traces[["run"]].assign(iteration=traces["iteration"].astype(int), **shown)
    return packed(csv_text(curves))


def built(cell: Cell) -> Instance:
    with cell.problem.code.loaded() as builder:
        return Instance(cell.problem.bound(builder, cell.seed)())


def signature(instance: Instance) -> float:
    """Return the one number by which a suite knows an instance."""
    return sum(map(norm, answers(instance)))


def unlike_stored(suite: Suite, cells: list[Cell]) -> list[str]:
    """Return the instances of the `cells` that the libraries here build otherwise than for the stored baselines."""
    found = {cell.problem.label: signature(built(cell)) for cell in cells}
    stored = {label: known["signature"] for label, known in suite.instances.items()}
    return [label for label, value in found.items() if not math.isclose(value, stored[label], rel_tol=ALIKE)]


def _described(cell: Cell) -> dict[str, object]:
    instance = built(cell)
    return {
        "family": cell.problem.family,
        "signature": signature(instance),
        "members": " ".join(sorted(instance.names)),
    }


def rebuild(suite: Suite, folder: Folder, execution: Execution) -> None:
    """Tune and run the suite's baselines in the `folder`, and store their counts with the suite."""
    study = baseline_study(suite)
    instances = {cell.problem.label: cell for cell in study.cells}
    families = {label: cell.problem.family for label, cell in instances.items()}
    with folder.writing(FolderKind.RUN):
        tuned = run_study(study, folder, execution).cells
        run_study(probes.probe_study(study, tuned, families), folder / probes.FOLDER, execution)
    environment = folder.read_json(ENVIRONMENT)
    kept = {key: environment[key] for key in ("format", "cpu", "python", "packages", "blas")}
    files: dict[str, Content] = {
        f"{RUNS}.gz": _packed_runs(folder),
        f"{probes.FOLDER}/{RUNS}.gz": _packed_runs(folder / probes.FOLDER),
        f"{TRACES}.gz": _packed_curves(folder),
        INSTANCES: json.dumps({label: _described(cell) for label, cell in instances.items()}, indent=1) + "\n",
        ENVIRONMENT: json.dumps(kept, indent=1) + "\n",
    }
    Folder(suite.baselines).replace(Purpose.TABLES, files)
