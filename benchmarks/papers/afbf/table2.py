"""Table 2: multiple-kernel SVMs."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.analysis.cases import attempted_runs
from benchmarks.analysis.findings import Finding, cheaper, faster, gain, near
from benchmarks.analysis.reference_rows import lines, same_origin
from benchmarks.analysis.rows import all_met_their_rule, instance_seeds, mean, where
from benchmarks.digits import NO_VALUE, span
from benchmarks.measuring.status import Status
from benchmarks.papers.afbf.table1 import BRACKETS, WARM, in_cpu_time
from benchmarks.papers.declaration import published
from benchmarks.papers.methods import added, heading, not_run_note, users_methods, with_methods
from benchmarks.papers.setting import comparable_figures
from benchmarks.papers.stored_marks import marked, marked_columns
from benchmarks.reports.cautions import unavailable_notes
from benchmarks.reports.cells import beside, data_name, entry
from benchmarks.reports.content import Heading, Item, Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

SAME_VARIANCE = 1e-9  # σ² is a point of a grid, so it may differ from the published one only by rounding
MULTIPLIER_TOLERANCE = 0.05  # the share by which y* may differ from m
DECIMALS = 9  # a difference of accuracies is rounded, so that two equal ones give exactly zero
METHODS = {"afbf": "AFBF", "tseng": "Tseng", "gurobi": "Gurobi", "tseng growth=1.1": WARM, "clarabel": "Clarabel"}
IN_THE_PAPER = ("AFBF", "Tseng", "Gurobi")
SPLITS = 3  # a row with fewer is decided only by a ratio beyond the spread
SPLIT_SPREAD = 2.0  # the factor by which the split alone moves a ratio of costs
UNSEEN = "Ovarian"  # the one set that was not at hand when the settings were fitted
LEGEND = caution(
    "{brackets}TSA and TSA0 are the test accuracies, in percent, of the learnt kernel and of one with σ² = 7. y* is "
    "the multiplier of the one kernel that is selected, and should equal m. Each row is a mean over {splits} random "
    "splits of the data."
)
ONE_CLASS = caution("TSA is no better than always predicting the larger class on {names}.")
STAND_IN = caution(
    "Stand-in: a third party's copy of the set, whose subset and row order are assumed; not the OpenML file."
)
INFERRED = caution(
    "Inferred from the published σ² and TSA0 of the first five sets: features scaled to [0, 1], a linear grid of σ², "
    "and a unit trace in TSA0. That last one comes near the published TSA0, but does not explain it."
)
_ADDITIONS = {
    WARM: "The warm search starts from 1.1 times the last step, and halves it.",
    "Clarabel": "Clarabel is an open interior-point solver, and says nothing of Gurobi.",
    "auto": "auto is splitbench's own solver.",
}


class Row(NamedTuple):
    name: str
    m: int
    theirs: dict[str, Any]  # empty for a cut set, or one that is not in the paper
    runs: pd.DataFrame
    with_twins: pd.DataFrame  # all the runs of both origins at its place in the table

    def of(self, method: str) -> pd.DataFrame:
        return where(self.runs, {"method": method})

    @property
    def splits(self) -> int:
        return len(instance_seeds(self.runs))

    def noise(self, clock: float = 1.0) -> float:
        """Return the factor within which a ratio of costs in this row decides nothing."""
        return clock if self.splits >= SPLITS else max(clock, SPLIT_SPREAD)

    @property
    def classifier(self) -> pd.DataFrame:
        """The runs whose accuracy is reported: AFBF's, or else those of the first solver that finished."""
        return next(filter(all_met_their_rule, map(self.of, ("AFBF", *self.runs["method"].unique()))), self.runs)

    def percent(self, metric: str) -> str:
        return entry(self.classifier, f"metric.{metric}", "{:.1f}".format)

    @property
    def key_cells(self) -> dict[Heading, str]:
        return {"Data": data_name(self.runs), "m": str(self.m)}


def _rows(data: Results, with_other_sets: bool = False) -> Iterator[Row]:
    runs = with_methods(in_cpu_time(where(data.runs, {"problem": "mkl_svm"})), METHODS)
    is_cut = runs["problem.max_train"].notna().any()
    theirs = {(row["data"], row["m"]): row for row in published(__file__, "table2").to_dict("records")}
    others = zip(runs["problem.data"], runs["problem.m"], strict=True) if with_other_sets else ()
    for name, m in dict.fromkeys([*theirs, *others]):
        own = where(runs, {"problem.data": name, "problem.m": m})
        yield from (Row(name, int(m), {} if is_cut else theirs.get((name, m), {}), line, own) for line in lines(own))


def _papers_cells(row: Row, headings: dict[str, str], users: list[str]) -> dict[Heading, str]:
    variances = entry(row.classifier, "metric.variance", lambda _: span(row.classifier["metric.variance"], 4))
    theirs = comparable_figures(row.theirs, row.classifier)
    cells = row.key_cells | {
        "TSA0": beside(row.percent("tsa0_unit_trace"), theirs.get("tsa0")),
        "TSA": beside(row.percent("tsa"), theirs.get("tsa")),
        "σ²": beside(variances, theirs.get("variance")),
    }
    for method, title in headings.items():
        own = row.of(method)
        theirs = comparable_figures(row.theirs, own if len(own) else row.runs)
        prefix = method.lower()
        multiplier = entry(own, "metric.multiplier", "{:.2f}".format) if all_met_their_rule(own) else "–"
        seconds = beside(entry(own, "total_seconds"), theirs.get(f"{prefix}_seconds"))
        multiplier = beside(multiplier, theirs.get(f"{prefix}_multiplier"))
        cells |= marked_columns({(title, "CPU"): seconds, (title, "y*"): multiplier}, own)
    cells |= {(method, "CPU"): _seconds(row, method) for method in users}
    if attempted_runs(row.runs).empty:  # a note has the cause, which would only widen every column
        cells = {key: cell.replace(Status.UNAVAILABLE, NO_VALUE) for key, cell in cells.items()}
    return marked_columns(cells, row.runs)


def _notes(rows: list[Row], runs: pd.DataFrame) -> Iterator[str]:
    brackets = BRACKETS if any(row.theirs for row in rows) else "CPU is processor time in seconds."
    yield LEGEND(brackets=f"{brackets} ", splits=span(row.splits for row in rows if all_met_their_rule(row.classifier)))
    gains = {row.name: -math.inf for row in rows}
    for row in rows:
        gain = mean(row.classifier, "metric.tsa") - mean(row.classifier, "metric.majority")
        gains[row.name] = max(round(gain, DECIMALS), gains[row.name])  # an unknown gain stays unknown
    yield from ONE_CLASS.naming(name for name, gain in gains.items() if gain <= 0)
    yield INFERRED()
    if (runs["data_origin"] == "stand-in").any():
        yield STAND_IN()
    yield from unavailable_notes(where(runs, {"method": IN_THE_PAPER}))


def _papers_columns(name: str, title: str, rows: list[Row]) -> Table:
    runs = pd.concat([row.runs for row in rows])
    headings = {method: heading(method, runs) for method in IN_THE_PAPER}
    cells = [_papers_cells(row, headings, users_methods(runs)) for row in rows]
    notes = list(_notes(rows, runs))
    return Table(name, title, list(cells[0]), [list(row.values()) for row in cells], notes, has_times=True)


def _seconds(row: Row, method: str) -> str:
    return marked([entry(row.of(method), "total_seconds")], row.of(method))[0]


def _relative_work(row: Row, method: str) -> str:
    """Write the range over the splits of the method's work, divided by AFBF's."""
    own = row.of(method)
    ours = where(same_origin(row.with_twins, own), {"method": "AFBF"})
    ratios = span(own.set_index("seed")["work"] / ours.set_index("seed")["work"], 2) if all_met_their_rule(ours) else ""
    return marked([entry(own, "work", lambda _: ratios or "–")], own)[0]


def _additions(rows: list[Row]) -> Table:
    """Tabulate the plain classifiers, f*, how far the split moves each row, and the rivals that the paper lacks."""
    runs = pd.concat([row.runs for row in rows])
    extra = added(runs["method"], METHODS.values())
    counted = [method for method in ("Tseng", WARM, *extra) if method in set(runs["method"])]
    timed = [method for method in ("Clarabel", *extra) if method in set(runs["method"]) - set(users_methods(runs))]
    cells = []
    for row in rows:
        own = row.key_cells | {"Splits": str(row.splits)}
        own |= {("Accuracy", "Majority"): row.percent("majority"), ("Accuracy", "Standard SVM"): row.percent("tsa0")}
        own["f*"] = entry(row.classifier.nsmallest(1, "seed"), "optimum", "{:.5f}".format)
        own |= {("Work over AFBF's", heading(method, runs)): _relative_work(row, method) for method in counted}
        own |= {("CPU", heading(method, runs)): _seconds(row, method) for method in timed}
        cells.append(marked_columns(own, row.runs))
    notes = [
        "None of this is in the paper. Majority is the share of the larger class. Standard SVM has the kernel of TSA0, "
        "but does not divide it by its trace. f* is that of the first split, certified by a duality gap below 1e-6.",
        "Work is evaluations of F, from the least to the greatest ratio over the splits.",
        *(note for method, note in _ADDITIONS.items() if method in counted + timed),
    ]
    title = "Beside Table 2: plain classifiers, the work and further solvers"
    return Table("table2_further", title, list(cells[0]), [list(row.values()) for row in cells], notes, has_times=True)


def table2(data: Results) -> Iterator[Item]:
    """Yield the paper's table, its columns for sets that the paper does not have, and our additions."""
    rows = [row for row in _rows(data, with_other_sets=True) if len(row.runs)]
    cut = data.runs["problem.max_train"].max()
    title = "AFBF paper, Table 2: multiple-kernel SVM"
    theirs, others = [row for row in rows if row.theirs], [row for row in rows if not row.theirs]
    if theirs:
        table = _papers_columns("table2", title, theirs)
        table.notes += not_run_note(sum(row.runs.empty for row in _rows(data)), len(published(__file__, "table2")))
        yield table
    if others:
        kind = "other sets than the paper's" if pd.isna(cut) else f"at most {cut:.0f} training rows"
        yield _papers_columns("table2_other_sets" if theirs else "table2", f"{title}, on {kind}", others)
    yield _additions(rows)


def speed(rival: str, data: Results) -> Iterator[Finding]:
    for row in _rows(data):
        ratio = row.theirs.get(f"{rival.lower()}_seconds", math.nan) / row.theirs.get("afbf_seconds", math.nan)
        yield faster(row.of("AFBF"), row.of(rival), row.noise(data.noise.factor), ratio)


def work(rival: str, data: Results) -> Iterator[Finding]:
    return (cheaper(row.of("AFBF"), row.of(rival), "work", noise=row.noise()) for row in _rows(data))


def variance(data: Results) -> Iterator[Finding]:
    for row in _rows(data):
        target = row.theirs.get("variance", math.nan)
        selected = row.classifier["metric.variance"] if all_met_their_rule(row.classifier) else [math.nan]
        farthest = max(selected, key=lambda value: abs(value - target))
        yield near(farthest, target, SAME_VARIANCE).fitted(row.name != UNSEEN)


def multiplier(data: Results) -> Iterator[Finding]:
    return (near(mean(row.classifier, "metric.multiplier"), row.m, MULTIPLIER_TOLERANCE) for row in _rows(data))


def accuracy(data: Results) -> Iterator[Finding]:
    for row in _rows(data):
        ours = mean(row.classifier, "metric.tsa") - mean(row.classifier, "metric.tsa0_unit_trace")
        theirs = row.theirs["tsa"] - row.theirs["tsa0"] if row.theirs else math.nan
        yield gain(round(ours, DECIMALS), theirs).fitted(row.name != UNSEEN)


def accuracy_over_standard(data: Results) -> Iterator[Finding]:
    for row in _rows(data):
        yield gain(round(mean(row.classifier, "metric.tsa") - mean(row.classifier, "metric.tsa0"), DECIMALS))
