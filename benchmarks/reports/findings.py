"""The tests behind the verdicts. Each compares once for every row or panel of a published table or figure."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.reports import adaptive, afbf, fbhf
from benchmarks.reports.items import Data, mean, published, where

# Our figure, and whether it passes. A figure of NaN was not measured.
Findings = Iterator[tuple[float, bool]]


def _cost(rows: pd.DataFrame, column: str) -> float:
    """Infinite for a run that met its limit or failed, and NaN for one that was never made or fell just short."""
    has_failed = rows["status"].isin(["timeout", "max_iterations", "diverged", "unverified"]).any()
    return math.inf if has_failed else mean(rows, column)


def _ahead(ours: pd.DataFrame, rival: pd.DataFrame, column: str = "total_seconds") -> tuple[float, bool]:
    """A timeout only bounds a cost from below, so it decides nothing unless that side has already spent more."""
    with np.errstate(all="ignore"):
        ratio = float(np.divide(_cost(rival, column), _cost(ours, column)))
    for cut, other in ((ours, rival), (rival, ours)):
        if (cut["status"] == "timeout").any() and cut[column].mean(skipna=False) < mean(other, column):
            return math.nan, False
    return ratio, ratio > 1


def _near(value: float, target: float, share: float) -> tuple[float, bool]:
    return value / target, abs(value / target - 1) <= share


def table1_speed(data: Data) -> Findings:
    return (_ahead(ours["afbf"], ours["tseng"]) for _, ours in afbf.table1_rows(data.runs))


def table1_iterations(solver: str, n: int | None, data: Data) -> Findings:
    for row, ours in afbf.table1_rows(data.runs):
        if n in (None, row.n):
            yield _near(mean(ours[solver], "iterations"), getattr(row, f"{solver}_iterations"), 0.3)


def _paper_sets(data: Data) -> Iterator[tuple[int, dict[str, float], pd.DataFrame]]:
    names = set(published("afbf_table2")["data"])
    for name, m, theirs, ours in afbf.table2_rows(data.runs):
        if name.removesuffix(" (stand-in)") in names:
            yield m, theirs, ours


def table2_speed(rival: str, data: Data) -> Findings:
    return (_ahead(where(ours, {"label": "afbf"}), where(ours, {"label": rival})) for _, _, ours in _paper_sets(data))


def variance(data: Data) -> Findings:
    return (
        _near(mean(afbf.classifier(ours), "metric.variance"), row["variance"], 1e-9)
        for _, row, ours in _paper_sets(data)
    )


def multiplier(data: Data) -> Findings:
    return (_near(mean(afbf.classifier(ours), "metric.multiplier"), m, 0.05) for m, _, ours in _paper_sets(data))


def accuracy(data: Data) -> Findings:
    for _, _, ours in _paper_sets(data):
        gain = mean(afbf.classifier(ours), "metric.tsa") - mean(afbf.classifier(ours), "metric.tsa0")
        yield gain, gain > 1e-9


def figure1(start: str, data: Data) -> Findings:
    for _, rows in where(data.runs, {"problem.start": start}).groupby(["problem.eta", "seed"]):
        ours, rival = (data.trace("".join(where(rows, {"solver": name})["run"])) for name in ("afbf", "thong_vuong"))
        if len(ours) and len(rival):
            times = np.linspace(0, min(ours["seconds"].max(), rival["seconds"].max()), 101)[1:]
            values = [
                trace["objective"].to_numpy()[trace["seconds"].searchsorted(times, "right") - 1]
                for trace in (ours, rival)
            ]
            share = float(np.mean(values[0] < values[1]))
            yield share, share > 0.5


def linear(pairs: list[list[str]], column: str, data: Data) -> Findings:
    runs = where(data.runs, {"problem.m": 1000, "problem.p": 100})
    return (_ahead(where(runs, {"label": ours}), where(runs, {"label": rival}), column) for ours, rival in pairs)


def comparable(data: Data) -> Findings:
    for ratio, _ in linear([["FBHF delta=3.999", "CV dual_step=0.0008"]], "total_seconds", data):
        yield ratio, 2 / 3 <= ratio <= 3 / 2


def _entropy_cells(data: Data) -> Iterator[pd.DataFrame]:
    return (
        where(data.runs, {"problem.m": m, "problem.level": level}) for m in (100, 200, 300) for level in fbhf.LEVELS
    )


def entropy_speed(rival: str, data: Data) -> Findings:
    return (_ahead(where(rows, {"label": "FBHF-LS"}), where(rows, {"label": rival})) for rows in _entropy_cells(data))


def entropy_speed_at_equal_residual(rival: str, data: Data) -> Findings:
    """FBHF-LS's time is read off its trace. A rival that gave no point is credited with its target."""
    for rows in _entropy_cells(data):
        ours, theirs = (where(rows, {"label": label}).set_index("seed") for label in ("FBHF-LS", rival))
        ours, theirs = ours.align(theirs.dropna(subset="total_seconds"), "inner", axis=0)
        if ours.empty:
            yield math.nan, False
            continue
        targets = theirs["residual"].fillna(theirs["stop.residual"])
        seconds = [
            min(trace["seconds"][trace["residual"] <= target], default=math.inf)
            for trace, target in zip(map(data.trace, ours["run"]), targets, strict=True)
        ]
        ratio = float(theirs["total_seconds"].sum() / (sum(seconds) + ours["setup_seconds"].sum()))
        yield ratio, ratio > 1


def entropy_values(data: Data) -> Findings:
    for rows in _entropy_cells(data):
        error = float((rows["gap"] / rows["optimum"].abs().clip(lower=1)).max())
        yield error, error <= 1e-4


def table5_speed(data: Data) -> Findings:
    for m in (500, 1000, 1500):
        rows = where(data.runs, {"problem.m": m, "stop.change": 1e-5})
        yield _ahead(where(rows, {"label": "FBHF-LS"}), where(rows, {"label": "Tseng-LS"}))


def table5_values(data: Data) -> Findings:
    return ((gain, gain > 0) for gain in (fbhf.improvement(data.runs, m, "FBHF-LS", 1e-5) for m in (500, 1000, 1500)))


def adaptive_place(figure: int, method: str, rivals: list[str], data: Data) -> Findings:
    """The method's place in each panel, among these rivals or else among all."""
    layout = adaptive.LAYOUTS[figure]
    best = adaptive.tuned(data.runs, layout)
    panels = best[best["data_origin"] != "scikit-learn"].groupby("panel")
    for _, rows in panels:
        rows = rows[(rows["iterations"] > 0) & (rows["method"].isin([method, *rivals]) | (not rivals))]
        scores = dict(zip(rows["method"], zip(rows["missed"], rows["score"], strict=True), strict=True))
        place = 1 + sum(score < scores[method] for score in scores.values()) if method in scores else math.nan
        yield place, place == 1
    yield from [(math.nan, False)] * (layout.panel_count - panels.ngroups)


def ratio_one(data: Data) -> Findings:
    rows = where(data.runs[data.runs["data_origin"] != "scikit-learn"], {"solver": "adapdm", "status": "converged"})
    for _, group in rows.groupby("instance"):
        ratio = _cost(one, "operator_evals") if len(one := where(group, {"solver.t": 1.0})) else math.inf
        yield ratio / group["operator_evals"].min(), ratio <= 2 * group["operator_evals"].min()
