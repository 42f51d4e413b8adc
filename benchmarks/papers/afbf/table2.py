"""Table 2: multiple-kernel SVMs."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.analysis.findings import Finding, cheaper, faster, gain, near
from benchmarks.analysis.reference_rows import lines, same_origin
from benchmarks.analysis.rows import all_met_their_rule, instance_seeds, mean, where
from benchmarks.digits import span
from benchmarks.papers.afbf.table1 import BRACKETS, WARM
from benchmarks.papers.declaration import published
from benchmarks.papers.methods import added, not_run_note, with_methods
from benchmarks.papers.stored_marks import marked, marked_columns, notes_by_origin
from benchmarks.reports.cautions import unavailable_notes
from benchmarks.reports.cells import beside, data_name, entry
from benchmarks.reports.content import Heading, Item, Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

SAME_VARIANCE = 1e-9  # σ² is a point of a grid, so it may differ from the published one only by rounding
MULTIPLIER_TOLERANCE = 0.05  # the share by which y* may differ from m
DECIMALS = 9  # a difference of accuracies is rounded, so that two equal ones give exactly zero
_TSENG = {"solver": "tseng", "solver.theta": 0.99, "solver.shrink": 0.1, "solver.search": ("geometric", None)}
METHODS: dict[str, dict[str, Any]] = {
    "AFBF": {"solver": "afbf", "solver.alpha": 0.99, "solver.max_step": None},
    "Tseng": _TSENG | {"solver.growth": None},
    "Gurobi": {"solver": "gurobi"},
}
FURTHER: dict[str, dict[str, Any]] = {
    WARM: {"solver": "tseng", "solver.growth": 1.1},
    "Clarabel": {"solver": "clarabel"},
}
SPLITS = 3  # a row with fewer is decided only by a ratio beyond the spread
SPLIT_SPREAD = 2.0  # the factor by which the split alone moves a ratio of costs
UNSEEN = "Ovarian"  # the one set that was not at hand when the settings were fitted
STAND_IN = caution(
    "Stand-in: a third party's copy of the set, whose subset and row order are assumed; not the OpenML file."
)
NOT_IN_PAPER = caution("Sets from scikit-learn are not in the paper.")
INFERRED = caution(
    "Inferred from the published σ² and TSA0 of the first five sets: features scaled to [0, 1], a linear grid of σ², "
    "and the unit trace in TSA0. That last one comes near the published TSA0, but does not explain it."
)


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


def _rows(data: Results, with_other_sets: bool = False) -> Iterator[Row]:
    runs = with_methods(where(data.runs, {"problem": "mkl_svm"}), METHODS | FURTHER)
    is_cut = runs["problem.max_train"].notna().any()
    theirs = {(row["data"], row["m"]): row for row in published(__file__, "table2").to_dict("records")}
    others = zip(runs["problem.data"], runs["problem.m"], strict=True) if with_other_sets else ()
    for name, m in dict.fromkeys([*theirs, *others]):
        own = where(runs, {"problem.data": name, "problem.m": m})
        yield from (Row(name, int(m), {} if is_cut else theirs.get((name, m), {}), line, own) for line in lines(own))


def _cells(row: Row, extra: list[str]) -> dict[Heading, str]:
    def percent(metric: str) -> str:
        return entry(row.classifier, f"metric.{metric}", "{:.1f}".format)

    variances = entry(row.classifier, "metric.variance", lambda _: span(row.classifier["metric.variance"], 4))
    cells: dict[Heading, str] = {
        "Data": data_name(row.runs),
        "m": str(row.m),
        "Majority": percent("majority"),
        "Standard SVM": percent("tsa0"),
        "TSA0": beside(percent("tsa0_unit_trace"), row.theirs.get("tsa0")),
        "TSA": beside(percent("tsa"), row.theirs.get("tsa")),
        "σ²": beside(variances, row.theirs.get("variance")),
    }
    for method in METHODS:
        own = row.of(method)
        prefix = method.lower()
        multiplier = entry(own, "metric.multiplier", "{:.2f}".format) if all_met_their_rule(own) else "–"
        seconds = beside(entry(own, "total_seconds"), row.theirs.get(f"{prefix}_seconds"))
        multiplier = beside(multiplier, row.theirs.get(f"{prefix}_multiplier"))
        cells |= marked_columns({(method, "CPU"): seconds, (method, "y*"): multiplier}, own)
    cells |= {(method, "CPU"): _seconds(row, method) for method in extra}
    return marked_columns(
        cells | {"f*": entry(row.classifier.nsmallest(1, "seed"), "optimum", "{:.5f}".format)}, row.runs
    )


def _seconds(row: Row, method: str) -> str:
    return marked([entry(row.of(method), "total_seconds")], row.of(method))[0]


def _relative_work(row: Row, method: str) -> str:
    """Write the range over the splits of the method's work, divided by AFBF's."""
    own = row.of(method)
    ours = where(same_origin(row.with_twins, own), {"method": "AFBF"})
    ratios = span(own.set_index("seed")["work"] / ours.set_index("seed")["work"], 2) if all_met_their_rule(ours) else ""
    return marked([entry(own, "work", lambda _: ratios or "–")], own)[0]


def _further(rows: list[Row], extra: list[str]) -> Table:
    """Tabulate how far the split moves each row, and the rivals that the paper does not have."""
    present = {method for row in rows for method in row.runs["method"]}
    counted = [method for method in ("Tseng", WARM, *extra) if method in present]
    timed = [method for method in ("AFBF", "Clarabel") if method in present]
    header: list[Heading] = ["Data", "m", "Splits"]
    header += [("Work over AFBF's", method) for method in counted] + [("CPU", method) for method in timed]
    cells = []
    for row in rows:
        costs = [*(_relative_work(row, method) for method in counted), *(_seconds(row, method) for method in timed)]
        cells.append(marked([data_name(row.runs), str(row.m), str(row.splits), *costs], row.runs))
    notes = ["Work is evaluations of F, from the least to the greatest ratio over the splits. CPU is mean seconds."]
    if WARM in present:
        notes.append("The warm search starts from 1.1 times the last step, and halves it. It is not in the paper.")
    if "Clarabel" in present:
        notes.append("Clarabel is an open interior-point solver. It is not in the paper, and says nothing of Gurobi.")
    return Table(
        "table2_further",
        "Beside Table 2: the splits, and further rivals",
        header,
        cells,
        notes,
        has_times=True,
    )


def _notes(runs: pd.DataFrame) -> Iterator[str]:
    splits = span(len(instance_seeds(own)) for _, own in runs.groupby(["problem.data", "problem.m"]))
    yield (
        f"Each row is a mean over {splits} of the random splits into training and test rows. σ² shows its range, and "
        "f* is that of the first split."
    )
    yield (
        "Test accuracies are in percent. TSA is that of the learnt kernel. TSA0 is that of one kernel with σ² = 7, "
        "divided by its trace as the others are; Standard SVM is the same kernel undivided, as a practitioner would "
        "use it. Majority is the share of the larger class. f* is certified by a duality gap below 1e-6."
    )
    yield INFERRED()
    if (runs["data_origin"] == "stand-in").any():
        yield STAND_IN()
    if (runs["data_origin"] == "scikit-learn").any():
        yield NOT_IN_PAPER()
    yield from unavailable_notes(runs)


def table2(data: Results) -> Iterator[Item]:
    extra = added(with_methods(data.runs, METHODS | FURTHER)["method"], METHODS | FURTHER)
    present = [row for row in _rows(data, with_other_sets=True) if len(row.runs)]
    rows = [_cells(row, extra) for row in present]
    title = "AFBF paper, Table 2: multiple-kernel SVM"
    cut = data.runs["problem.max_train"].max()
    if pd.isna(cut):
        missing = sum(row.runs.empty for row in _rows(data))
        notes = [BRACKETS(), *not_run_note(missing, len(published(__file__, "table2")))]
    else:
        title += f", on at most {cut:.0f} training rows"
        notes = ["CPU is seconds, set-up included. The paper has no figures for these cut sets."]
    cells = [list(row.values()) for row in rows]
    yield Table("table2", title, list(rows[0]), cells, notes + notes_by_origin(_notes, data.runs), has_times=True)
    yield _further(present, extra)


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
