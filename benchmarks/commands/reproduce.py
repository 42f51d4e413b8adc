"""`reproduce`: runs the papers' experiments, and checks them against the reference run."""

from collections.abc import Sequence
from contextlib import ExitStack, closing
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.commands.live_page import LivePage
from benchmarks.commands.options import listed, output_folder
from benchmarks.commands.report import ReproductionReport, report_experiments, report_reproduction, write_verdicts
from benchmarks.commands.run import RunJob
from benchmarks.papers import all_papers
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.overview import LaidOut
from benchmarks.papers.reference import stored_runs
from benchmarks.reports.output.publishing import is_published
from benchmarks.results.as_run import write_as_run
from benchmarks.results.folder import Folder, FolderPath
from benchmarks.results.names import CLAIMS, README, REPLICATION, REPORT_FILES, SCALE, FolderKind, Purpose
from benchmarks.running.display import say
from benchmarks.running.forecast import Forecast
from benchmarks.running.grid import Execution, planned_cells, run_studies
from benchmarks.running.supervisor import usable_cores
from benchmarks.study.inputs import Inputs
from benchmarks.study.nodes import nearest
from problems.errors import InputError

MEMORY_MARGIN = 1.5  # a worker gets this many times the largest peak that the reference run had in the same cells


class _Planned:
    """An experiment, with its config read."""

    def __init__(
        self, experiment: Experiment, folder: Folder, scale: str, max_seeds: int | None, is_local: bool
    ) -> None:
        self.experiment = experiment
        self.folder = folder / experiment.name
        self.job = RunJob(
            experiment.config, scale, only=experiment.sample if scale == "default" else (), max_seeds=max_seeds
        )
        self.inputs = Inputs()
        self.study = self.job.study(self.inputs, is_local)
        self.job.check(self.study, self.folder, self.inputs)


def _usual_jobs(scale: str, plans: Sequence[_Planned], stored: pd.DataFrame) -> int:
    """Return one job for the paper scale, whose times may be cited, and else as many as the machine can take."""
    if scale.casefold() == "paper":
        return 1
    twins = stored[stored["run"].isin([cell.run for plan in plans for cell in plan.study.cells])]
    return usable_cores(MEMORY_MARGIN * max(twins["peak_memory_mb"].dropna(), default=0))


def _cells_to_run(plans: Sequence[_Planned], execution: Execution) -> list[dict[str, Any]]:
    planned = [cell for plan in plans for cell in planned_cells(plan.study, plan.folder, execution.force)]
    return [cell for cell in planned if cell["action"] == "run"]


def _run(folder: Folder, plans: Sequence[_Planned], execution: Execution) -> LaidOut:
    """Run the experiments, and then draw their own reports. To draw those meanwhile would disturb the times."""
    with ExitStack() as locks:
        for plan in plans:
            locks.enter_context(plan.folder.writing(FolderKind.RUN))
        run_studies("The experiments", {plan.folder: plan.study for plan in plans}, execution)
        execution.close()
        for plan in plans:
            write_as_run(plan.folder, "run", vars(plan.job), plan.inputs)
        stale = [plan.experiment.name for plan in plans if not is_published(plan.folder)]
        if stale and not execution.quiet:
            say(f"Drawing the reports of {len(stale)} experiments")
        return report_experiments(folder, stale)


def _papers(names: Sequence[str]) -> list[Paper]:
    known = {paper.name.casefold(): paper for paper in all_papers()}
    wanted = {name.casefold() for name in names}
    if unknown := sorted(wanted - set(known)):
        raise InputError(f"there is no paper `{unknown[0]}`. {nearest(unknown[0], known)}")
    return [paper for name, paper in known.items() if name in wanted or not wanted]


def reproduce(
    names: Sequence[str],
    scale: str,
    out: FolderPath | None,
    max_seeds: int | None,
    execution: Execution,
    has_jobs: bool,
) -> ReproductionReport:
    """Run the papers with these `names`, or all. Unless the execution `has_jobs`, their number is chosen."""
    papers = _papers(listed(names))
    folder = output_folder(out, scale)
    folder.require_fit(FolderKind.REPRODUCTION, [*REPORT_FILES, README, CLAIMS, REPLICATION])
    experiments = [experiment for paper in papers for experiment in paper.experiments]
    experiments.sort(key=lambda one: not one.is_headline)
    plans = [_Planned(one, folder, scale, max_seeds, not execution.scheduler) for one in experiments]
    stored = pd.concat([stored_runs(one.name) for one in experiments], ignore_index=True)
    if not (has_jobs or execution.scheduler):
        execution = replace(execution, jobs=_usual_jobs(scale, plans, stored))
    with folder.writing(FolderKind.REPRODUCTION), closing(execution):
        headlines = {cell.run for plan in plans if plan.experiment.is_headline for cell in plan.study.cells}
        jobs = None if execution.scheduler else execution.jobs
        execution.forecast = Forecast(stored, _cells_to_run(plans, execution), jobs, headlines)
        if len(stored):
            execution.meanwhile = LivePage(folder, papers, execution.quiet).refresh
        folder.write(SCALE, f"{scale}\n", Purpose.SETTINGS)
        folder.mark(experiments=True)
        laid_out = _run(folder, plans, execution)
        folder.mark(experiments=None)
        report = report_reproduction(folder, papers, laid_out)
        write_verdicts(folder, REPLICATION, report.reproduction.replication)
    return report
