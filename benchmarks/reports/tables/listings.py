"""The tables at the end of a page, which have no files: the failures, the environment and all the runs."""

from typing import Any

import pandas as pd

from benchmarks.analysis.budgets import spent_budget
from benchmarks.digits import number
from benchmarks.measuring.status import is_solved
from benchmarks.reports.content import Table

MOST_CAUSES = 200  # the rows of the table of failures
INSTANCES_PER_CAUSE = 3
MOST_TRACEBACKS = 20  # runs.csv has them all
DIGITS = 6
SPENT = "ran its budget"  # what a report shows in place of the status
_TEXTS = {"instance": "Instance", "label": "Solver", "status": "Status"}
_NUMBERS = {
    "seed": "Seed",
    "iterations": "Iterations",
    "work": "Work",
    "seconds": "Seconds",
    "setup_seconds": "Set-up",
    "objective": "Objective",
    "gap": "Gap",
    "residual": "Residual",
}


def _is_uneventful(runs: pd.DataFrame) -> pd.Series:
    """Return whether each run spent its fixed budget, without stalling or hanging on the way."""
    return spent_budget(runs) & runs["stall_period"].isna() & (runs["traceback"] == "")


def runs_table(runs: pd.DataFrame) -> Table:
    runs = runs.assign(status=endings(runs), message=runs["message"].mask(_is_uneventful(runs), ""))
    numbers = runs[list(_NUMBERS)].astype(float).map(lambda value: number(value, DIGITS))
    numbers["seed"] = runs["seed"].astype(str)
    rows = pd.concat([runs[list(_TEXTS)], numbers, runs["message"]], axis=1).to_numpy().tolist()
    header = [*_TEXTS.values(), *_NUMBERS.values(), "Message"]
    return Table("runs", f"The {len(runs)} rows of runs.csv", header, rows, text_columns=len(_TEXTS), look="folded")


def tracebacks(runs: pd.DataFrame) -> dict[str, str]:
    """Return the different tracebacks of the `runs`, each under the name of the first run that had it."""
    raised = runs[runs["traceback"] != ""].drop_duplicates(["label", "traceback"]).head(MOST_TRACEBACKS)
    return {f"{row.label} on {row.instance}, seed {row.seed}": row.traceback for row in raised.itertuples()}


def failures_table(runs: pd.DataFrame) -> Table:
    """Tabulate every run that neither converged nor ran its budget, grouped by solver and cause."""
    rows = []
    for (label, status, message), group in runs[~is_solved(runs) & ~_is_uneventful(runs)].groupby(
        ["label", "status", "message"]
    ):
        instances = group["instance"].unique()
        shown = "; ".join(instances[:INSTANCES_PER_CAUSE])
        if len(instances) > INSTANCES_PER_CAUSE:
            shown += f"; and {len(instances) - INSTANCES_PER_CAUSE} more"
        rows.append([label, status, message, shown, str(len(group))])
    left_out = len(rows) - MOST_CAUSES
    notes = [f"{left_out} more causes are under All runs; filter there by status."] if left_out > 0 else []
    header = ["Solver", "Status", "Cause", "Instances", "Runs"]
    return Table("failures", "Failures", header, rows[:MOST_CAUSES], notes, 4, tracebacks=tracebacks(runs))


def environment_table(environment: dict[str, Any], runs: pd.DataFrame) -> Table:
    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{key} {text(item)}" for key, item in value.items())
        return "; ".join(map(text, value)) if isinstance(value, list) else str(value)

    rows = [[key.replace("_", " "), text(value)] for key, value in environment.items() if value]
    if "problem.data" in runs:
        used = runs[runs["data_origin"] != ""].drop_duplicates("data_sha256")
        for name, origin, digest in zip(used["problem.data"], used["data_origin"], used["data_sha256"], strict=True):
            rows.append([f"data {name}", f"{origin}, SHA-256 {digest[:16]}"])
    return Table("environment", "Environment", ["Item", "Value"], rows, text_columns=2)


def endings(runs: pd.DataFrame) -> pd.Series:
    """Return how each run ended, as a report says it."""
    return runs["status"].mask(spent_budget(runs), SPENT)


def count_endings(runs: pd.DataFrame) -> str:
    counts = endings(runs).value_counts().rename({SPENT: "on a fixed budget"})
    return ", ".join(f"{count} {ending}" for ending, count in counts.items())
