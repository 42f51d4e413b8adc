"""The tables of a comparison's probes."""

import math
from typing import Any

import pandas as pd

from benchmarks.analysis import robustness, scores
from benchmarks.analysis.robustness import CONTROL, PERTURBATIONS
from benchmarks.digits import NO_VALUE, number, power
from benchmarks.reports.content import Table
from benchmarks.suites.scored import Scored
from benchmarks.suites.tables import name_of


def _effect_text(row: Any) -> str:
    if not row.instances:
        return "refused"
    return f"{row.solved}/{row.instances}" + (
        "" if row.probe == CONTROL or math.isnan(row.ratio) else _times(row.ratio)
    )


def _times(ratio: float) -> str:
    return f", work × {number(ratio)}"


def _median_text(rows: pd.DataFrame) -> str:
    rows = rows[rows["instances"] > 0]
    if rows.empty:
        return NO_VALUE
    ratios = rows["ratio"][rows["probe"] != CONTROL].dropna()
    return f"{(rows['solved'] / rows['instances']).median():.0%}" + (_times(ratios.median()) if len(ratios) else "")


def _own_rows(found: pd.DataFrame, label: str) -> list[list[str]]:
    """Return each probe of the solver `label` beside its rivals' median. Its parameters come last, worst first."""
    rivals = robustness.with_worst(found[found["solver"] != label])
    own = found[found["solver"] == label]
    rows = []
    for row in pd.concat([own[own["probe"].isin(robustness.PROBES)], robustness.parameter_effects(own)]).itertuples():
        is_parameter = row.probe not in robustness.PROBES
        median = _median_text(rivals[rivals["probe"] == (robustness.WORST if is_parameter else row.probe)])
        rows.append([row.probe, _effect_text(row), median + " (its worst parameter)" * is_parameter])
    return rows


def probe_tables(one: Scored) -> list[Table]:
    runs, found = one.runs, one.effects
    stated = runs.probes[(runs.probes["setting"] == CONTROL) & (runs.probes["group"] == one.label)]
    accuracy = power(runs.accuracies["medium"]) if runs.accuracies else "the medium accuracy, if they have one"
    notes = [
        f"Each cell has the instances solved to {accuracy}, and the work over that on the problem as stated, where "
        "both runs solved it. The settings are not tuned again, and a value that a solver refuses is no failure.",
        "Other units multiply the whole inclusion. The far start lies "
        f"{PERTURBATIONS['far start'].start:g} times the start's norm away, or that far if the norm is below 1, and is "
        "projected on the domain. Every run is held to the same residual, on the problem as stated.",
        f"The instances are the first of each family: {', '.join(scores.suited(stated)['instance'])}.",
    ]
    found = found[~found["solver"].isin(set(runs.labels) - {one.label})]
    has_rivals = found["solver"].nunique() > 1
    where = f"in other units, from a far start and with other parameters, on the suite {runs.suite}"
    header = ["Change", one.label, "The median rival"][: 2 + has_rivals]
    rows = [row[: len(header)] for row in _own_rows(found, one.label)]
    own = Table(name_of(one, "probes"), f"{one.label} {where}", header, rows, notes, len(header))
    rows = []
    for solver, effects in robustness.with_worst(found).groupby("solver", sort=False):
        texts = {row.probe: f"{row.change}: " * bool(row.change) + _effect_text(row) for row in effects.itertuples()}
        rows.append([solver, *(texts.get(probe, NO_VALUE) for probe in robustness.PROBES)])
    header = ["Solver", *map(str.capitalize, robustness.PROBES)]
    own_rows = {k for k, row in enumerate(rows) if row[0] == one.label}
    everyone = Table(name_of(one, "all_probes"), f"Every solver {where}", header, rows, notes[:1], own_rows=own_rows)
    return [own, everyone] if has_rivals else [own]
