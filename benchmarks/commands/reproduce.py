"""`reproduce`: runs the papers' experiments, the headline ones first, and checks them against the reference run."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from benchmarks.commands.jobs import RunJob, report_run
from benchmarks.measuring.status import FAULTS, Status
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.overview import UNDER_WAY, build_overview
from benchmarks.papers.reference import SCALE, stored_runs
from benchmarks.reports.output.parallel import in_parallel
from benchmarks.reports.stale import is_out_of_date
from benchmarks.results import store
from benchmarks.results.as_run import write_as_run
from benchmarks.results.replication import REPLICATION, as_frame, write_replication
from benchmarks.results.tables import load_runs
from benchmarks.running.display import say
from benchmarks.running.forecast import Forecast
from benchmarks.running.grid import Execution, planned_cells, run_studies
from benchmarks.running.supervisor import usable_cores
from benchmarks.study.inputs import Inputs

MEMORY_MARGIN = 1.5  # a worker gets this many times the largest peak that the reference run had in the same cells


class _Planned:
    """An experiment, with its config read."""

    def __init__(self, experiment: Experiment, folder: Path, scale: str, max_seeds: int | None, is_local: bool) -> None:
        self.experiment = experiment
        self.folder = folder / experiment.name
        self.job = RunJob(experiment.config, scale, max_seeds=max_seeds)
        self.inputs = Inputs()
        self.study = self.job.study(self.inputs, is_local)


def _usual_jobs(scale: str, plans: Sequence[_Planned], stored: pd.DataFrame) -> int:
    """Return one job for the paper scale, whose times may be cited, and else as many as the machine can take."""
    if scale.casefold() == "paper":
        return 1
    twins = stored[stored["run"].isin([cell.run for plan in plans for cell in plan.study.cells])]
    return usable_cores(MEMORY_MARGIN * max(twins["peak_memory_mb"].dropna(), default=0))


def _forecast(plans: Sequence[_Planned], stored: pd.DataFrame, execution: Execution) -> Forecast:
    planned = [cell for plan in plans for cell in planned_cells(plan.study, plan.folder, execution.force)]
    to_run = [cell for cell in planned if cell["action"] == "run"]
    return Forecast(stored, to_run, None if execution.scheduler else execution.jobs)


def _run_stage(title: str, plans: Sequence[_Planned], execution: Execution) -> None:
    """Run some experiments, and then draw their reports. To draw while cells run would disturb their times."""
    with ExitStack() as locks:
        for plan in plans:
            locks.enter_context(store.locked(plan.folder))
        run_studies(title, {plan.folder: plan.study for plan in plans}, execution)
        for plan in plans:
            write_as_run(plan.folder, "run", vars(plan.job), plan.inputs)
        stale = [plan.folder.absolute() for plan in plans if is_out_of_date(plan.folder)]
        if stale and not execution.quiet:
            say(f"Drawing the reports of {len(stale)} experiments")
        in_parallel([partial(report_run, folder) for folder in stale])


def reproduce(
    papers: Sequence[Paper], scale: str, folder: Path, max_seeds: int | None, execution: Execution, has_jobs: bool
) -> pd.DataFrame:
    """Run the `papers` into the `folder`, and return the verdicts. Unless the execution `has_jobs`, they are chosen."""
    experiments = [experiment for paper in papers for experiment in paper.experiments]
    plans = [_Planned(one, folder, scale, max_seeds, not execution.scheduler) for one in experiments]
    stored = stored_runs(one.name for one in experiments)
    if not (has_jobs or execution.scheduler):
        execution = replace(execution, jobs=_usual_jobs(scale, plans, stored))
    first = [plan for plan in plans if plan.experiment.is_headline]
    others = [plan for plan in plans if not plan.experiment.is_headline]
    with store.locked(folder), closing(execution):
        execution.forecast = _forecast(plans, stored, execution)
        store.write_file(folder / UNDER_WAY, "The reproduction is still going, or it was interrupted.\n")
        store.write_file(folder / SCALE, f"{scale}\n")
        (folder / REPLICATION).unlink(missing_ok=True)
        if first:
            _run_stage("The headline tables and figure", first, execution)
        if first and others:
            build_overview(folder, papers, [plan.experiment for plan in first])
            if not execution.quiet:
                say(f"They are ready, while the rest goes on. Open {folder / 'report.html'}")
        if others:
            _run_stage("The other experiments" if first else "The experiments", others, execution)
        (folder / UNDER_WAY).unlink()
        judged = build_overview(folder, papers)
        write_replication(folder, as_frame(judged.attrs["replication"]))
    statuses = pd.concat([load_runs(plan.folder)["status"] for plan in plans])
    judged.attrs |= {"folder": str(folder), "faults": int(statuses.isin(FAULTS).sum())}
    judged.attrs["unavailable"] = int((statuses == Status.UNAVAILABLE).sum())
    return judged
