"""`rerun`: does again what a results folder holds, and compares the cells."""

from pathlib import Path

import pandas as pd

from benchmarks.commands.jobs import JOBS, CompareJob, Job, output_folder
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.overview import build_overview
from benchmarks.papers.reference import SCALE
from benchmarks.results.as_run import COPIES, MANIFEST
from benchmarks.results.replication import REPLICATION, replicate, write_replication
from benchmarks.results.store import write_file
from benchmarks.results.stored_job import StoredJob, load_job
from benchmarks.results.tables import FolderPath, load_runs
from benchmarks.results.unfinished import is_unfinished
from benchmarks.running.grid import Execution
from benchmarks.suites.record import RECORD, load_record
from problems.errors import InputError

RESUMABLE = "unfinished_rerun.txt"


def _why_not(folder: Path) -> InputError:
    """Say what a `folder` without as_run.json lacks."""
    if is_unfinished(folder) or ((folder / RECORD).is_file() and load_record(folder).pending):
        return InputError(f"the run in {folder} is not complete; finish it first, with the command that began it")
    if (folder / RECORD).is_file():
        lacking = "the solver's code"
    elif (folder / "runs.csv").is_file():
        runs = load_runs(folder)
        plugins = [name for role in ("problem", "solver") for name in runs[role][runs[f"{role}_is_plugin"]].unique()]
        lacking = f"its config `{runs['study'].iloc[0]}` with its options"
        lacking += f", and the code of {', '.join(plugins)}" if plugins else ""
    else:
        return InputError(f"there is no run in {folder}; give the folder that `run`, `compare` or `reproduce` wrote")
    return InputError(
        f"{folder} has no {MANIFEST}, as earlier releases stored none, so it lacks {lacking}. `splitbench report` "
        "still opens it. To make a folder that reruns, run the original config again"
    )


def _load(folder: Path) -> tuple[Job, StoredJob]:
    if not (folder / MANIFEST).is_file():
        raise _why_not(folder)
    stored = load_job(folder)
    try:
        return JOBS[stored.command](**stored.arguments), stored
    except (KeyError, TypeError) as error:
        raise InputError(f"{folder / MANIFEST} is damaged, or from a later splitbench ({error})") from None


def _runs(job: Job, folder: Path) -> pd.DataFrame:
    if not isinstance(job, CompareJob):
        return load_runs(folder)
    record = load_record(folder)
    if record.pending:
        raise _why_not(folder)
    return pd.concat([load_runs(folder / suite.key) for suite in record.suites], ignore_index=True)


def rerun(folder: Path, out: FolderPath | None, execution: Execution) -> pd.DataFrame:
    """Run what the `folder` holds into `out`, write replication.csv there, and return its rows."""
    target = output_folder(out, f"{folder.resolve().name}-rerun")
    if target.resolve() == folder.resolve() or target.resolve().is_relative_to((folder / COPIES).resolve()):
        raise InputError(f"a rerun into {target} would replace what {folder} holds; choose another --out")
    experiments = [one.name for one in all_experiments() if (folder / one.name / "runs.csv").is_file()]
    names = experiments if experiments and not (folder / "runs.csv").exists() else [""]
    loaded = {name: _load(folder / name) for name in names}
    before = {name: _runs(job, folder / name) for name, (job, _) in loaded.items()}
    (target / REPLICATION).unlink(missing_ok=True)
    if not any(target.glob("**/cells")):
        write_file(target / RESUMABLE, "Every cell here is from a rerun that is still going, or was interrupted.\n")
    execution.force = not (target / RESUMABLE).is_file()  # other cells may be copies of those that are to be checked
    if names != [""] and (folder / SCALE).is_file():
        write_file(target / SCALE, (folder / SCALE).read_bytes())
    frames = []
    for name, (job, stored) in loaded.items():
        job.perform(target / name, execution, stored.inputs)
        frames.append(replicate(before[name], _runs(job, target / name)))
    if names != [""]:
        build_overview(target, all_papers())
    frame = pd.concat(frames, ignore_index=True)
    write_replication(target, frame)
    (target / RESUMABLE).unlink(missing_ok=True)
    edited = [Path(name, COPIES, file).as_posix() for name, (_, stored) in loaded.items() for file in stored.edited]
    frame.attrs |= {"folder": str(target), "edited": edited}
    return frame
