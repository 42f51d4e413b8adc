"""Picks each contest's winner from the outcomes of its trials."""

import math
import statistics
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import is_finished
from benchmarks.study.cell import Cell
from benchmarks.study.tuning import Contest

FOLDER = "tuning"


def _mean_logarithm(values: list[Any], floor: float) -> float:
    known = [math.inf if value is None or math.isnan(value) else value for value in values]
    return statistics.fmean(math.log(max(value, floor)) for value in known) if known else 0.0


def _shortfall(cell: Cell, row: dict[str, Any]) -> Any:
    """In the measure that the run was held to."""
    if cell.stop.certificate and row.get("best_certificate", math.nan) >= 0:
        return row["best_certificate"]
    return row.get("kkt" if cell.stop.kkt else "gap" if cell.stop.gap else "residual")


def _cost(row: dict[str, Any], by: str) -> Any:
    return row["seconds"] + row["setup_seconds"] if by == "time" else row[by]


def winner(contest: Contest, outcomes: Mapping[str, Outcome], by: str) -> str:
    """The label that finishes most trials; then the cheapest on those; and, if none finishes any, the closest."""

    def score(label: str) -> tuple[float, ...]:
        own = [(c, outcomes[c.run].row) for c in contest.trials if c.solver.label == label and c.run in outcomes]
        done = [row for _, row in own if is_finished(row)]
        closeness = _mean_logarithm([_shortfall(cell, row) for cell, row in own], 1e-16)
        return -len(done), _mean_logarithm([_cost(row, by) for row in done], 1e-9), 0.0 if done else closeness

    return min(dict.fromkeys(cell.solver.label for cell in contest.trials), key=score)


def with_winners(cells: list[Cell], contests: list[Contest], outcomes: Mapping[str, Outcome], by: str) -> list[Cell]:
    """The cells without the settings that lost. A winner goes under its solver's plain label."""
    kept = {cell.run: cell for cell in cells}
    for contest in contests:
        best = winner(contest, outcomes, by)
        count = len({cell.solver.label for cell in contest.candidates})
        for cell in contest.candidates:
            if cell.solver.label == best:
                kept[cell.run] = replace(cell, solver=replace(cell.solver, label=cell.solver.group), tuned=count)
            else:
                del kept[cell.run]
    return list(kept.values())
