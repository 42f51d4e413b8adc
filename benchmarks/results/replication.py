"""replication.csv: whether the cells of a run agree with their stored twins."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.digits import number
from benchmarks.measuring.column import METRIC_PREFIX
from benchmarks.measuring.columns import COUNTS
from benchmarks.measuring.status import Status
from benchmarks.results.joins import twin_keys
from benchmarks.results.paths import without_paths
from benchmarks.study.entries import STAND_IN

# Of a count, or one iteration's worth if that is more. Rounding moves the counts of adaptive methods by a few percent.
ALLOWANCE = 0.05
ROUNDING = 1e-10  # a smaller share of a count or of a value is no difference
ACCURACY_MARGIN = 10  # a value may move by this many times the share of the first residual that is left
NEARLY = "within the allowance"
COMPARED = ("iterations", "work", *COUNTS, "line_search_evals")
_NAMES = ("study", "run", "instance", "label", "seed")
_SHOWN = ("status", "iterations", "work", "objective", "residual")
COLUMNS = [*_NAMES, "agrees", "reason", *(prefix + name for name in _SHOWN for prefix in ("stored_", ""))]
# These endings depend on the machine, and not on the method alone.
_OF_THE_MACHINE = {
    Status.TIMEOUT: "ended on a clock",
    Status.OUT_OF_MEMORY: "ran out of memory",
    Status.UNAVAILABLE: "lacked a package, a licence or data",
}
Row = dict[str, Any]


def _plain_name(row: Row) -> tuple[Any, ...]:
    return *without_paths([row["instance"].replace(STAND_IN, "").strip(), row["label"]]), row["seed"]


def _twins(stored: pd.DataFrame, new: pd.DataFrame) -> Iterator[tuple[Row, Row | None]]:
    """Pair the rows by their keys. An edit to the config changes the key, so the rest are paired by their names."""
    old_keys = twin_keys(stored)
    new_keys = twin_keys(new)
    by_key = dict(zip(new_keys, new.to_dict("records"), strict=True))
    by_name = defaultdict(list)
    for row in new[~new_keys.isin(old_keys)].to_dict("records"):
        by_name[_plain_name(row)].append(row)
    for key, row in zip(old_keys, stored.to_dict("records"), strict=True):
        namesakes = by_name[_plain_name(row)]
        yield row, by_key.get(key) or (namesakes.pop(0) if namesakes else None)


def _allowance(row: Row, name: str) -> float:
    """Return how far a count may move. For a solver that yields once, one iteration's worth would be all of it."""
    per_iteration = row[name] / row["iterations"] if row["iterations"] > 1 else 0
    return float(max(ALLOWANCE * row[name], per_iteration if name != "iterations" else 1))


def _differences(stored: Row, new: Row, is_strict: bool) -> Iterator[str]:
    """Describe the counts that differ beyond the allowance, or at all if this `is_strict`."""
    for name in COMPARED:
        if math.isnan(stored[name]) and math.isnan(new[name]):
            continue
        allowance = 0.0 if is_strict else _allowance(stored, name)
        is_close = abs(new[name] - stored[name]) <= allowance + ROUNDING * abs(stored[name])
        if not is_close:
            yield f"{name} {number(stored[name], 6)} → {number(new[name], 6)}"


def _residual_agrees(stored: Row, new: Row, start: Row) -> bool:
    """Tell whether both residuals meet the tolerance or are rounding, or else have fallen by about as many digits."""
    low, high = sorted((stored["residual"], new["residual"]))
    tolerances = [new.get(f"stop.{name}", math.nan) for name in ("residual", "certificate")]
    tolerances += [new.get("stop.relative_residual", math.nan) * start["residual"], ROUNDING * start["residual"]]
    if any(high <= tolerance for tolerance in tolerances) or (stored["at_rounding"] and new["at_rounding"]):
        return True
    fall = max(start["residual"] / high, 1.0) if high else 1.0
    is_by_chance = new["status"] == Status.CONVERGED  # another tolerance has ended it, wherever the residual was
    return bool(high <= low * (ACCURACY_MARGIN if is_by_chance else 1 + ALLOWANCE) * fall**ALLOWANCE)


def _value_allowance(stored: Row, new: Row, start: Row, name: str) -> float:
    """Return how far the objective or a metric may move.

    That is a share of its size, by how much of the residual is left, and a share of its way from the start, by how
    much the residual has moved. A run that converged may also end anywhere within its tolerance.
    """
    low, high = (one / (start["residual"] or math.inf) for one in sorted((stored["residual"], new["residual"])))
    is_metric = name != "objective"
    share = ALLOWANCE if is_metric and stored["iterations"] != new["iterations"] else ACCURACY_MARGIN * low
    way = np.nan_to_num(abs(start.get(name, math.nan) - new[name]), posinf=0.0)
    allowance = (min(share, ALLOWANCE) + ROUNDING) * abs(stored[name])
    allowance += (min(ACCURACY_MARGIN * (high - low), ALLOWANCE) + ROUNDING) * way
    if stored["status"] == Status.CONVERGED:
        own = [f"stop.{name}"] if is_metric else ["gap", "stop.gap", "objective_allowance"]
        allowance += 2 * max((value for key in own if (value := stored.get(key, math.nan)) > 0), default=0.0)
    return float(allowance)


def _changed_values(stored: Row, new: Row, start: Row) -> Iterator[str]:
    """Describe the measures of the last point that differ. `start` is the first row of the new run's trace."""
    for name in ("objective", "residual", *(name for name in stored if name.startswith(METRIC_PREFIX))):
        old, now = stored[name], new.get(name, math.nan)
        if math.isnan(old) or old == now:  # an earlier release may not have measured it
            continue
        if math.isnan(now) or not start:
            agrees = False
        elif name == "residual":
            agrees = _residual_agrees(stored, new, start)
        else:
            agrees = abs(now - old) <= _value_allowance(stored, new, start, name)
        if not agrees:
            digits = next((k for k in (4, 8) if number(old, k) != number(now, k)), 12)
            yield f"{name} {number(old, digits)} → {number(now, digits)}"


def _has_overshot(cut: Row, whole: Row) -> bool:
    """Tell whether a run that a clock `cut` had already gone past the end of its twin. No clock explains that."""
    if cut["status"] != Status.TIMEOUT or whole["status"] != Status.CONVERGED:
        return False
    return bool(cut["iterations"] > whole["iterations"] + _allowance(whole, "iterations"))


def _judged(stored: Row, new: Row | None, start: Row) -> tuple[bool | None, str]:
    """Return whether the two agree, which is None if they cannot be compared, and how they differ."""
    if new is None:
        if stored["status"] == Status.UNAVAILABLE:
            return None, f"the stored run {_OF_THE_MACHINE[Status.UNAVAILABLE]}"
        return False, "the config no longer has this cell"
    if not (_has_overshot(stored, new) or _has_overshot(new, stored)):
        for side, row in (("stored", stored), ("new", new)):
            if cause := _OF_THE_MACHINE.get(row["status"]):
                return None, f"the {side} run {cause}"
    causes = []
    if stored["setting"] != new["setting"] and stored["tuned"]:
        if "time" in (stored["tuned_by"], new["tuned_by"]):
            return None, "tuning by time chose another setting"
        causes.append(f"tuning chose {new['setting']} in place of {stored['setting']}")
    if stored["data_sha256"] != new["data_sha256"]:
        causes.append("the data have another hash")
    # The counts of a crash are only those of its last report.
    is_counted = stored["status"] != Status.CRASHED
    differences = list(_differences(stored, new, is_strict=False))[:2] if is_counted else []
    if stored["status"] != new["status"]:
        differences.insert(0, f"{stored['status']} → {new['status']}")
        causes += [new["message"]] if new["status"] in (Status.ERROR, Status.CRASHED, Status.UNSUPPORTED) else []
    elif is_counted:
        differences += list(_changed_values(stored, new, start))[:2]
    if is_counted and not differences and (slight := next(_differences(stored, new, is_strict=True), "")):
        causes.insert(0, f"{NEARLY}: {slight}")
    return not differences, "; ".join(differences + causes)


def as_frame(rows: list[Row]) -> pd.DataFrame:
    return pd.DataFrame(rows, columns=COLUMNS).astype({"agrees": "boolean"})


def replicate(stored: pd.DataFrame, new: pd.DataFrame, traces: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each of the `stored` runs, which says whether its twin among the `new` ones agrees.

    The `traces` of the new runs say where they began, which gives their values a scale.
    """
    starts = {row["run"]: row for row in traces[traces["iteration"] == 0].to_dict("records")}
    rows = []
    for old, twin in _twins(stored, new):
        agrees, reason = _judged(old, twin, starts.get(twin["run"], {}) if twin else {})
        row = {name: old[name] for name in _NAMES} | {"agrees": agrees, "reason": reason}
        row |= {f"stored_{name}": old[name] for name in _SHOWN}
        rows.append(row | {name: twin[name] for name in _SHOWN if twin})
    return as_frame(rows)


def is_replicated(frame: pd.DataFrame) -> bool:
    """Tell whether some cells were compared, and all of those agree."""
    return bool(frame["agrees"].notna().any() and frame["agrees"].dropna().all())


def differing(frame: pd.DataFrame) -> pd.DataFrame:
    return frame[~frame["agrees"].fillna(True)]
