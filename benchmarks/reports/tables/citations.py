"""What to cite for the methods, problems and data of a run."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.measuring.status import NOT_ATTEMPTED
from benchmarks.reports.content import Table
from benchmarks.study.components import declaration_of
from problems.data.catalogue import PUBLISHED
from problems.data.photograph import BUNDLED


class Credit(NamedTuple):
    name: str
    title: str
    sources: tuple[str, ...]


def _data_credit(name: str, origin: str) -> Iterator[Credit]:
    if origin == "scikit-learn":
        yield Credit(name, "a data set that scikit-learn ships", ("scikit_learn",))
    elif name in PUBLISHED and PUBLISHED[name].libsvm_path:
        yield Credit(name, "a data set of the LIBSVM collection", ("libsvm",))
    elif name in PUBLISHED or name.startswith("openml:"):
        yield Credit(name, f"{'a stand-in for ' if origin == 'stand-in' else ''}a data set on OpenML", ("openml",))


def _credits(runs: pd.DataFrame) -> Iterator[Credit]:
    runs = runs[~runs["status"].isin(NOT_ATTEMPTED)]
    for role in ("solver", "problem"):
        for name in runs[role].unique():
            if (declared := declaration_of(role, name)).sources:
                yield Credit(name, declared.title, declared.sources)
    if "problem.photograph" in runs:
        for name in runs["problem.photograph"][~runs["problem_is_plugin"]].unique():
            if name in BUNDLED:
                yield Credit(name, "a photograph that scikit-learn ships", ("photographs",))
    if "problem.data" in runs:
        for name, origin in runs[["problem.data", "data_origin"]].dropna().drop_duplicates().to_numpy():
            yield from _data_credit(name, origin)


def references() -> dict[str, str]:
    """Return the entries of references.bib, by key."""
    entries = (Path(__file__).parents[1] / "references.bib").read_text(encoding="utf-8").strip().split("\n\n")
    return {re.split("[{,]", entry)[1]: entry for entry in entries}


def title_of_source(key: str) -> str:
    return str(re.findall(r"title = {{(.*)}}", references()[key])[0])


def bibliography(runs: pd.DataFrame) -> str:
    entries = references()
    keys = ["splitbench", *(key for credit in _credits(runs) for key in credit.sources)]
    return "\n\n".join(entries[key] for key in dict.fromkeys(keys)) + "\n"


def sources_table(runs: pd.DataFrame) -> Table:
    rows = [[credit.name, credit.title, ", ".join(credit.sources)] for credit in _credits(runs)]
    return Table("sources", "Sources", ["Name", "Is", "Keys in references.bib"], rows, text_columns=3)
