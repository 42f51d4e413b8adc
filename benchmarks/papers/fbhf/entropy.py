"""Tables 3 and 4: least squares with an entropy constraint."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.analysis.cases import times_compare
from benchmarks.analysis.findings import Finding, Support, faster, holds_if, if_timed_alike, lead
from benchmarks.analysis.reference_rows import first_seed, grouped_lines, lines
from benchmarks.analysis.rows import all_met_their_rule, instance_seeds, where
from benchmarks.digits import number
from benchmarks.measuring.status import Status
from benchmarks.papers.declaration import published
from benchmarks.papers.fbhf.labels import OUTSIDE, assumed, digits, residual, search_note, shown, with_residuals
from benchmarks.papers.methods import added, not_run_note, seed_note
from benchmarks.papers.setting import comparable_figures
from benchmarks.papers.stored_marks import marked, notes_by_origin
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Item, Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

SIZES = (100, 200, 300)
LEVELS = (-0.2, -0.4, -0.6, -0.8)
SCIPY = ("FIP", "SQP")
METHODS = (*SCIPY, "Tseng-LS", "FBHF-LS")
AS_PUBLISHED = 1e-6  # the relative error in h at which a run is as accurate as those of Table 3
SAME_VALUE = 1e-4  # the relative error in h within which two methods reach "almost the same value"
TABLE3_SIZE = 300
CHOSEN_SEED = 68
CHOSEN = caution(
    "Chosen: the published instance is of a rarer kind, on which h is 0 at r = -0.4N. About one seed in seven is so, "
    f"and seed {CHOSEN_SEED} was picked for its likeness. This table is therefore a calibration, and no prediction."
)
SCIPY_STANDS_IN = caution(
    "SciPy's trust-constr (FIP) and SLSQP (SQP), with exact derivatives, stand in for MATLAB's fmincon. They aim at a "
    "residual of {targets} and report once, so their iterations are not shown; ‡ marks a run that fell short of it, by "
    "its own test or at our cap on its steps."
)
UNLIKE_MACHINES = caution("Times from unlike machines or thread counts decide no claim: {names:;}.")
ORDINARY = caution("This instance was not chosen. The published one is of a rarer kind, on which h is 0 at r = -0.4N.")


def _theirs(table: str, conditions: dict[str, Any]) -> dict[str, Any]:
    rows = where(published(__file__, table), conditions)
    return dict(rows.iloc[0]) if len(rows) else {}


def _entry(rows: pd.DataFrame, column: str, show: Callable[[float], str] = number) -> str:
    """Return a table's cell. A SciPy code that ended short of the residual still shows its figures, with a mark."""
    is_short = rows["label"].isin(SCIPY) & (rows["status"] == Status.STOPPED)
    text = entry(rows.assign(status=rows["status"].mask(is_short, Status.CONVERGED)), column, show)
    return f"{text} ‡" if is_short.any() else text


def _scipy_note(runs: pd.DataFrame) -> list[str]:
    targets = where(runs, {"label": SCIPY}).get("stop.residual", pd.Series()).dropna().unique()
    return [SCIPY_STANDS_IN(targets=" or ".join(f"{target:g}" for target in targets))] if len(targets) else []


def _is_chosen(runs: pd.DataFrame) -> bool:
    return instance_seeds(runs) == {CHOSEN_SEED}


def _table3_notes(runs: pd.DataFrame) -> list[str]:
    return [
        CHOSEN() if _is_chosen(runs) else ORDINARY(),
        assumed(),
        *search_note(runs),
        *_scipy_note(runs),
        OUTSIDE(),
    ]


def _table3(runs: pd.DataFrame, labels: list[str]) -> list[Table]:
    runs = first_seed(runs)
    rows = []
    for level, label in itertools.product(runs["problem.level"].unique(), labels):
        for own in lines(where(runs, {"problem.level": level, "label": label})):
            theirs = comparable_figures(_theirs("table3", {"label": label, "level": level}), own if len(own) else runs)
            cells = [
                f"{level:g}N",
                shown(label, runs),
                beside(_entry(own, "objective", digits), theirs.get("objective"), 8),
                beside(_entry(own, "metric.constraint"), theirs.get("constraint")),
                beside(_entry(own, "total_seconds"), theirs.get("seconds")),
                beside("–" if label in SCIPY else entry(own, "iterations"), theirs.get("iterations")),
                residual(own),
            ]
            rows.append(marked(cells, own))
    header = ["r", "Method", "h(x*)", "g(x*)", "Time (s)", "Iterations", "Residual"]
    notes = notes_by_origin(_table3_notes, runs)
    notes += not_run_note(len(set(LEVELS) - set(runs["problem.level"])), len(LEVELS), "values of r")
    kind = "a chosen" if _is_chosen(runs) else "an ordinary"
    title = f"FBHF paper, Table 3: entropy constraint, m = {runs['problem.m'].iloc[0]:.0f}, on {kind} instance"
    return with_residuals(Table("table3", title, header, rows, notes, 2, has_times=True), 3)


def _table4_notes(runs: pd.DataFrame) -> list[str]:
    notes = [
        assumed(),
        *search_note(runs),
        f"{seed_note(runs)} The paper averages over 20.",
        *_scipy_note(runs),
        OUTSIDE(),
    ]
    groups = runs.groupby(["problem.m", "problem.level"], sort=False)
    return notes + UNLIKE_MACHINES.naming(
        f"m = {m:.0f} at r = {level:g}N" for (m, level), own in groups if not times_compare(own)
    )


def _table4(runs: pd.DataFrame, labels: list[str]) -> Table:
    rows = []
    for (m, level), line in grouped_lines(runs, ["problem.m", "problem.level"]):
        row = [f"{m:.0f} × {2 * m:.0f}", f"{level:g}N"]
        for label in labels:
            own = where(line, {"label": label})
            figures = _theirs("table4", {"label": label, "m": m, "level": level})
            theirs = comparable_figures(figures, own if len(own) else line)
            row += marked([beside(_entry(own, "total_seconds"), theirs.get("seconds"))], own)
        rows.append(marked(row, line))
    header = ["Size", "r", *(shown(label, runs) for label in labels)]
    notes = notes_by_origin(_table4_notes, runs)
    notes += not_run_note(sum(own.empty for _, _, own in _cells(runs)), len(SIZES) * len(LEVELS))
    title = "FBHF paper, Table 4: mean seconds with the entropy constraint"
    return Table("table4", title, header, rows, notes, 2, has_times=True)


def _labels(runs: pd.DataFrame) -> list[str]:
    return [*METHODS, *added(runs["label"], METHODS)]


def table3(data: Results) -> Iterator[Item]:
    yield from _table3(data.runs, _labels(data.runs))


def tables(data: Results) -> Iterator[Item]:
    """Yield Table 4, and then Table 3 for the first of its instances that have that table's size."""
    yield _table4(data.runs, _labels(data.runs))
    if len(runs := where(data.runs, {"problem.m": TABLE3_SIZE})):
        yield from _table3(runs, _labels(data.runs))


def _cells(runs: pd.DataFrame, sizes: tuple[int, ...] = SIZES) -> Iterator[tuple[int, float, pd.DataFrame]]:
    return ((m, level, where(runs, {"problem.m": m, "problem.level": level})) for m in sizes for level in LEVELS)


def _errors(rows: pd.DataFrame) -> pd.Series:
    return rows["gap"] / rows["optimum"].abs().clip(lower=1)


def _side(rows: pd.DataFrame, label: str) -> pd.DataFrame:
    """Return one method's runs. A SciPy code counts as finished if it is as accurate as in the paper."""
    own = where(rows, {"label": label})
    if label not in SCIPY:
        return own
    has_ended = own["status"].isin([Status.CONVERGED, Status.STOPPED])
    status = (_errors(own) <= AS_PUBLISHED).map({True: Status.CONVERGED, False: Status.STOPPED})
    return own.assign(status=status.where(has_ended, own["status"]))


def _published_lead(table: str, row: dict[str, Any], method: str, rival: str) -> float:
    seconds = where(published(__file__, table), row).set_index("label")["seconds"]
    return float(seconds[rival] / seconds[method])


def speed(rival: str, data: Results, method: str = "FBHF-LS") -> Iterator[Finding]:
    """Test the method's lead in time, in each row of Table 4 in which the paper has one."""
    for m, level, rows in _cells(data.runs):
        published_lead = _published_lead("table4", {"m": m, "level": level}, method, rival)
        if published_lead > 1:
            yield faster(_side(rows, method), _side(rows, rival), data.noise.factor, published_lead)


def speed_in_table3(data: Results) -> Iterator[Finding]:
    for _, level, rows in _cells(data.runs, (TABLE3_SIZE,)):
        published_lead = _published_lead("table3", {"level": level}, "FBHF-LS", "Tseng-LS")
        finding = faster(_side(rows, "FBHF-LS"), _side(rows, "Tseng-LS"), data.noise.factor, published_lead)
        yield finding.fitted(_is_chosen(rows))


def growing_lead(data: Results) -> Iterator[Finding]:
    """Test for each rival and each r whether FBHF-LS leads by more at the largest size than at the smallest."""
    ends = (SIZES[0], SIZES[-1])
    for rival, level in itertools.product(METHODS[:-1], LEVELS):
        rows = [where(data.runs, {"problem.m": m, "problem.level": level}) for m in ends]
        small, large = (faster(_side(own, "FBHF-LS"), _side(own, rival), 1.0) for own in rows)
        first, last = (_published_lead("table4", {"m": m, "level": level}, "FBHF-LS", rival) for m in ends)
        finding = lead(large.value / small.value, last / first, data.noise.factor**2)  # both ratios have noise
        # The time of a run that ended short is only a bound, and so is any lead that rests on it.
        is_exact = all(
            all_met_their_rule(_side(own, label)) and times_compare(own) for own in rows for label in ("FBHF-LS", rival)
        )
        yield finding.decided_if(is_exact)


def speed_at_equal_residual(rival: str, data: Results) -> Iterator[Finding]:
    """Compare the rival's time with the time at which FBHF-LS's trace reaches the same residual.

    A rival that gave no point is credited with its target.
    """
    for _, _, rows in _cells(data.runs):
        ours, theirs = (where(rows, {"label": label}).set_index("seed") for label in ("FBHF-LS", rival))
        ours, theirs = ours.align(theirs.dropna(subset="total_seconds"), "inner", axis=0)
        if ours.empty:
            yield Finding()
            continue
        targets = theirs["residual"].fillna(theirs["stop.residual"])
        traces = map(data.trace, ours["run"])
        reached = [trace[trace["residual"] <= target] for trace, target in zip(traces, targets, strict=True)]
        seconds, work = (sum(min(one[cost], default=math.inf) for one in reached) for cost in ("seconds", "work"))
        ratio = theirs["total_seconds"].sum() / (seconds + ours["setup_seconds"].sum())
        finding = replace(lead(ratio, noise=data.noise.factor), work=theirs["work"].sum(skipna=False) / work)
        yield if_timed_alike(finding, ours, theirs)


def values(data: Results) -> Iterator[Finding]:
    """Test whether all methods reach the same value. A run that our tolerance or limit ended cannot fail."""
    for _, _, rows in _cells(data.runs, (TABLE3_SIZE,)):
        rows = where(rows, {"label": METHODS})
        is_off = ~(_errors(rows) <= SAME_VALUE)
        finding = holds_if(not is_off.any(), _errors(rows).max()).fitted(_is_chosen(rows))
        is_loose = rows.get("stop.residual", pd.Series(math.nan, rows.index)) > SAME_VALUE
        is_ended_by_us = is_loose | rows["stopped_at_cap"] | rows["status"].isin([Status.CONVERGED, Status.TIMEOUT])
        if rows["label"].nunique() < len(METHODS):
            yield Finding()
        elif is_off.any() and is_ended_by_us[is_off].all():
            yield replace(finding, result=Support.UNDECIDED)
        else:
            yield finding
