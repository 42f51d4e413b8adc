"""How the methods stand against each other in each panel."""

from collections.abc import Iterator, Mapping
from functools import cmp_to_key

from benchmarks.analysis.findings import Curve, Finding, cost_ratio, holds_if
from benchmarks.analysis.reference_rows import panel_rows, same_origin
from benchmarks.analysis.rows import where
from benchmarks.papers.adaptive.panels import FIGURES, FISTA, PaperFigure, described, progress, scored, tuned
from benchmarks.papers.stored_marks import marked
from benchmarks.reports.content import Table
from benchmarks.results.model import Results

WELL_ENOUGH = 2  # t = 1 does well enough if it costs at most this many times as much as the best t


def _methods(figure: PaperFigure, data: Results) -> dict[str, dict[str, Curve]]:
    """Return the tuned runs that have a cost, by panel and method."""
    best = tuned(figure, data).query("iterations > 0 and cost > 0")
    return {
        panel: {row["method"]: progress(figure, row, data) for row in rows.to_dict("records")}
        for panel, rows in best.groupby("panel", sort=False)
    }


def against(
    figure: PaperFigure, method: str, rivals: tuple[str, ...], least: float, data: Results
) -> Iterator[Finding]:
    """Test in each panel whether the best rival's cost, divided by the method's, is at least `least`."""
    found = _methods(figure, data)
    for panel in figure.panels:
        runs = found.get(panel, {})
        ratios = [cost_ratio(runs[method], runs[rival]) for rival in rivals if {method, rival} <= set(runs)]
        yield holds_if(min(ratios) >= least, min(ratios)) if ratios else Finding()


def ratio_one(data: Results) -> Iterator[Finding]:
    """Compare the cost of t = 1 with that of the best t, for Algorithm 3.1 in Figure 2 or 3.2 in Figure 3."""
    data = data.tuning or data
    is_svm = (data.runs["problem"] == "dual_svm").any()
    figure, method = (FIGURES[2], "adaPDM") if is_svm else (FIGURES[3], "adaPDM+")
    found = _methods(figure, data)
    runs = scored(figure, data)
    for panel in figure.panels:
        sweep = where(runs, {"panel": panel, "method": method}).query("iterations > 0")
        plain = where(sweep, {"solver.t": 1.0}).to_dict("records")
        if not plain or len(sweep) < 2:
            yield Finding()
            continue
        ratio = cost_ratio(found[panel][method], progress(figure, plain[0], data))
        yield holds_if(ratio <= WELL_ENOUGH, ratio)


def _order(runs: dict[str, Curve]) -> list[str]:
    def compare(first: str, second: str) -> int:
        ratio = cost_ratio(runs[first], runs[second])
        return (ratio < 1) - (ratio > 1)

    return sorted(runs, key=cmp_to_key(compare))


def ranking_changes(studies: Mapping[str, Results]) -> Iterator[Table]:
    """Tabulate the order of the methods in each panel, under the fair setting and under the authors'."""
    rows = []
    for figure in FIGURES.values():
        names = f"adaptive_figure{figure.number}", f"adaptive_figure{figure.number}_authors"
        if all(name in studies for name in names):
            fair, authors = (studies[name] for name in names)
            for panel, both in described(fair.runs).query("iterations > 0").groupby("panel", sort=False):
                for own in panel_rows(both, "method"):
                    theirs = where(same_origin(described(authors.runs), own), {"panel": panel})
                    first = _order(_methods(figure, fair.with_runs(own[own["method"] != FISTA])).get(panel, {}))
                    second = _order(_methods(figure, authors.with_runs(theirs)).get(panel, {})) if len(theirs) else []
                    is_same = [method for method in first if method in second] == second and first[:1] == second[:1]
                    change = "same" if is_same else "changes"
                    rows.append(
                        marked([f"Figure {figure.number}", panel, change, ", ".join(first), ", ".join(second)], own)
                    )
    header = ["Figure", "Panel", "Order", "Fair setting, best first", "Authors' setting, best first"]
    notes = ["The order changes if the shared methods stand otherwise, or another method comes first."]
    if rows:
        yield Table("settings", "Adaptive paper: where the setting changes the ranking", header, rows, notes, 5)
