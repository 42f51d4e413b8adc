"""Which runs are a paper's own methods, and which were added beside them."""

from collections.abc import Callable, Iterable, Mapping

import pandas as pd

from benchmarks.analysis.reference_rows import is_reference
from benchmarks.analysis.rows import instance_seeds, where
from benchmarks.papers.setting import change_words, with_departures
from benchmarks.reports.note import caution

NOT_RUN_ROWS = caution("Not run: {missing} of the paper's {total} {what}. The paper scale has them all.")


def with_methods(runs: pd.DataFrame, names: Mapping[str, str]) -> pd.DataFrame:
    """Add the column `method`: the paper's name for a run's solver, and else its label.

    The `names` are by the labels of the paper's config. Where several labels are nearest to one of those on an
    instance, as with stored baselines or a sweep, the first has the paper's name.
    """
    runs = with_departures(runs)
    methods = runs["label"].mask(runs["label"].isin(list(names.values())), runs["label"] + " (added)")
    for label, name in names.items():
        rows = where(runs, {"paper_label": label})
        is_first = rows["label"] == rows.groupby(["instance_id", is_reference(rows)])["label"].transform("first")
        methods[rows.index[is_first]] = name
    return runs.assign(method=methods)


def heading(method: str, runs: pd.DataFrame) -> str:
    """Return the name of a `method`, followed by those of its changed parameters that the name does not show."""
    changes = " ".join(change_words(where(runs, {"method": method}), "solver.")).split()
    return " ".join([method, *(word for word in dict.fromkeys(changes) if word not in method.split())])


def renaming(names: Mapping[str, str]) -> Callable[[str], str]:
    return lambda label: names.get(label, label)


def added(names: pd.Series, known: Iterable[str]) -> list[str]:
    return [name for name in names.unique() if name not in set(known)]


def users_methods(runs: pd.DataFrame) -> list[str]:
    """Return the solvers that the paper's config does not have. The user added them to see them in its table."""
    return list(where(runs, {"paper_label": ""})["method"].unique())


def not_run_note(missing: int, total: int, what: str = "rows") -> list[str]:
    return [NOT_RUN_ROWS(missing=missing, total=total, what=what)] if missing else []


def seed_note(rows: pd.DataFrame) -> str:
    count = len(instance_seeds(rows))
    return "One random instance." if count <= 1 else f"Means over {count} random instances."
