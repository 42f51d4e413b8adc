"""The panels of Figures 1 to 3: which runs belong to each, what they cost, and which one of a sweep is shown."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.analysis.findings import Curve
from benchmarks.analysis.reference_rows import first_seed, is_reference
from benchmarks.analysis.rows import where
from benchmarks.measuring.status import is_solved
from benchmarks.results.model import Results
from problems.types import Vector

FISTA = "Restarted FISTA"  # the label of the one method that the paper does not have
FLOOR = 1e-14  # smaller values are rounding, and are drawn and compared as this
_TUNED_PARAMETERS = ["solver.t", "solver.growth"]
_PROBLEMS = {
    "logistic": "logistic",
    "cubic": "cubic",
    "lasso": "lasso",
    "dual_svm": "dual SVM",
    "lad": "LAD",
    "sqrt_lasso": "square-root lasso",
}
# A panel's name shows these parameters where they differ from the paper's: the column, the symbol and its value.
_SHOWN_IF_OTHER = {
    "cubic": ("problem.weight", "M", 1),
    "lasso": ("problem.magnitude", "ρ", 1),
    "lad": ("problem.weight", "λ", 10),
    "sqrt_lasso": ("problem.weight", "λ", 10),
}
PANEL_KEYS = ("data", "m", "n")
_COSTS = {
    "operator_evals": "gradient evaluations",
    "linear_ops": "products with A and its transpose",
    "work": "work: gradients and values of f",
}


@dataclass(frozen=True)
class PaperFigure:
    number: int
    problems: tuple[str, ...]
    cost: str  # the paper's axis
    measure: str
    panels: tuple[str, ...]  # the paper's
    doubled: str = ""  # the solver whose gradients the authors' code evaluates twice
    variant: str = ""  # how it differs from the printed figure


def _names(kinds: tuple[str, ...], sets: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(f"{kind}, {name}" for kind in kinds for name in sets)


_CLASSIFICATION_SETS = ("mushrooms", "a5a", "phishing")
_LASSO_SIZES = ("100 × 300", "500 × 1000", "4000 × 1000")
_REGRESSION_SETS = ("housing_scale", "abalone", "cpusmall_scale")
_SMOOTH = _names(("logistic", "cubic"), _CLASSIFICATION_SETS)
_LASSOS = _names(("lasso",), _LASSO_SIZES)
_SVMS = _names(("dual SVM, C = 1", "dual SVM, C = 0.1"), ("svmguide3", "mushrooms", "heart_scale"))
_REGRESSIONS = _names(("LAD", "square-root lasso"), _REGRESSION_SETS)
FIGURES = {
    1: PaperFigure(1, ("logistic", "cubic", "lasso"), "operator_evals", "gap", _SMOOTH + _LASSOS, "nesterov"),
    2: PaperFigure(2, ("dual_svm",), "operator_evals", "certificate", _SVMS, "malitsky_pock"),
    3: PaperFigure(3, ("lad", "sqrt_lasso"), "linear_ops", "certificate", _REGRESSIONS),
}
# The paper says that other values of M, ρ and λ behave alike, but does not show them.
OTHER_SCALES = replace(
    FIGURES[1],
    panels=_names(("cubic, M = 0.1", "cubic, M = 10"), _CLASSIFICATION_SETS)
    + _names(("lasso, ρ = 0.1", "lasso, ρ = 10"), _LASSO_SIZES),
    variant=" at other M and ρ",
)
OTHER_WEIGHTS = replace(
    FIGURES[3],
    panels=_names(
        ("LAD, λ = 0.1", "LAD, λ = 1", "square-root lasso, λ = 0.1", "square-root lasso, λ = 1"), _REGRESSION_SETS
    ),
    variant=" at other λ",
)


def is_authors(runs: pd.DataFrame) -> bool:
    return bool(runs["report"].iloc[0].endswith("_authors"))


def cost_of(figure: PaperFigure, runs: pd.DataFrame) -> tuple[str, str]:
    """Return the column of the costs, and its name. The fair setting charges values of f, which Figure 3 lacks."""
    column = "work" if figure.cost == "operator_evals" and not is_authors(runs) else figure.cost
    return column, _COSTS[column]


def _place(row: dict[str, Any]) -> tuple[str, str]:
    """Return the name of a run's row of panels, and of its panel in that row."""
    kind = _PROBLEMS[row["problem"]]
    column, symbol, printed = _SHOWN_IF_OTHER.get(row["problem"], ("", "", None))
    if pd.notna(value := row.get(column)) and value != printed:
        kind += f", {symbol} = {value:g}"
    if row["problem"] == "lasso":
        return kind, f"{row['problem.m']:.0f} × {row['problem.n']:.0f}"
    return f"{kind}, C = {row['problem.cost']:g}" if row["problem"] == "dual_svm" else kind, row["problem.data"]


def described(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the first seed's runs, each with its panel and its method: the label without the tuned parameter."""
    runs = where(first_seed(runs), {"problem": tuple(_PROBLEMS)})
    places = [_place(row) for row in runs.to_dict("records")]
    is_tunable = runs.reindex(columns=_TUNED_PARAMETERS).notna().any(axis=1)
    return runs.assign(
        kind=[kind for kind, _ in places],
        panel=[", ".join(place) for place in places],
        method=runs["group"].where(is_tunable, runs["label"]),
    )


def scored(figure: PaperFigure, data: Results) -> pd.DataFrame:
    """Return the runs with the `cost` of each as the figure charges it, and the `best` value, where its curve ends."""
    column = cost_of(figure, data.runs)[0]
    runs = described(data.runs)
    factor = np.where((runs["solver"] == figure.doubled) & is_authors(runs), 2, 1)
    last = runs["gap"] if figure.measure == "gap" else runs["best_certificate"].fillna(runs["certificate"])
    traced = pd.Series([_best_so_far(figure, run, data)[1][-1:].sum() or math.nan for run in runs["run"]], runs.index)
    return runs.assign(
        factor=factor,
        cost=runs[column] * factor,
        best=traced.fillna(last).fillna(runs["residual"]).fillna(math.inf).clip(lower=FLOOR),
        missed=~is_solved(runs),
    )


def tuned(figure: PaperFigure, data: Results) -> pd.DataFrame:
    """Return each method's best run in each panel: the cheapest to reach the tolerance, or else the closest.

    A config with `tune:` has chosen already. One without it has its whole sweep here.
    """
    runs = scored(figure, data)
    runs["score"] = runs["cost"].where(~runs["missed"], runs["best"])
    best = runs.sort_values(["missed", "score"], kind="stable").assign(is_reference=is_reference)
    return runs[runs.index.isin(best.drop_duplicates(["panel", "method", "is_reference"]).index)]


def _best_so_far(figure: PaperFigure, run: str, data: Results) -> tuple[Any, Vector]:
    """Return which rows of a trace have a value, and the best so far. Without a certificate, that is the residual."""
    names = ["gap"] if figure.measure == "gap" else ["best_certificate", "certificate"]
    traced = partial(data.traced, run)
    values = np.where(traced("iteration") > 0, traced("residual"), np.nan)
    for name in reversed(names):
        values = np.where(np.isnan(traced(name)), values, traced(name))
    is_known = ~np.isnan(values)
    return is_known, np.minimum.accumulate(values[is_known]).clip(min=FLOOR)


def curve_of(figure: PaperFigure, row: dict[str, Any], data: Results) -> tuple[Vector, Vector]:
    """Return a run's costs and its best values so far."""
    is_known, best = _best_so_far(figure, row["run"], data)
    return data.traced(row["run"], cost_of(figure, data.runs)[0])[is_known] * row["factor"], best


def progress(figure: PaperFigure, row: dict[str, Any], data: Results) -> Curve:
    """Return a run's curve for comparing, or only its end if its trace was not kept."""
    costs, best = curve_of(figure, row, data)
    if not costs.size:
        costs = np.array([row["cost"]], float)
        best = np.array([row["best"]], float)
    return Curve(costs, np.log(best), not row["missed"])
