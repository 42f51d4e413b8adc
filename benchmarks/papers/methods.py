"""Which runs are a paper's own methods, and which were added beside them."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from benchmarks.analysis.rows import instance_seeds, where
from benchmarks.reports.note import caution

NOT_RUN_ROWS = caution("Not run: {missing} of the paper's {total} {what}. The paper scale has them all.")


def with_methods(runs: pd.DataFrame, methods: Mapping[str, dict[str, Any]]) -> pd.DataFrame:
    """Add the column `method`: the paper's name for the runs that meet its conditions, and else the label.

    Where several labels meet them on one instance, as with stored baselines, the first has the paper's name.
    """
    names = runs["label"].mask(runs["label"].isin(list(methods)), runs["label"] + " (added)")
    for name, conditions in methods.items():
        rows = where(runs, conditions)
        is_first = rows["label"] == rows.groupby("instance_id")["label"].transform("first")
        names[rows.index[is_first]] = name
    return runs.assign(method=names)


def added(names: pd.Series, known: Iterable[str]) -> list[str]:
    return [name for name in names.unique() if name not in set(known)]


def not_run_note(missing: int, total: int, what: str = "rows") -> list[str]:
    return [NOT_RUN_ROWS(missing=missing, total=total, what=what)] if missing else []


def seed_note(rows: pd.DataFrame) -> str:
    count = len(instance_seeds(rows))
    return "One random instance." if count <= 1 else f"Means over {count} random instances."
