"""The rates that the paper proves, on its examples."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.measuring.status import Status
from benchmarks.reports.drawing import COLOURS, caption, curve, legend, panels
from benchmarks.reports.items import Data, Item, Picture, Table, number, where
from problems.linalg import TINY

TRANSIENT = 0.25  # the share of a run, from its start, that a fit leaves out
SMALLEST_DISTANCE = 1e-16  # a distance of zero is drawn as this


def _slope(x: pd.Series, y: pd.Series) -> float:
    return float(np.polyfit(x, np.log(y.clip(lower=TINY)), 1)[0])


def rates(data: Data) -> Iterator[Item]:
    runs = where(data.runs, {"solver": "afbf", "seed": data.runs["seed"].min()})
    figure, (linear, power, general, holder) = panels(2, 2, 4.6)
    rows = []
    for k, row in enumerate(runs[runs["iterations"] > 2].to_dict("records")):
        trace = data.trace(row["run"]).iloc[1:]
        name = row["instance"]
        q = row.get("problem.q", np.nan)
        style = {"color": COLOURS[k % len(COLOURS)], "marker": "os^vDPX"[k % 7], "markersize": 4}
        steps = trace["iteration"]
        tail = trace[trace["iteration"] >= TRANSIENT * trace["iteration"].max()]
        if row["problem"] == "pseudo_monotone" or q == 2:
            curve(linear, steps, trace["distance"].clip(lower=SMALLEST_DISTANCE), name, style)
            factor = np.exp(_slope(tail["iteration"], tail["distance"]))
            rows.append([name, "4.9 (i)", "distance: factor per iteration", "below 1", f"{factor:.3f}"])
        elif q > 2:
            curve(power, steps, trace["distance"], name, style)
            guide = trace["distance"].iloc[-1] * 2 * (tail["iteration"] / steps.max()) ** (-1 / (q - 2))
            power.plot(tail["iteration"], guide, "k:", gid="guide")
            slope = _slope(np.log(tail["iteration"]), tail["distance"])
            rows.append([name, "4.9 (ii)", "distance: exponent of k", f"{-1 / (q - 2):.2f}", f"{slope:.2f}"])
        elif row["problem"] != "holder_regression":
            best = trace["best_certificate"].fillna(trace["certificate"].cummin())
            curve(general, steps, best, name, style)
            general.plot(steps, (best * np.sqrt(steps)).max() / np.sqrt(steps), "k:", gid="guide")
            fall = best.iloc[-1] * np.sqrt(steps.max()) / best.iloc[0]
            rows.append([name, "4.5", "√k·min ‖u‖: last value over first", "bounded", number(fall, 2)])
    rough = where(runs, {"problem": "holder_regression", "status": Status.CONVERGED})
    if len(rough) > 1 and "stop.certificate" in rough:
        accuracy = rough["stop.certificate"]
        name = rough["instance"].iloc[0]
        nu = rough["problem.nu"].iloc[0]
        holder.plot(1 / accuracy, rough["iterations"], "o-", color="0.3", label=name)
        slope = _slope(-np.log(accuracy), rough["iterations"])
        rows.append([name, "4.11", "iterations: exponent of 1/ε", f"{2 / nu:.2f}", f"{slope:.2f}"])
    others = where(data.runs, {"seed": data.runs["seed"].min()}).query("solver != 'afbf' and iterations > 0")
    for k, row in enumerate(others.to_dict("records")):
        trace = data.trace(row["run"]).iloc[1:]
        name = f"{row['label']} on {row['instance']}"
        style = {"color": COLOURS[k % len(COLOURS)], "linestyle": "--"}
        if row["problem"] == "holder_regression":
            curve(holder, 1 / trace["residual"].cummin(), trace["iteration"], name, style)
        elif trace["distance"].notna().any():
            curve(power if row.get("problem.q", 2) > 2 else linear, trace["iteration"], trace["distance"], name, style)
        else:
            curve(general, trace["iteration"], trace["residual"].cummin(), name, style)
    distance = "distance to the solution"
    captions = [
        (linear, "Theorem 4.9 (i): a linear rate", "iterations $k$", distance, "y"),
        (power, "Theorem 4.9 (ii): $O(k^{-1/(q-2)})$", "iterations $k$", distance, "xy"),
        (general, r"Theorem 4.5: $O(1/\sqrt{k})$", "iterations $k$", r"smallest $\Vert u \Vert$ so far", "xy"),
        (
            holder,
            "Theorem 4.11: step-size choice 2",
            r"$1/\varepsilon$",
            r"iterations until $\Vert u \Vert \leq \varepsilon$",
            "xy",
        ),
    ]
    for panel, title, x, y, log in captions:
        caption(panel, title, x, y, log, is_typeset=True)
    notes = ["Dotted lines have the proved slope. The paper gives no instances for these examples; ours are assumed."]
    if len(others):
        notes.append("The theorems are about AFBF alone. Other solvers are dashed, and their residual stands for ‖u‖.")
    yield Picture("rates", "AFBF paper: the proved rates", legend(figure), notes)
    header = ["Problem", "Theorem", "Quantity", "Proved", "Seen"]
    notes = ["Fits use the last three quarters of a run."]
    yield Table("rates", "AFBF paper: rates proved and seen", header, rows, notes, 3)
