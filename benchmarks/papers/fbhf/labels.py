"""The names and notes that the FBHF paper's tables share."""

import pandas as pd

from benchmarks.reports.items import number, where

OUTSIDE = "† Outside the convergence theory, as in the published run."
CHANGE = "A small relative change does not show optimality, so the verified residual stands beside it."
_STARTS = {
    "uniform": "So is a start that is uniform in the box.",
    "zero": "Inferred: the start is zero. It was fitted on δ = 4.7 in Table 2, which converges from there.",
}


def assumed(start: str = "uniform") -> str:
    return (
        f"Published values are in brackets. Standard normal data are assumed. {_STARTS[start]} The paper's instances "
        "differ from ours, so compare ratios between methods, not values."
    )


def shown(label: str, runs: pd.DataFrame) -> str:
    """Return a label in the paper's symbols, with a mark if it runs outside the theory."""
    name = label.replace(" delta=", ", δ = ").replace("CV dual_step=", "Condat-Vũ, σ = ")
    is_outside = len(where(runs, {"label": label, "solver.outside_theory": True})) > 0
    return f"{name} †" if is_outside else name


def digits(value: float) -> str:
    return f"{value:.7g}"


def residual(rows: pd.DataFrame) -> str:
    return number(rows["residual"].max(), 2)
