"""The names and notes that the FBHF paper's tables share."""

from dataclasses import replace

import pandas as pd

from benchmarks.analysis.rows import where
from benchmarks.digits import number
from benchmarks.reports.content import Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

SEARCHING = ("Tseng-LS", "FBHF-LS")
OUTSIDE = caution("† Outside the convergence theory, as in the published run.")
ASSUMED = caution(
    "Published values are in brackets. Standard normal data are assumed. {start} The paper's instances differ from "
    "ours, so compare ratios between methods, not values."
)
INFERRED_SEARCH = caution(
    "Inferred: each line search begins at 2βε, and not at the printed 2βεσ. That was fitted on the iterations of "
    "FBHF-LS over those of FBHF, in Tables 1 and 2."
)
PRINTED_SEARCH = (
    "The line search is the printed one, which begins at 2βεσ. The counts of Tables 1 and 2 fit 2βε better."
)
CHANGE = "A small relative change does not show optimality, so here is the verified residual."
_STARTS = {
    "uniform": "So is a start that is uniform in the box.",
    "zero": "Inferred: the start is zero. It was fitted on δ = 4.7 in Table 2, which converges from there.",
}


def assumed(start: str = "uniform") -> str:
    return ASSUMED(start=_STARTS[start])


def in_symbols(label: str) -> str:
    return label.replace(" delta=", ", δ = ").replace("CV dual_step=", "Condat-Vũ, σ = ")


def shown(label: str, runs: pd.DataFrame) -> str:
    """Return a label in the paper's symbols, with a mark if it runs outside the theory."""
    name = in_symbols(label)
    is_outside = len(where(runs, {"label": label, "solver.outside_theory": True})) > 0
    return f"{name} †" if is_outside else name


def with_residuals(table: Table, number: int, count: int = 1) -> list[Table]:
    """Move the last `count` columns of the paper's table with this `number`, which end with the residual, below it."""
    title = f"Beside Table {number}: the {'residual' if count == 1 else 'work and the residual'}"
    keys = table.text_columns
    theirs = replace(table, header=table.header[:-count], rows=[row[:-count] for row in table.rows])
    header = [*table.header[:keys], *table.header[-count:]]
    rows = [row[:keys] + row[-count:] for row in table.rows]
    return [theirs, Table(f"{table.name}_further", title, header, rows, [CHANGE], keys)]


def digits(value: float) -> str:
    return f"{value:.7g}"


def residual(rows: pd.DataFrame) -> str:
    return number(rows["residual"].max(), 2)


def has_inferred_search(runs: pd.DataFrame) -> bool:
    """Return whether the line searches begin at 2βε. Runs that do not record it began at the printed 2βεσ."""
    return len(where(runs, {"label": SEARCHING, "solver.shrink_first": False})) > 0


def search_note(runs: pd.DataFrame) -> list[str]:
    if where(runs, {"label": SEARCHING}).empty:
        return []
    return [INFERRED_SEARCH() if has_inferred_search(runs) else PRINTED_SEARCH]


def with_search(assumptions: str, data: Results) -> str:
    """Return a claim's `assumptions`, followed by the line search that these runs used, if any."""
    search = "a first trial of 2βε (inferred)" if has_inferred_search(data.runs) else "the printed search"
    return f"{assumptions}; {search}" if search_note(data.runs) else assumptions
