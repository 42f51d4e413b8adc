"""The AFBF paper's Table 1, Table 2 and Figure 1, and the rates that it proves."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.reports.drawing import COLOURS, caption, curve, legend, panels, styles
from benchmarks.reports.items import (
    Data,
    Item,
    Picture,
    Table,
    beside,
    data_name,
    entry,
    finished,
    number,
    published,
    reasons,
    seed_note,
    where,
)

BRACKETS = "Published values are in brackets. CPU is seconds, set-up included; theirs are from another machine."
STAND_IN = "Stand-in: a third party's copy of the set, whose subset and row order are assumed; not the OpenML file."


def table1_rows(runs: pd.DataFrame) -> Iterator[tuple[Any, dict[str, pd.DataFrame]]]:
    """Each published row, with our runs of it by solver."""
    runs = where(runs, {"problem.density": None}).assign(p=lambda frame: frame["problem.p"].fillna(frame["problem.n"]))
    for row in published("afbf_table1").itertuples():
        ours = where(runs, {"problem.n": row.n, "p": row.p, "problem.m": row.m})
        yield row, {name: where(ours, {"label": name}) for name in ("afbf", "tseng", "auto")}


def table1(data: Data) -> Iterator[Item]:
    rows = [
        [
            *map(str, (row.n, row.p, row.m)),
            beside(entry(ours["afbf"], "iterations"), row.afbf_iterations),
            beside(entry(ours["afbf"], "total_seconds"), row.afbf_seconds),
            beside(entry(ours["tseng"], "iterations"), row.tseng_iterations),
            beside(entry(ours["tseng"], "line_search_evals"), row.tseng_trials),
            beside(entry(ours["tseng"], "total_seconds"), row.tseng_seconds),
            entry(ours["auto"], "iterations"),
            entry(ours["auto"], "total_seconds"),
        ]
        for row, ours in table1_rows(data.runs)
    ]
    header = ["n", "p", "m", "AFBF|ITER", "AFBF|CPU", "Tseng|ITER", "Tseng|LSE", "Tseng|CPU", "auto|ITER", "auto|CPU"]
    notes = [
        BRACKETS,
        f"{seed_note(data.runs)} LSE counts line-search trials. auto is our own method. The paper gives no figure for "
        "Tseng at (1000, 500, 2000), which took it over five hours.",
        "Assumed: the density of R_i is 2/n. It was calibrated on AFBF's published iterations at n = 1000, so a match "
        "there is no independent confirmation. At that density no Q_i is definite.",
    ]
    yield Table("table1", "AFBF paper, Table 1: synthetic QCQPs", header, rows, notes, 0)


def table2_rows(runs: pd.DataFrame) -> Iterator[tuple[str, int, dict[str, Any], pd.DataFrame]]:
    """The name, m, the published values (none for other or cut sets) and our runs: the paper's rows, then the rest."""
    is_cut = runs["problem.max_train"].notna().any()
    theirs = {(row["data"], row["m"]): row for row in published("afbf_table2").to_dict("records") if not is_cut}
    for name, m in dict.fromkeys([*theirs, *zip(runs["problem.data"], runs["problem.m"], strict=True)]):
        ours = where(runs, {"problem.data": name, "problem.m": m})
        yield data_name(ours) if len(ours) else name, m, theirs.get((name, m), {}), ours


def classifier(ours: pd.DataFrame) -> pd.DataFrame:
    """The runs whose accuracy is reported: AFBF's, or else those of the first solver that finished."""
    by_solver = [where(ours, {"label": label}) for label in ("afbf", *ours["label"].unique())]
    return next(filter(finished, by_solver), ours)


def table2(data: Data) -> Iterator[Item]:
    rows = []
    for name, m, theirs, ours in table2_rows(data.runs):
        best = classifier(ours)
        row = [name, str(int(m)), entry(best, "metric.majority", "{:.1f}".format)]
        row += [beside(entry(best, f"metric.{key}", "{:.1f}".format), theirs.get(key)) for key in ("tsa0", "tsa")]
        row.append(beside(entry(best, "metric.variance", "{:.4g}".format), theirs.get("variance")))
        for solver in ("afbf", "tseng", "gurobi"):
            own = where(ours, {"label": solver})
            row.append(beside(entry(own, "total_seconds"), theirs.get(f"{solver}_seconds")))
            multiplier = entry(own, "metric.multiplier", "{:.2f}".format) if finished(own) else "–"
            row.append(beside(multiplier, theirs.get(f"{solver}_multiplier")))
        rows.append(
            [*row, entry(where(ours, {"label": "auto"}), "total_seconds"), entry(best, "optimum", "{:.5f}".format)]
        )
    pairs = [f"{solver}|{column}" for solver in ("AFBF", "Tseng", "Gurobi") for column in ("CPU", "y*")]
    header = ["Data", "m", "Majority", "TSA0", "TSA", "σ²", *pairs, "auto|CPU", "f*"]
    cut = data.runs["problem.max_train"].max()
    notes = [
        BRACKETS if pd.isna(cut) else "CPU is seconds, set-up included. The paper has no figures for these cut sets.",
        "TSA is the test accuracy of the learnt kernel, TSA0 that of a standard SVM with σ² = 7, and Majority the "
        "share of the larger class in the test set, all in percent. f* is certified by a duality gap below 1e-6.",
        "Assumed, and calibrated on the published σ²: an 80% split, features scaled to [0, 1], a linear grid of σ².",
        *[STAND_IN] * bool((data.runs["data_origin"] == "stand-in").any()),
        *["Sets from scikit-learn are not in the paper."] * bool((data.runs["data_origin"] == "scikit-learn").any()),
        *reasons(data.runs),
    ]
    title = "AFBF paper, Table 2: multiple-kernel SVM" + (
        "" if pd.isna(cut) else f", on at most {cut:.0f} training rows"
    )
    yield Table("table2", title, header, rows, notes)


def figure1(data: Data) -> Iterator[Item]:
    runs, look = data.runs[data.runs["seed"] == data.runs["seed"].min()], styles(data.runs)
    starts, etas = runs["problem.start"].unique(), runs["problem.eta"].unique()
    figure, axes = panels(len(starts), len(etas), 4.4)
    places = {"boundary": "start on the boundary of D", "inside": "start inside D", "drawn": "start as drawn"}
    for panel, (start, eta) in zip(axes, [(start, eta) for start in starts for eta in etas], strict=True):
        for row in where(runs, {"problem.start": start, "problem.eta": eta}).itertuples():
            trace = data.trace(row.run)
            curve(panel, trace["seconds"], trace["objective"], row.label, look[row.label])
        caption(panel, f"η = {eta:g}, {places[start]}", "seconds", "f", "")
    notes = [
        "The problem is unbounded below, so there is no f* and every run ends on its budget. The paper does not say "
        "which kind of start its random draw gave, so both are shown.",
        "thong_vuong is the paper's FBF. Assumed: it is Tseng's line search without the final projection.",
    ]
    yield Picture("figure1", "AFBF paper, Figure 1: linear fractional program", legend(figure), notes)


def rates(data: Data) -> Iterator[Item]:
    runs = where(data.runs, {"solver": "afbf", "seed": data.runs["seed"].min()})
    figure, (linear, power, general, holder) = panels(2, 2, 4.6)
    rows = []
    for k, row in enumerate(runs[runs["iterations"] > 2].to_dict("records")):
        trace, name, q = data.trace(row["run"]).iloc[1:], row["instance"], row.get("problem.q", np.nan)
        style = {"color": COLOURS[k % len(COLOURS)], "marker": "os^vDPX"[k % 7], "markersize": 4}
        steps, tail = trace["iteration"], trace[trace["iteration"] >= trace["iteration"].max() / 4]
        if row["problem"] == "pseudo_monotone" or q == 2:
            curve(linear, steps, trace["distance"].clip(lower=1e-16), name, style)
            factor = np.exp(np.polyfit(tail["iteration"], np.log(tail["distance"].clip(lower=1e-300)), 1)[0])
            rows.append([name, "4.9 (i)", "distance falls linearly", f"by a factor of {factor:.3f} per iteration"])
        elif q > 2:
            curve(power, steps, trace["distance"], name, style)
            guide = trace["distance"].iloc[-1] * 2 * (tail["iteration"] / steps.max()) ** (-1 / (q - 2))
            power.plot(tail["iteration"], guide, "k:", gid="guide")
            slope = np.polyfit(np.log(tail["iteration"]), np.log(tail["distance"]), 1)[0]
            rows.append([name, "4.9 (ii)", f"distance = O(k^{-1 / (q - 2):.2f})", f"k^{slope:.2f}"])
        elif row["problem"] != "holder_regression":
            best = trace["certificate"].cummin()
            curve(general, steps, best, name, style)
            general.plot(steps, (best * np.sqrt(steps)).max() / np.sqrt(steps), "k:", gid="guide")
            fall = best.iloc[-1] * np.sqrt(steps.max()) / best.iloc[0]
            rows.append([name, "4.5", "min ‖u‖ = O(1/√k)", f"√k·min ‖u‖ ends at {number(fall, 2)} of its first value"])
    rough = where(runs, {"problem": "holder_regression", "status": "converged"})
    if len(rough) > 1 and "stop.certificate" in rough:
        accuracy, name, nu = rough["stop.certificate"], rough["instance"].iloc[0], rough["problem.nu"].iloc[0]
        holder.plot(1 / accuracy, rough["iterations"], "o-", color="0.3", label=name)
        slope = np.polyfit(-np.log(accuracy), np.log(rough["iterations"]), 1)[0]
        rows.append([name, "4.11", f"iterations = O((1/ε)^{2 / nu:.2f})", f"(1/ε)^{slope:.2f}"])
    caption(linear, "Theorem 4.9 (i): a linear rate", "iterations", "distance to the solution")
    caption(power, "Theorem 4.9 (ii): k^(−1/(q − 2))", "iterations", "distance to the solution", "xy")
    caption(general, "Theorem 4.5: at least 1/√k", "iterations", "smallest ‖u‖ so far", "xy")
    caption(holder, "Theorem 4.11: step-size choice 2", "1/ε", "iterations until ‖u‖ ≤ ε", "xy")
    notes = ["Dotted lines have the proved slope. The paper gives no instances for these examples; ours are assumed."]
    yield Picture("rates", "AFBF paper: the proved rates", legend(figure), notes)
    header = ["Problem", "Theorem", "Proved bound", "Seen"]
    yield Table(
        "rates", "AFBF paper: rates proved and seen", header, rows, ["Fits use the last three quarters of a run."], 4
    )
