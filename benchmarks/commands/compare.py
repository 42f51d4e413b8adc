"""A new solver's runs on the suites: a short trial, its tuning, the suite itself, the probes, and the timing."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import solvers
from benchmarks.measuring.compatibility import wanted_structure
from benchmarks.measuring.status import FAULTS, Status, has_hung, is_solved
from benchmarks.running.grid import Execution, Finished, run_study
from benchmarks.study.cell import Cell
from benchmarks.study.config import Study, read_study
from benchmarks.study.entries import read_entry
from benchmarks.study.inputs import BaseFolder, Inputs
from benchmarks.study.nodes import Node
from benchmarks.suites import probes
from benchmarks.suites.baselines import is_library, tuned_rivals, unlike_stored
from benchmarks.suites.catalogue import Suite, fitting_suites
from benchmarks.suites.commands import repeating_command
from benchmarks.suites.record import TIMED, Record, write_record
from problems.errors import BrokenSolver

TRIAL = "trial"  # the folder of the two runs that show whether the solver works at all
TRIAL_LIMITS = {"max_seconds": 5.0, "max_iterations": 20_000}


class Plan(NamedTuple):
    """The new solver's `study` on one `suite`, with the keys of `stop` that the user has changed."""

    suite: Suite
    study: Study
    stop: dict[str, Any]

    @property
    def label(self) -> str:
        return self.study.cells[0].solver.group

    def command(self, cell: Cell) -> str:
        """Return the command that repeats the `cell`, which may be a probe with a stopping rule of its own."""
        stop = next(one.stop for one in self.study.cells if one.problem.label == cell.problem.label)
        return repeating_command(self.suite, stop.updated(dict.fromkeys(self.stop)), cell)


def _apart_from_rivals(cell: Cell) -> Cell:
    solver = cell.solver
    if solver.group not in solvers.MODULES:
        return cell
    group = f"{solver.group} (yours)"
    return replace(cell, solver=replace(solver, group=group, label=solver.label.replace(solver.group, group, 1)))


def plan_comparison(solver: Node, names: Sequence[Any], stop: dict[str, Any], inputs: Inputs) -> list[Plan]:
    """Check the `solver`'s entry, and return its cells on the suites with these `names`, or on those that it fits."""
    entry = read_entry("solver", solver, BaseFolder(inputs=inputs))
    if "stop" in entry.options:
        raise solver.error("a suite has one stopping rule for every solver; leave `stop` out")
    structure = wanted_structure(entry.component.function)
    plans = []
    for suite in fitting_suites(structure, names):
        study = read_study(suite.config, added=[solver], only_added=True, stop=stop or None, inputs=inputs)
        fitting = suite.offering(structure)
        cells = [_apart_from_rivals(cell) for cell in study.cells if cell.problem.label in fitting]
        plans.append(Plan(suite, replace(study, name=str(suite), cells=cells), stop))
    return plans


def _fault(row: dict[str, Any]) -> str:
    """Say why a run shows the solver to be broken, or return an empty string."""
    if has_hung(row) or row["status"] in (*FAULTS, Status.UNAVAILABLE):
        return f"{row['status']}: {row['message']}"
    if row["status"] == Status.MAX_ITERATIONS and row["work"] == 0:
        return f"it gave {row['iterations']} iterates without calling any oracle that has a cost"
    return ""


def _try(plan: Plan, folder: Path, execution: Execution) -> None:
    """Run the first setting on one family, and the last on another. Give up if both runs are broken."""
    cells = plan.study.cells
    instances = probes.first_of_each_family([cell.problem.label for cell in cells])[:2]
    first = next(cell for cell in cells if cell.problem.label == instances[0])
    last = next(cell for cell in reversed(cells) if cell.problem.label == instances[-1])
    limits: dict[str, Any] = {key: value for key, value in TRIAL_LIMITS.items() if key not in plan.stop}
    trials = {cell.run: replace(cell, stop=replace(cell.stop, **limits)) for cell in (first, last)}
    study = replace(plan.study, name=f"{plan.suite} (trial)", cells=list(trials.values()), tuning=None)
    outcomes = run_study(study, folder / TRIAL, execution).outcomes
    faults = [_fault(outcomes[cell.run].row) for cell in study.cells]
    if all(faults):
        cell = study.cells[0]
        is_slow = outcomes[cell.run].row["status"] == Status.TIMEOUT
        advice = "\nIf one iteration does take that long, give --max-seconds." if is_slow else ""
        lines = [f"On {cell.problem.label}: {faults[0]}", outcomes[cell.run].row.get("traceback", "")]
        details = "\n".join(filter(None, lines))
        raise BrokenSolver(
            f"{plan.label} failed in its first runs on the suite {plan.suite.name}, so nothing was compared.\n"
            f"{details}\nTo repeat it: {plan.command(cell)}{advice}"
        )


def _timed_study(plan: Plan, tuned: list[Cell]) -> Study:
    """Return the new solver's `tuned` cells beside those of its rivals, one instance after another."""
    whole = read_study(plan.suite.config, stop=plan.stop or None)
    rivals = tuned_rivals(plan.suite, whole) + [cell for cell in whole.cells if is_library(cell) and not cell.skipped]
    cells = [cell for own in tuned for cell in (own, *rivals) if cell.problem.label == own.problem.label]
    return replace(plan.study, name=f"{plan.suite} (timed)", cells=cells, tuning=None)


def _commands(plan: Plan, finished: Finished) -> dict[str, str]:
    own = [cell for cell in finished.cells if cell.solver.group == plan.label and not cell.skipped]
    return {cell.run: plan.command(cell) for cell in own if not is_solved(finished.outcomes[cell.run].row)}


def run_comparison(plans: list[Plan], folder: Path, counting: Execution, timing: Execution | None) -> None:
    """Run the `plans` in the `folder`, whose lock the caller holds. With a `timing`, the rivals run too.

    The record is written after each suite, so that a report can show those that are finished.
    """
    pending = [plan.suite.key for plan in plans]
    pending += [f"{key}/{TIMED}" for key in pending] if timing else []
    record = Record(plans[0].label, [], False, {}, {}, pending)
    write_record(folder, record)
    for plan in plans:
        _try(plan, folder / plan.suite.key, counting)
    tuned = {}
    for plan in plans:
        key = plan.suite.key
        finished = run_study(plan.study, folder / key, counting)
        probed = probes.probe_study(plan.study, finished.cells, list(plan.suite.instances))
        record.commands.update(_commands(plan, finished))
        record.commands.update(_commands(plan, run_study(probed, folder / key / probes.FOLDER, counting)))
        record.unlike_stored[key] = unlike_stored(plan.suite, finished.cells)
        record.suites.append(plan.suite)
        record.pending.remove(key)
        write_record(folder, record)
        tuned[key] = finished.cells
    if timing:
        counting.close()  # so that its workers' memory is free
        for plan in plans:
            study = _timed_study(plan, tuned[plan.suite.key])
            record.commands.update(_commands(plan, run_study(study, folder / plan.suite.key / TIMED, timing)))
        write_record(folder, record._replace(is_timed=True, pending=[]))
