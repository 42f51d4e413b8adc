"""A run's data for a report: from its CSVs, or from its finished cells while it is not complete."""

import tempfile
from dataclasses import replace
from pathlib import Path

from benchmarks.measuring.status import NOT_ATTEMPTED
from benchmarks.reports.content import Caution, Data, for_reports
from benchmarks.reports.tables.published import with_published
from benchmarks.results.presentation import load_paper
from benchmarks.results.store import TUNING
from benchmarks.results.tables import load_runs, load_solutions, load_traces, write_results
from benchmarks.results.unfinished import SoFar, so_far
from problems.errors import InputError

PARTIAL = "This report is partial: the run is still going or was interrupted."


def _has_begun(state: SoFar) -> bool:
    return any(outcome.row["status"] not in NOT_ATTEMPTED for _, outcome in state.finished)


def is_reportable(folder: Path) -> bool:
    """Tell whether the `folder` has a complete run, or one that has finished a cell."""
    return (folder / "runs.csv").is_file() or bool((state := so_far(folder)) and _has_begun(state))


def _from_tables(folder: Path) -> Data:
    return Data(for_reports(load_runs(folder)), load_traces(folder), load_solutions(folder))


def _from_cells(state: SoFar) -> Data:
    """Go through the same CSVs as a complete run does, but leave the run's own folder to its writer."""
    with tempfile.TemporaryDirectory() as scratch:
        write_results(Path(scratch), state.finished)
        data = _from_tables(Path(scratch))
    what = "trials of its tuning, which run on the tuning seeds" if state.is_tuning else "cells"
    note = f"{PARTIAL} It has {len(state.finished)} of the {state.total} {what}."
    return replace(data, partial_note=Caution(note))


def load_data(folder: Path) -> Data:
    state = so_far(folder)
    if state and _has_begun(state):
        data = _from_cells(state)
    elif state and not (folder / "runs.csv").is_file():
        raise InputError(f"the run in {folder} is partial, and has finished none of its {state.total} cells yet")
    elif state:
        note = "This is the last complete run. A later one is partial, and has finished no cell yet."
        data = replace(_from_tables(folder), partial_note=Caution(note))
    else:
        data = _from_tables(folder)
    paper = load_paper(folder)
    data = replace(data, runs=with_published(data.runs, paper), paper=paper)
    is_tuned = data.runs["tuned"].any() and (folder / TUNING / "runs.csv").is_file()
    return replace(data, tuning=_from_tables(folder / TUNING)) if is_tuned else data
