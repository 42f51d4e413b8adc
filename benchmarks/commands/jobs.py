"""The two kinds of work that fill a results folder. Each is plain data, so that it can be stored and done again."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.commands.compare import plan_comparison, run_comparison
from benchmarks.papers import all_layouts
from benchmarks.papers.own_claims import claim_tables, judge
from benchmarks.papers.reference import SCALE, whole_layouts
from benchmarks.reports.build import build_report, labelled_apart
from benchmarks.reports.loading import load_data
from benchmarks.reports.stale import is_out_of_date, replace_record, written_files
from benchmarks.results import store
from benchmarks.results.as_run import write_as_run
from benchmarks.results.tables import FolderPath, load_runs
from benchmarks.running.grid import Execution, run_study
from benchmarks.running.supervisor import usable_cores
from benchmarks.study.config import Config, Study, read_study
from benchmarks.study.inputs import Inputs
from benchmarks.study.nodes import from_python, from_solver_option
from benchmarks.study.selection import select
from benchmarks.suites.record import RECORD
from benchmarks.suites.report import SCORES, build_comparison
from problems.errors import InputError

LONGEST_FOLDER_NAME = 100


def listed(items: Any) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else [items]


def output_folder(out: FolderPath | None, name: str) -> Path:
    """Return the folder that the user chose, or else one under results/ that is called after the `name`."""
    name = re.sub(r"[^\w.-]+", "-", name).strip(".-")[:LONGEST_FOLDER_NAME] or "study"
    return Path("results", name) if out is None else Path(out)


def report_run(folder: Path, against: FolderPath | None = None, by: str | None = None) -> pd.DataFrame:
    """Write the report of one run, with the paper's layout and the verdicts that its config asks for.

    If the run is an experiment of a reproduction, the reference run fills the gaps in the paper's layout.
    """
    is_reproduced = against is None and (folder.resolve().parent / SCALE).is_file()
    return build_report(folder, against, whole_layouts() if is_reproduced else all_layouts(), by, claim_tables)


@dataclass(frozen=True)
class RunJob:
    """A config with the options that change its cells. They are those of `splitbench.run`."""

    config: Config
    scale: str = "default"
    solvers: Any = ()
    only: Any = ()
    repeats: int | None = None
    max_seeds: int | None = None
    seeds: Any = None
    stop: Any = None
    perturb: Any = None

    def study(self, inputs: Inputs, is_local: bool = True) -> Study:
        options = {name: getattr(self, name) for name in ("repeats", "max_seeds", "seeds", "stop", "perturb")}
        study = read_study(
            self.config,
            self.scale,
            listed(self.solvers),
            reports=list(all_layouts()),
            is_local=is_local,
            inputs=inputs,
            **options,
        )
        return replace(study, cells=select(study, listed(self.only)))

    def perform(
        self, out: FolderPath | None, execution: Execution, inputs: Inputs, with_report: bool = True
    ) -> pd.DataFrame:
        """Run the missing cells, and return runs.csv. The `inputs` take note of all that was read."""
        study = self.study(inputs, is_local=not execution.scheduler)
        folder = output_folder(out, study.name)
        with store.locked(folder):
            with execution.serving(inputs):
                reused = run_study(study, folder, execution).reused
            write_as_run(folder, "run", vars(self), inputs)
            undrawn = []
            if with_report and is_out_of_date(folder):
                undrawn = self.report(folder).attrs["undrawn"]
            elif is_out_of_date(folder):
                replace_record(folder, written_files(folder), None)
            runs = load_runs(folder)
            judged = judge(folder, labelled_apart(load_data(folder))) if study.paper.claims else pd.DataFrame()
        runs.attrs["claims"] = judged.to_dict("records")
        runs.attrs |= {"folder": str(folder), "reused": reused, "notes": study.notes, "undrawn": undrawn}
        return runs

    def report(self, folder: Path) -> pd.DataFrame:
        return report_run(folder)


def comparing(jobs: int | None, scheduler: str | None, force: bool, quiet: bool) -> Execution:
    """Return how the cells of a comparison run. Its counts do not depend on a clock, so by default all cores work."""
    cores = 1 if scheduler else usable_cores()
    return Execution(cores if jobs is None else jobs, scheduler, force, quiet, is_brief=True)


@dataclass(frozen=True)
class CompareJob:
    """A solver against the baselines. The fields are the arguments of `splitbench.compare`."""

    solver: Any
    suite: Any = None
    time: bool = False
    max_seconds: float | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    timing_jobs: int = 1

    def perform(self, out: FolderPath | None, execution: Execution, inputs: Inputs) -> pd.DataFrame:
        """Run the missing cells, and return a row for each suite and rival."""
        entry = from_solver_option(self.solver, "the solver")
        if self.parameters:
            given = entry.value if isinstance(entry.value, dict) else {"name": entry}
            entry = from_python(given | self.parameters, "the solver")
        stop = {} if self.max_seconds is None else {"max_seconds": self.max_seconds}
        plans = plan_comparison(entry, () if self.suite is None else listed(self.suite), stop, inputs)
        folder = output_folder(out, f"compare-{plans[0].study.cells[0].solver.code.function}")
        if (folder / "runs.csv").exists() or (folder / SCALE).exists():
            raise InputError(f"{folder} holds another run, whose report would be lost; choose another --out")
        timing = replace(execution, jobs=self.timing_jobs)
        with store.locked(folder):
            try:
                (folder / SCORES).unlink(missing_ok=True)  # it would describe other runs than those in the folder
                with execution.serving(inputs), closing(timing):
                    run_comparison(plans, folder, execution, timing if self.time else None)
            except InputError:
                (folder / RECORD).unlink(missing_ok=True)
                replace_record(folder, written_files(folder), None)
                raise
            # A later release may have a later version of a suite under the same name.
            write_as_run(folder, "compare", vars(self) | {"suite": [plan.suite.key for plan in plans]}, inputs)
            return self.report(folder)

    def report(self, folder: Path) -> pd.DataFrame:
        return build_comparison(folder)


Job = RunJob | CompareJob
JOBS: dict[str, type[Job]] = {"run": RunJob, "compare": CompareJob}
