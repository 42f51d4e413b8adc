"""The papers' experimental claims, each with a stated test on the CSVs and a computed verdict."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from benchmarks.reports import adaptive, afbf, fbhf
from benchmarks.reports.items import Data, Table, mean, number, published, where

# One comparison for each row or panel: our figure, and whether it passes. A figure of NaN was not measured.
Findings = Iterator[tuple[float, bool]]


@dataclass(frozen=True)
class Claim:
    study: str
    claim: str
    published: str
    test: str
    figure: str  # what our figure is
    find: Callable[[Data], Findings]
    assumed: str
    calibrated: bool = False


def _cost(rows: pd.DataFrame, column: str) -> float:
    """Infinite for a run that met its limit or failed, and NaN for one that was never made or fell just short."""
    has_failed = rows["status"].isin(["timeout", "max_iterations", "diverged", "unverified"]).any()
    return math.inf if has_failed else mean(rows, column)


def _ahead(ours: pd.DataFrame, rival: pd.DataFrame, column: str = "total_seconds") -> tuple[float, bool]:
    with np.errstate(all="ignore"):
        ratio = float(np.divide(_cost(rival, column), _cost(ours, column)))
    return ratio, ratio > 1


def _near(value: float, target: float, share: float) -> tuple[float, bool]:
    return value / target, abs(value / target - 1) <= share


def _table1_speed(data: Data) -> Findings:
    return (_ahead(ours["afbf"], ours["tseng"]) for _, ours in afbf.table1_rows(data.runs))


def _table1_iterations(solver: str, n: int | None, data: Data) -> Findings:
    for row, ours in afbf.table1_rows(data.runs):
        if n in (None, row.n):
            yield _near(mean(ours[solver], "iterations"), getattr(row, f"{solver}_iterations"), 0.3)


def _paper_sets(data: Data) -> Iterator[tuple[int, dict[str, float], pd.DataFrame]]:
    names = set(published("afbf_table2")["data"])
    for name, m, theirs, ours in afbf.table2_rows(data.runs):
        if name.removesuffix(" (stand-in)") in names:
            yield m, theirs, ours


def _table2_speed(rival: str, data: Data) -> Findings:
    return (_ahead(where(ours, {"label": "afbf"}), where(ours, {"label": rival})) for _, _, ours in _paper_sets(data))


def _variance(data: Data) -> Findings:
    return (
        _near(mean(afbf.classifier(ours), "metric.variance"), row["variance"], 1e-9)
        for _, row, ours in _paper_sets(data)
    )


def _multiplier(data: Data) -> Findings:
    return (_near(mean(afbf.classifier(ours), "metric.multiplier"), m, 0.05) for m, _, ours in _paper_sets(data))


def _accuracy(data: Data) -> Findings:
    for _, _, ours in _paper_sets(data):
        gain = mean(afbf.classifier(ours), "metric.tsa") - mean(afbf.classifier(ours), "metric.tsa0")
        yield gain, gain > 1e-9


def _figure1(start: str, data: Data) -> Findings:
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


def _linear(pairs: list[tuple[str, str]], column: str, data: Data) -> Findings:
    runs = where(data.runs, {"problem.m": 1000, "problem.p": 100})
    return (_ahead(where(runs, {"label": ours}), where(runs, {"label": rival}), column) for ours, rival in pairs)


def _comparable(data: Data) -> Findings:
    for ratio, _ in _linear([("FBHF delta=3.999", "CV dual_step=0.0008")], "total_seconds", data):
        yield ratio, 2 / 3 <= ratio <= 3 / 2


def _entropy_cells(data: Data) -> Iterator[pd.DataFrame]:
    return (
        where(data.runs, {"problem.m": m, "problem.level": level}) for m in (100, 200, 300) for level in fbhf.LEVELS
    )


def _entropy_speed(rival: str, data: Data) -> Findings:
    return (_ahead(where(rows, {"label": "FBHF-LS"}), where(rows, {"label": rival})) for rows in _entropy_cells(data))


def _entropy_values(data: Data) -> Findings:
    for rows in _entropy_cells(data):
        error = float((rows["gap"] / rows["optimum"].abs().clip(lower=1)).max())
        yield error, error <= 1e-4


def _table5_speed(data: Data) -> Findings:
    for m in (500, 1000, 1500):
        rows = where(data.runs, {"problem.m": m, "stop.change": 1e-5})
        yield _ahead(where(rows, {"label": "FBHF-LS"}), where(rows, {"label": "Tseng-LS"}))


def _table5_values(data: Data) -> Findings:
    return ((gain, gain > 0) for gain in (fbhf.improvement(data.runs, m, "FBHF-LS", 1e-5) for m in (500, 1000, 1500)))


def _adaptive(figure: int, method: str, rivals: tuple[str, ...], data: Data) -> Findings:
    """The method's place in each panel, among these rivals or else among all."""
    best = adaptive.tuned(data.runs, adaptive.LAYOUTS[figure])
    for _, rows in best[best["data_origin"] != "scikit-learn"].groupby("panel"):
        rows = rows[(rows["iterations"] > 0) & (rows["method"].isin([method, *rivals]) | (not rivals))]
        scores = dict(zip(rows["method"], zip(rows["missed"], rows["score"], strict=True), strict=True))
        place = 1 + sum(score < scores[method] for score in scores.values()) if method in scores else math.nan
        yield place, place == 1


def _ratio_one(data: Data) -> Findings:
    rows = where(data.runs[data.runs["data_origin"] != "scikit-learn"], {"solver": "adapdm", "status": "converged"})
    for _, group in rows.groupby("instance"):
        ratio = _cost(one, "operator_evals") if len(one := where(group, {"solver.t": 1.0})) else math.inf
        yield ratio / group["operator_evals"].min(), ratio <= 2 * group["operator_evals"].min()


_DENSITY = "the density 2/n of R_i"
_SPLIT = "the split, the scaling and the grid of σ²"
_DRAWS = "standard normal data and a uniform start"
_FMINCON = _DRAWS + "; SciPy in place of fmincon, stopped at a residual of 1e-2"
_FIGURE1 = "the rival's algorithm, the kind of start and the time budget"
_TUNING = "the grid of t, and the iteration cap"
_RATIO = "rival's time / its time"

# fmt: off
CLAIMS = {
    "AFBF": [
        Claim("afbf_table1", "AFBF is faster than Tseng on QCQPs", "2.1 to 10.7 times", "less time in each row", _RATIO, _table1_speed, _DENSITY),
        Claim("afbf_table1", "AFBF's iterations at n = 1000", "3914 to 59762", "within 30% in each row", "ours / published", partial(_table1_iterations, "afbf", 1000), _DENSITY + ", chosen to fit these counts", True),
        Claim("afbf_table1", "AFBF's iterations at n = 10000", "4705 to 15719", "within 30% in each row", "ours / published", partial(_table1_iterations, "afbf", 10000), _DENSITY),
        Claim("afbf_table1", "Tseng's iterations", "3351 to 63143", "within 30% in each row", "ours / published", partial(_table1_iterations, "tseng", None), _DENSITY),
        Claim("afbf_table2", "AFBF is faster than Tseng on kernel SVMs", "1.2 to 5.3 times", "less time in each row", _RATIO, partial(_table2_speed, "tseng"), _SPLIT),
        Claim("afbf_table2", "AFBF is faster than Gurobi", "1.8 to 280 times", "less time in each row", _RATIO, partial(_table2_speed, "gurobi"), _SPLIT + "; it needs a full licence"),
        Claim("afbf_table2_cut", "The same, on sets cut to 199 rows", "not in the paper", "less time in each row", _RATIO, partial(_table2_speed, "gurobi"), _SPLIT + "; the cut; one thread"),
        Claim("afbf_table2", "The selected σ²", "2.575 to 100", "equal in each row", "ours / published", _variance, _SPLIT + ", chosen to fit this column", True),
        Claim("afbf_table2", "One kernel is active, with y* ≈ m", "2.97 to 3.1, and 4.96 to 5.04", "within 5% in each row", "y* / m", _multiplier, _SPLIT),
        Claim("afbf_table2", "TSA is above TSA0", "by 1.3 to 39 points", "higher in each row", "TSA − TSA0", _accuracy, _SPLIT + "; a standard SVM for TSA0"),
        Claim("afbf_figure1", "AFBF is ahead in Figure 1 (start on the boundary)", "ahead for η = 1 and 10", "lower f for over half of the time", "share of the time ahead", partial(_figure1, "boundary"), _FIGURE1),
        Claim("afbf_figure1", "AFBF is ahead in Figure 1 (start inside)", "ahead for η = 1 and 10", "lower f for over half of the time", "share of the time ahead", partial(_figure1, "inside"), _FIGURE1),
    ],
    "FBHF": [
        Claim("fbhf_table1", "FBHF is faster than Tseng, with constant steps and with line search", "3.2 and 7.7 times", "less time in both pairs", _RATIO, partial(_linear, [("FBHF delta=3.99", "Tseng delta=0.99"), ("FBHF-LS", "Tseng-LS")], "total_seconds"), _DRAWS),
        Claim("fbhf_table1", "A larger δ needs fewer iterations, also beyond the theory", "by 8 to 23% per step", "fewer at each step in δ", "iterations before / after", partial(_linear, [("Tseng delta=0.9", "Tseng delta=0.8"), ("Tseng delta=0.99", "Tseng delta=0.9"), ("FBHF delta=3.99", "FBHF delta=3.2"), ("FBHF delta=4.4", "FBHF delta=3.99")], "iterations"), _DRAWS),
        Claim("fbhf_table2", "FBHF is comparable with Condat-Vũ", "0.99", "times within a factor of 1.5", _RATIO, _comparable, _DRAWS),
        Claim("fbhf_table2", "δ = 4.7 is the fastest", "1.13 to 1.29 times", "less time than each other method", _RATIO, partial(_linear, [("FBHF delta=4.7", rival) for rival in ("FBHF-LS", "FBHF delta=3.999", "CV dual_step=0.0008")], "total_seconds"), _DRAWS),
        Claim("fbhf_tables34", "FBHF-LS is faster than Tseng-LS with the entropy constraint", "2.9 to 14 times", "less time in each cell of Table 4", _RATIO, partial(_entropy_speed, "Tseng-LS"), _DRAWS),
        Claim("fbhf_tables34", "FBHF-LS is faster than the interior-point code", "3.7 to 97 times", "less time in each cell where both finish", _RATIO, partial(_entropy_speed, "FIP"), _FMINCON),
        Claim("fbhf_tables34", "FBHF-LS is faster than the SQP code", "3.9 to 261 times", "less time in each cell where both finish", _RATIO, partial(_entropy_speed, "SQP"), _FMINCON),
        Claim("fbhf_tables34", "All four methods reach almost the same value", "to 7 digits", "all within 1e-4 of f*, relative", "largest error", _entropy_values, _FMINCON),
        Claim("fbhf_table5", "FBHF-LS is faster at larger sizes", "7.4 to 9.5 times", "less time at each size", _RATIO, _table5_speed, _DRAWS),
        Claim("fbhf_table5", "FBHF-LS stops at a better value", "by 0.1 to 12.2%", "lower h at each size", "% improvement", _table5_values, _DRAWS),
    ],
    "Adaptive": [
        *(
            Claim(f"adaptive_figure{figure}{suffix}", f"{method} is ahead of {words} ({setting})", f"Figure {figure}, which gives no numbers", "first in each panel, by cost to the tolerance or else by last value", "its place", partial(_adaptive, figure, method, rivals), assumed)
            for figure, method, rivals, words, assumed in (
                (1, "adaPGM", (), "all its baselines", "the lasso draws, and one stopping rule for all"),
                (1, "adaPGM", ("adaPGM-MM",), "adaPGM-MM", "the lasso draws, and one stopping rule for all"),
                (2, "adaPDM", (), "MP-ls and Vũ-Condat", _TUNING),
                (3, "adaPDM+", ("PDHG", "PDHG tuned"), "PDHG", _TUNING),
                (3, "adaPDM+", ("MP-ls",), "MP-ls", _TUNING),
            )
            for suffix, setting in (("_authors", "authors' setting"), ("", "fair setting"))
        ),
        Claim("adaptive_figure2", "t = 1 often does well enough for adaPDM", "stated in §4.2", "at most twice the best t's cost, in each panel that some t solves", "cost at t = 1 / best", _ratio_one, _TUNING),
    ],
}
# fmt: on


def judge(claim: Claim, data: Data | None) -> tuple[str, str]:
    """The verdict, and our figure in words."""
    findings = list(claim.find(data)) if data else []
    measured = [(value, holds) for value, holds in findings if not math.isnan(value)]
    if not measured:
        return "not run", "–"
    passed, values = sum(holds for _, holds in measured), [value for value, _ in measured]
    verdict = "reproduced" if passed == len(measured) else "partly" if passed else "not reproduced"
    if claim.calibrated and passed:
        verdict = "calibrated" if verdict == "reproduced" else "calibrated, partly"
    span = " to ".join(dict.fromkeys("∞" if math.isinf(v) else number(v, 2) for v in (min(values), max(values))))
    absent = f"; {len(findings) - len(measured)} not measured" * (len(findings) > len(measured))
    return verdict, f"holds in {passed} of {len(measured)}{absent}. {claim.figure[0].upper()}{claim.figure[1:]}: {span}"


def verdicts(studies: dict[str, Data]) -> pd.DataFrame:
    rows = []
    for paper, claims in CLAIMS.items():
        for claim in claims:
            data = studies.get(claim.study)
            verdict, ours = judge(claim, data)
            stand_in = "; stand-in data" * bool(data and (data.runs["data_origin"] == "stand-in").any())
            rows.append(
                [paper, claim.claim, verdict, claim.published, ours, claim.test, claim.assumed + stand_in, claim.study]
            )
    return pd.DataFrame(rows, columns=["paper", "claim", "verdict", "published", "ours", "test", "assumed", "study"])


def claim_tables(judged: pd.DataFrame) -> Iterator[Table]:
    columns = ["claim", "verdict", "published", "ours", "test", "assumed"]
    for paper, rows in judged.groupby("paper", sort=False):
        header = [column.capitalize() for column in columns]
        yield Table(f"claims_{paper.lower()}", f"{paper} paper", header, rows[columns].to_numpy().tolist(), [], 6)
