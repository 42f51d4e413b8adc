"""Running a config, a comparison or all the papers, and reporting on them, for the command and for Python alike."""

import warnings
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from benchmarks.commands import reproduce as reproducing
from benchmarks.commands import rerun as rerunning
from benchmarks.commands.jobs import CompareJob, RunJob, comparing, listed, output_folder, report_run
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.declaration import Paper
from benchmarks.papers.overview import build_overview
from benchmarks.reports.build import labelled_apart, load_joined
from benchmarks.reports.content import Data, with_partial_note
from benchmarks.reports.figures.configured import own_figure
from benchmarks.reports.loading import is_reportable
from benchmarks.reports.output.markup import to_latex, to_markdown
from benchmarks.reports.output.page import save_items
from benchmarks.reports.output.parallel import in_parallel
from benchmarks.reports.output.typesetting import typeset_labels, with_mathematics
from benchmarks.reports.tables.configured import own_frame, own_table
from benchmarks.results.tables import FolderPath
from benchmarks.running.grid import Execution, planned_cells
from benchmarks.study.config import Config
from benchmarks.study.inputs import Inputs
from benchmarks.study.nodes import from_python, nearest
from benchmarks.study.presentation import FigureSpec, TableSpec, read_spec
from benchmarks.suites.record import RECORD
from benchmarks.suites.report import report_comparison
from problems.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def run(
    config: Config,
    out: FolderPath | None = None,
    *,
    scale: str = "default",
    solvers: Sequence[Any] = (),
    only: Sequence[str] = (),
    jobs: int = 1,
    scheduler: str | None = None,
    repeats: int | None = None,
    max_seeds: int | None = None,
    seeds: Any = None,
    stop: Any = None,
    perturb: Any = None,
    force: bool = False,
    with_report: bool = True,
    quiet: bool = False,
    debug: bool = False,
) -> pd.DataFrame:
    """Run a config, write its CSVs and its report, and return runs.csv as a DataFrame.

    The frame's `attrs` hold the `folder`, the number of cells `reused`, and the rows of claims.csv as `claims`. Bad
    input raises InputError before anything runs.

    Args:
        config: A YAML file, the name of a bundled config, a dict with a config's keys, or a built problem.
        out: The folder to write to. The default is results/NAME, after the config's name.
        scale: Which of the config's `scales:` to use: "smoke", "default" or "paper".
        solvers: Solvers to add to the config's. Each is a name, "file.py:function", a function, or a dict with `name`
            and parameters.
        only: Names, or terms such as "seed=0". Only the cells that match them are kept.
        jobs: How many cells run at once. More than one disturbs the times.
        scheduler: The address of a Dask scheduler, to run the cells on its cluster.
        repeats: How many times each cell is timed. The median is kept.
        max_seeds: Use only this many of the seeds, from the first.
        seeds: Seeds in place of the config's: a list, or text such as "0-9".
        stop: Keys that go on top of every stopping rule, such as {"max_seconds": 10}.
        perturb: Keys in place of the config's `perturb:`, such as {"units": 1024}.
        force: Whether to run finished cells again.
        with_report: Whether to write report.html, with its tables and figures.
        quiet: Whether to print no progress.
        debug: Whether to run the cells in this process, where `breakpoint()` works. The first error is then raised.
    """
    job = RunJob(config, scale, solvers, only, repeats, max_seeds, seeds, stop, perturb)
    return job.perform(out, Execution(jobs, scheduler, force, quiet, debug=debug), Inputs(), with_report)


def compare(
    solver: Any,
    suite: str | Sequence[str] | None = None,
    out: FolderPath | None = None,
    *,
    time: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    max_seconds: float | None = None,
    force: bool = False,
    quiet: bool = False,
    **parameters: Any,
) -> pd.DataFrame:
    """Compare a solver with the tuned baselines, write the page, and return a row for each suite and rival.

    The columns are `suite`, `rival`, `instances`, `wins`, `ties`, `losses`, `ratio`, `ratio_low` and `ratio_high`. The
    ratio is the solver's work over the rival's, on the instances that both solved. The frame's `attrs` hold the
    `folder`, the `places` by suite, the number of `faults`, and the `summary` that the command prints. A solver that
    fits no suite, or that raises or hangs in its first runs, raises InputError.

    Args:
        solver: A function, "file.py:function", a bundled name, or a dict with `name` and parameters.
        suite: The name of a suite, or several. The default is every suite that the solver's structure fits.
        out: The folder to write to. The default is results/compare-NAME, after the solver's name.
        time: Whether to run the rivals here too, and to compare times as well as work.
        jobs: How many cells run at once. The default is one for each core, and one alone while they are timed.
        scheduler: The address of a Dask scheduler, to run the cells on its cluster.
        max_seconds: The time limit of each run, in place of the suite's.
        force: Whether to run finished cells again.
        quiet: Whether to print no progress.
        **parameters: The solver's parameters. The values of a list are tuned over. Give one that is named like an
            argument above in the dict.
    """
    job = CompareJob(solver, suite, time, max_seconds, parameters, timing_jobs=jobs or 1)
    return job.perform(out, comparing(jobs, scheduler, force, quiet), Inputs())


def rerun(
    folder: FolderPath,
    out: FolderPath | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run again what a results folder holds, write replication.csv, and return its rows.

    This executes the code in the folder, so use it only on a folder that you trust. The column `agrees` says whether a
    cell has the stored status and counts, and is missing where the two cannot be compared. The frame's `attrs` hold
    the new `folder`, and the files that were `edited` after the stored run.

    Args:
        folder: The folder that `run`, `compare` or `reproduce` wrote. It is only read.
        out: The folder to write to. The default is results/NAME-rerun, after the name of the first.
        jobs: How many cells run at once.
        scheduler: The address of a Dask scheduler, to run the cells on its cluster.
        quiet: Whether to print no progress.
    """
    return rerunning.rerun(Path(folder), out, Execution(jobs, scheduler, quiet=quiet))


def cells(
    config: Config,
    out: FolderPath | None = None,
    *,
    scale: str = "default",
    solvers: Sequence[Any] = (),
    only: Sequence[str] = (),
    repeats: int | None = None,
    max_seeds: int | None = None,
    seeds: Any = None,
    stop: Any = None,
    perturb: Any = None,
    force: bool = False,
) -> pd.DataFrame:
    """Return the cells of a config, without running any. The column `action` says what `run` would do with each.

    Args:
        config: A YAML file, the name of a bundled config, a dict with a config's keys, or a built problem.
        out: The folder whose finished cells could be reused, by default results/NAME. It is only read.
        scale: Which of the config's `scales:` to use: "smoke", "default" or "paper".
        solvers: Solvers to add to the config's. Each is a name, "file.py:function", a function, or a dict with `name`
            and parameters.
        only: Names, or terms such as "seed=0". Only the cells that match them are kept.
        repeats: How many times each cell is timed. The median is kept.
        max_seeds: Use only this many of the seeds, from the first.
        seeds: Seeds in place of the config's: a list, or text such as "0-9".
        stop: Keys that go on top of every stopping rule, such as {"max_seconds": 10}.
        perturb: Keys in place of the config's `perturb:`, such as {"units": 1024}.
        force: Whether finished cells count as cells to run.
    """
    study = RunJob(config, scale, solvers, only, repeats, max_seeds, seeds, stop, perturb).study(Inputs())
    return pd.DataFrame(planned_cells(study, output_folder(out, study.name), force))


def report(folder: FolderPath, against: FolderPath | None = None, by: str | None = None) -> pd.DataFrame:
    """Write report.html, tables/ and figures/ from a run's CSVs, and return the ranking.

    The frame has a row for each solver, and its `attrs["notes"]` say how to read it. Ranks compare only between rows
    with the same `field`. For the folder of a whole reproduction, the verdicts are returned, and for that of a
    comparison, the rows of `compare`.

    Args:
        folder: The folder that `run`, `compare` or `reproduce` wrote.
        against: A folder of stored runs to set beside this one, or "reference" for the run that ships with splitbench.
        by: Whether to rank by "time" or by "work". The default is time, where the times can be compared.
    """
    if Path(folder, RECORD).is_file() and not Path(folder, "runs.csv").exists():
        if against is not None:
            raise InputError(f"{folder} holds a comparison, which has its own baselines; leave --against out")
        return report_comparison(Path(folder), by)
    names = [one.name for one in all_experiments() if is_reportable(Path(folder, one.name))]
    if names and not Path(folder, "runs.csv").exists():
        if against is not None:
            raise InputError(f"--against compares one experiment; give one of the folders in {folder}")
        in_parallel([partial(report_run, Path(folder, name).absolute(), None, by) for name in names])
        return build_overview(Path(folder), all_papers())
    return report_run(Path(folder), against, by)


def _data_to_show(folder: FolderPath, against: FolderPath | None) -> Data:
    data = labelled_apart(load_joined(Path(folder), against).everything)
    if data.partial_note:
        warnings.warn(data.partial_note, stacklevel=3)
    return data


def figure(folder: FolderPath, against: FolderPath | None = None, **keys: Any) -> "Figure":
    """Return a Matplotlib figure of a run.

    Args:
        folder: The folder that `run` wrote.
        against: A folder of stored runs to set beside this one, or "reference" for the run that ships with splitbench.
        **keys: The keys of an entry under `figures:`, such as x="work" and y="gap". With a `name`, the figure is also
            saved in the folder.
    """
    from benchmarks.reports.output.drawing import draw  # Matplotlib is slow to import

    spec = read_spec(FigureSpec, from_python(keys, "figure"))
    data = _data_to_show(folder, against)
    picture = own_figure(data, spec)
    typeset = typeset_labels(data.runs)
    if spec.name:
        save_items(Path(folder), [picture], typeset)
    return draw(with_mathematics(picture.figure, typeset))


def table(folder: FolderPath, against: FolderPath | None = None, **keys: Any) -> pd.DataFrame:
    """Return a table of a run's means and spreads, as a DataFrame.

    The frame's `attrs` hold the table as `latex` and as `markdown`.

    Args:
        folder: The folder that `run` wrote.
        against: A folder of stored runs to set beside this one, or "reference" for the run that ships with splitbench.
        **keys: The keys of an entry under `tables:`, such as columns=["work"]. With a `name`, the table is also saved
            in the folder.
    """
    spec = read_spec(TableSpec, from_python(keys, "table"))
    data = _data_to_show(folder, against)
    shown = own_table(data, spec)
    with_partial_note([shown], data)
    frame = own_frame(data, spec)
    typeset = typeset_labels(data.runs)
    if spec.name:
        save_items(Path(folder), [shown], typeset)
    frame.attrs |= {"latex": to_latex(shown, typeset), "markdown": to_markdown(shown)}
    return frame


def _papers(names: Sequence[str]) -> list[Paper]:
    known = {paper.name.casefold(): paper for paper in all_papers()}
    wanted = {name.casefold() for name in names}
    if unknown := sorted(wanted - set(known)):
        raise InputError(f"there is no paper `{unknown[0]}`. {nearest(unknown[0], known)}")
    return [paper for name, paper in known.items() if name in wanted or not wanted]


def reproduce(
    scale: str = "default",
    out: FolderPath | None = None,
    *,
    jobs: int | None = 1,
    scheduler: str | None = None,
    max_seeds: int | None = None,
    force: bool = False,
    quiet: bool = False,
    papers: Sequence[str] = (),
) -> pd.DataFrame:
    """Run the papers' experiments, check them against the reference run, and return the verdicts on the claims.

    The frame's `attrs` hold the `folder`, the number of `faults` (cells that are `error` or `crashed`), a sentence on
    the `agreement` with the reference run, and the rows of replication.csv as `replication`.

    Args:
        scale: How much to run: "smoke", "default" or "paper".
        out: The folder to write to. The default is results/SCALE.
        jobs: How many cells run at once. More than one disturbs the times. None chooses as the command does: one job
            at the paper scale, and otherwise one for each core that the memory allows.
        scheduler: The address of a Dask scheduler, to run the cells on its cluster.
        max_seeds: Use only this many of the seeds, from the first.
        force: Whether to run finished cells again.
        quiet: Whether to print no progress.
        papers: The names of the papers, such as ["afbf"]. The default is all of them.
    """
    folder = Path("results", scale) if out is None else Path(out)
    execution = Execution(1 if jobs is None else jobs, scheduler, force, quiet, is_brief=True)
    return reproducing.reproduce(_papers(listed(papers)), scale, folder, max_seeds, execution, jobs is not None)
