"""Table 5: the entropy problem at larger sizes."""

import itertools
import math
from collections.abc import Iterator

import pandas as pd

from benchmarks.analysis.findings import Finding, gain, lead, less
from benchmarks.analysis.reference_rows import grouped_lines, same_origin
from benchmarks.analysis.rows import all_met_their_rule, where
from benchmarks.digits import number
from benchmarks.papers.declaration import published
from benchmarks.papers.fbhf.labels import OUTSIDE, assumed, residual, search_note, shown, with_residuals
from benchmarks.papers.methods import not_run_note, seed_note
from benchmarks.papers.setting import comparable_figures
from benchmarks.papers.stored_marks import marked, notes_by_origin
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Item, Table
from benchmarks.results.model import Results

CHANGE_TOLERANCE = 1e-5  # the relative change at which the paper stops both methods
NO_IMPROVEMENT = 1e-9  # in percent; it stands for any improvement that is not positive, in a denominator
SIZES = (500, 1000, 1500)


def _published() -> dict[tuple[int, str, float], dict[str, float]]:
    return {(row["m"], row["label"], row["change"]): row for row in published(__file__, "table5").to_dict("records")}


def _of(runs: pd.DataFrame, m: int, label: str, change: float = CHANGE_TOLERANCE) -> pd.DataFrame:
    return where(runs, {"problem.m": m, "label": label, "stop.change": change})


def improvement(own: pd.DataFrame, base: pd.DataFrame) -> float:
    """Return the improvement of h in percent. As in the paper, it is taken for each instance and then averaged."""
    if not (all_met_their_rule(own) and all_met_their_rule(base)):
        return math.nan
    ours, theirs = (rows.set_index("instance_id")["objective"] for rows in (own, base))
    return float((100 * (1 - ours / theirs)).mean())


def _notes(runs: pd.DataFrame) -> list[str]:
    levels = ", ".join(f"{level:g}N" for level in runs["problem.level"].unique())
    legend = (
        f"r = {levels}. The improvement is that of h over Tseng-LS, averaged over the instances; one that is fitted "
        "exactly (h near 0) outweighs all the others."
    )
    return [assumed(), *search_note(runs), f"{seed_note(runs)} The paper averages over 20.", legend, OUTSIDE()]


def table5(data: Results) -> Iterator[Item]:
    runs = data.runs
    everything = _published()
    rows = []
    changes = runs.get("stop.change", pd.Series(math.nan, runs.index))
    for (m, label, change), own in grouped_lines(runs, [runs["problem.m"], runs["label"], changes]):
        theirs = comparable_figures(everything.get((m, label, change), {}), own)
        base = _of(same_origin(runs, own), m, "Tseng-LS")
        cells = [
            f"{m:.0f} × {2 * m:.0f}",
            number(change),
            shown(label, runs),
            beside(entry(own, "total_seconds"), theirs.get("seconds")),
            beside(entry(own, "iterations"), theirs.get("iterations")),
            beside(number(improvement(own, base)), comparable_figures(theirs, base).get("improvement")),
            residual(own),
        ]
        rows.append(marked(cells, own))
    header = ["Size", "Stop", "Method", "Time (s)", "Iterations", "% improvement", "Residual"]
    notes = notes_by_origin(_notes, runs) + not_run_note(
        sum(_of(runs, *key).empty for key in everything), len(everything)
    )
    table = Table("table5", "FBHF paper, Table 5: larger sizes", header, rows, notes, 3, has_times=True)
    yield from with_residuals(table, 5)


def ahead(column: str, data: Results) -> Iterator[Finding]:
    """Test whether FBHF-LS leads Tseng-LS in `column`: `seconds` or `iterations`."""
    theirs = _published()
    for m in SIZES:
        ours = _of(data.runs, m, "FBHF-LS")
        rival = _of(data.runs, m, "Tseng-LS")
        ratio = theirs[m, "Tseng-LS", CHANGE_TOLERANCE][column] / theirs[m, "FBHF-LS", CHANGE_TOLERANCE][column]
        yield less(ours, rival, column, data.noise.factor, ratio)


def values(data: Results) -> Iterator[Finding]:
    for (m, label, change), theirs in _published().items():
        if label == "FBHF-LS":
            ours = improvement(_of(data.runs, m, label, change), _of(data.runs, m, "Tseng-LS"))
            yield gain(ours, theirs["improvement"])


def shrinking_improvement(data: Results) -> Iterator[Finding]:
    """Test for each stopping rule whether the improvement at one size exceeds that at the next."""
    theirs = _published()
    for change in dict.fromkeys(change for _, _, change in theirs):
        for sizes in itertools.pairwise(SIZES):
            small, large = (
                improvement(_of(data.runs, m, "FBHF-LS", change), _of(data.runs, m, "Tseng-LS")) for m in sizes
            )
            first, second = (theirs[m, "FBHF-LS", change]["improvement"] for m in sizes)
            yield lead(small / max(large, NO_IMPROVEMENT), first / second)
