"""Running a config or all the papers, and reporting on them, for the command and for Python alike."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from benchmarks.measuring.status import FAULTS
from benchmarks.papers import all_experiments, all_layouts, all_papers
from benchmarks.papers.declaration import Paper
from benchmarks.papers.overview import build_overview
from benchmarks.reports.build import build_report, load_joined
from benchmarks.reports.markup import to_latex, to_markdown
from benchmarks.reports.own_figure import own_figure
from benchmarks.reports.own_table import own_frame, own_table
from benchmarks.reports.page import save_items
from benchmarks.reports.rendering import load_libraries
from benchmarks.reports.typesetting import set_mathematics, typeset_labels
from benchmarks.running import store
from benchmarks.running.grid import Execution, planned_cells, run_study
from benchmarks.running.results import PRESENTATION, Folder, load_runs
from benchmarks.running.store import write_file
from benchmarks.running.supervisor import require_posix
from benchmarks.running.tuning import FOLDER
from benchmarks.study.config import Config, Study, read_study
from benchmarks.study.nodes import from_python, nearest
from benchmarks.study.presentation import FigureSpec, TableSpec, read_spec
from benchmarks.study.selection import select
from problems.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _listed(items: Any) -> Sequence[Any]:
    return items if isinstance(items, list | tuple) else [items]


def _prepare(
    config: Config, out: Folder | None, scale: str, solvers: Any, only: Any, **options: Any
) -> tuple[Study, Path]:
    study = read_study(config, scale, _listed(solvers), reports=list(all_layouts()), **options)
    folder = Path("results", re.sub(r"[^\w.-]+", "-", study.name).strip(".-")[:100] or "study") if out is None else out
    return replace(study, cells=select(study, _listed(only))), Path(folder)


def _is_out_of_date(folder: Path) -> bool:
    page = folder / "report.html"
    sources = [folder / name for name in ("runs.csv", PRESENTATION, f"{FOLDER}/runs.csv")]
    return not page.is_file() or any(s.is_file() and s.stat().st_mtime_ns > page.stat().st_mtime_ns for s in sources)


def run(
    config: Config,
    out: Folder | None = None,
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
    force: bool = False,
    with_report: bool = True,
    quiet: bool = False,
) -> pd.DataFrame:
    """Run a config (a path, a bundled name, a dict or a built problem) into `out` or results/NAME, and return runs.csv.

    `solvers` adds solvers: names, "file.py:function", functions, or dicts with `name` and parameters. `seeds`
    replaces the config's, and the keys of `stop` go on top of every stopping rule. The frame's `attrs` hold the
    `folder` and the number of cells `reused`. Bad input raises InputError before anything runs.
    """
    require_posix()
    if not isinstance(jobs, int) or jobs < 1:
        raise InputError(f"jobs must be a whole number of at least 1, not {jobs!r}")
    if scheduler and jobs != 1:
        raise InputError("give either jobs or a scheduler; on a cluster, the workers' threads set the number of jobs")
    study, folder = _prepare(
        config,
        out,
        scale,
        solvers,
        only,
        repeats=repeats,
        max_seeds=max_seeds,
        seeds=seeds,
        stop=stop,
        is_local=not scheduler,
    )
    with store.locked(folder):
        execution = Execution(jobs, scheduler, force, quiet, load_libraries if with_report else None)
        reused = run_study(study, folder, execution)
        undrawn = report(folder).attrs["undrawn"] if with_report and _is_out_of_date(folder) else []
        runs = load_runs(folder)
    runs.attrs |= {"folder": str(folder), "reused": reused, "notes": study.notes, "undrawn": undrawn}
    return runs


def cells(
    config: Config,
    out: Folder | None = None,
    *,
    scale: str = "default",
    solvers: Sequence[Any] = (),
    only: Sequence[str] = (),
    repeats: int | None = None,
    max_seeds: int | None = None,
    seeds: Any = None,
    stop: Any = None,
    force: bool = False,
) -> pd.DataFrame:
    """The cells of a config, and in `action` what `run` would do with each. Nothing runs, and `out` is only read."""
    options = {"repeats": repeats, "max_seeds": max_seeds, "seeds": seeds, "stop": stop}
    study, folder = _prepare(config, out, scale, solvers, only, **options)
    return pd.DataFrame(planned_cells(study, folder, force))


def report(folder: Folder, against: Folder | None = None, by: str | None = None) -> pd.DataFrame:
    """Write report.html, tables/ and figures/ from a run's CSVs, and return the ranking.

    `against` is a folder of stored runs to set beside it, or "reference" for the run that ships with splitbench.
    `by` is "time" or "work".
    The frame's `attrs["notes"]` say how to read it. For the folder of a whole reproduction, it returns the verdicts.
    """
    names = [one.name for one in all_experiments() if Path(folder, one.name, "runs.csv").is_file()]
    if names and not Path(folder, "runs.csv").exists():
        if against is not None:
            raise InputError(f"--against compares one experiment; give one of the folders in {folder}")
        for name in names:
            build_report(Path(folder, name), None, all_layouts(), by)
        return build_overview(Path(folder), all_papers())
    return build_report(Path(folder), against, all_layouts(), by)


def figure(folder: Folder, against: Folder | None = None, **keys: Any) -> "Figure":
    """A Matplotlib figure of a run, from the keys of an entry under `figures:`. With a `name`, it is saved too."""
    spec = read_spec(FigureSpec, from_python(keys, "figure"))
    data = load_joined(Path(folder), against).everything
    picture = own_figure(data, spec)
    typeset = typeset_labels(data.runs)
    set_mathematics(picture.figure, typeset)
    if spec.name:
        save_items(Path(folder), [picture])
    return picture.figure


def table(folder: Folder, against: Folder | None = None, **keys: Any) -> pd.DataFrame:
    """A run's means and spreads, from the keys of an entry under `tables:`. With a `name`, it is saved too.

    The frame's `attrs` hold the table as `latex` and as `markdown`.
    """
    spec = read_spec(TableSpec, from_python(keys, "table"))
    data = load_joined(Path(folder), against).everything
    shown = own_table(data, spec)
    frame = own_frame(data, spec)
    typeset = typeset_labels(data.runs)
    if spec.name:
        save_items(Path(folder), [shown], typeset=typeset)
    frame.attrs |= {"latex": to_latex(shown, typeset), "markdown": to_markdown(shown)}
    return frame


def _papers(names: Sequence[str]) -> list[Paper]:
    known = {paper.name.casefold(): paper for paper in all_papers()}
    wanted = {name.casefold() for name in names}
    for name in wanted - set(known):
        raise InputError(f"there is no paper `{name}`. {nearest(name, known)}")
    return [paper for name, paper in known.items() if name in wanted or not wanted]


def reproduce(
    scale: str = "default",
    out: Folder | None = None,
    *,
    jobs: int = 1,
    scheduler: str | None = None,
    max_seeds: int | None = None,
    force: bool = False,
    quiet: bool = False,
    papers: Sequence[str] = (),
) -> pd.DataFrame:
    """Run the experiments of `papers`, or of all, into `out`, by default results/SCALE, and return the verdicts.

    The frame's `attrs` hold the `folder`, and the number of `faults`: rows that are `error` or `crashed`.
    """
    folder = Path("results", scale) if out is None else Path(out)
    faults = 0
    chosen = _papers(_listed(papers))
    for experiment in [experiment for paper in chosen for experiment in paper.experiments]:
        runs = run(
            experiment.config,
            folder / experiment.name,
            scale=scale,
            jobs=jobs,
            scheduler=scheduler,
            max_seeds=max_seeds,
            force=force,
            quiet=quiet,
        )
        faults += int(runs["status"].isin(FAULTS).sum())
    write_file(folder / "scale.txt", f"{scale}\n")
    judged = build_overview(folder, chosen)
    judged.attrs |= {"folder": str(folder), "faults": faults}
    return judged
