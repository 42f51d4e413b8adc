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

# Smaller values count as these, so that their logarithms are finite.
SMALLEST_SHORTFALL = 1e-16
SMALLEST_COST = 1e-9
FOLDER = "tuning"


def _mean_logarithm(values: list[Any], floor: float) -> float:
    known = [math.inf if value is None or math.isnan(value) else value for value in values]
    return statistics.fmean(math.log(max(value, floor)) for value in known) if known else 0.0


def _shortfall(cell: Cell, row: dict[str, Any]) -> Any:
    """Return how far a run is from the solution, in the measure that it was held to."""
    if cell.stop.certificate and row.get("best_certificate", math.nan) >= 0:
        return row["best_certificate"]
    if cell.stop.kkt:
        return row.get("kkt")
    return row.get("gap" if cell.stop.gap else "residual")


def _cost(row: dict[str, Any], by: str) -> Any:
    return row["seconds"] + row["setup_seconds"] if by == "time" else row[by]


def winner(contest: Contest, outcomes: Mapping[str, Outcome], by: str) -> str:
    """Return the label that finishes most trials. A tie goes to the cheapest, or to the closest if none finishes."""

    def score(label: str) -> tuple[float, ...]:
        own = [(c, outcomes[c.run].row) for c in contest.trials if c.solver.label == label and c.run in outcomes]
        done = [row for _, row in own if is_finished(row)]
        closeness = _mean_logarithm([_shortfall(cell, row) for cell, row in own], SMALLEST_SHORTFALL)
        return -len(done), _mean_logarithm([_cost(row, by) for row in done], SMALLEST_COST), 0.0 if done else closeness

    return min(dict.fromkeys(cell.solver.label for cell in contest.trials), key=score)


def with_winners(cells: list[Cell], contests: list[Contest], outcomes: Mapping[str, Outcome], by: str) -> list[Cell]:
    """Return the cells without the settings that lost. A winner goes under its solver's plain label."""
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
