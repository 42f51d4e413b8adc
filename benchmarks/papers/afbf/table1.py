"""Table 1: synthetic QCQPs."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.analysis.findings import Finding, cheaper, faster, near
from benchmarks.analysis.reference_rows import lines, same_origin
from benchmarks.analysis.rows import mean, where
from benchmarks.digits import number, span
from benchmarks.papers.declaration import published
from benchmarks.papers.methods import added, not_run_note, seed_note, with_methods
from benchmarks.papers.stored_marks import marked_columns, notes_by_origin
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Heading, Item, Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

AFBF = "AFBF"
INFERRED = "Tseng, inferred search"
PRINTED = "Tseng as printed"
WARM = "Tseng, warm search"
_TSENG = {"solver": "tseng", "solver.theta": 0.995, "solver.shrink": 0.5, "solver.initial_step": 1}
_TSENG |= {"solver.epsilon": None, "solver.step": None, "solver.delta": None}
METHODS: dict[str, dict[str, Any]] = {
    AFBF: {"solver": "afbf", "solver.alpha": 0.99, "solver.max_step": None},
    INFERRED: _TSENG | {"solver.search": "squared", "solver.growth": None},
    PRINTED: _TSENG | {"solver.search": ("geometric", None), "solver.growth": None},
    WARM: _TSENG | {"solver.search": "geometric", "solver.growth": 1.1},
}
PER_COLUMN = 5
DENSITY = "five entries per column"
COUNT_TOLERANCE = 0.2  # our random draws differ from the authors', so a count may differ by this share
FITTED = ((1000, 1000, 250), (1000, 500, 250))
WITHOUT_TSENG = (1000, 500, 2000)  # the row for which the paper has no figure of Tseng's method
BRACKETS = caution(
    "Published values are in brackets. CPU is seconds, set-up included; theirs are from another machine."
)
TWO_INFERRED = caution(
    "Two settings are inferred from the paper's numbers: the density, fitted on the rows marked †, and Tseng's "
    "search, fitted on the first row and on the trials per iteration of all rows."
)
LEAD_DEPENDS = caution("The lead depends on Tseng's line search. Its work over AFBF's is {names:;}.")
OTHER_DENSITY = caution(f"These instances have {{density}}. The published counts fit {DENSITY}, so expect no match.")
INFERRED_NOTES = [
    TWO_INFERRED(),
    "The paper states neither setting, and we have not seen the authors' code. First, Rᵢ has five entries per column "
    "on average, so no Qᵢ is definite. The rows without † are predictions.",
    "Second, the inferred search squares β after each rejection, which gives the six trials per iteration of every "
    "published row. Tseng as printed multiplies the step by β.",
]


def _density(row: dict[str, Any]) -> str:
    n = row["problem.n"]
    p = row["problem.p"] if pd.notna(row["problem.p"]) else n
    share = row["problem.per_column"] / p if pd.notna(row.get("problem.per_column")) else row["problem.density"]
    if share == PER_COLUMN / p:
        return DENSITY
    if pd.isna(share) or share == 2 / n:
        return "the density 2/n"
    return f"the density {share:g}" if pd.notna(row["problem.density"]) else f"{share * p:g} entries per column"


def _described(runs: pd.DataFrame) -> pd.DataFrame:
    runs = with_methods(where(runs, {"problem": "qcqp"}), METHODS)
    records = runs.to_dict("records")
    heights = runs["problem.p"].fillna(runs["problem.n"]) if records else []
    sizes = [(int(row["problem.n"]), int(p), int(row["problem.m"])) for row, p in zip(records, heights, strict=True)]
    return runs.assign(size=pd.Series(sizes, runs.index, object), density=[_density(row) for row in records])


def _published() -> dict[tuple[int, int, int], dict[str, float]]:
    return {(row["n"], row["p"], row["m"]): row for row in published(__file__, "table1").to_dict("records")}


def _of_size(runs: pd.DataFrame, size: tuple[int, int, int]) -> pd.DataFrame:
    return runs.loc[[own == size for own in runs["size"]]]


def _relative_work(runs: pd.DataFrame, method: str) -> float:
    return mean(where(runs, {"method": method}), "work") / mean(where(runs, {"method": AFBF}), "work")


def _summary(runs: pd.DataFrame) -> list[str]:
    """Say how the counts compare with the published ones, and, apart from that, what AFBF's lead rests on."""
    rows = [(theirs, _of_size(runs, size)) for size, theirs in _published().items()]
    counts = [
        mean(where(own, {"method": method}), "iterations") / theirs[column]
        for theirs, own in rows
        for method, column in ((AFBF, "afbf_iterations"), (INFERRED, "tseng_iterations"))
    ]
    searches = {INFERRED: "with the inferred search", PRINTED: "as printed", WARM: "with a warm search"}
    works = {words: span((_relative_work(own, method) for _, own in rows), 2) for method, words in searches.items()}
    notes = []
    if span(counts):
        notes.append(
            f"The counts: with the inferred settings, our iterations are {span(counts)} of the published ones."
        )
    return notes + LEAD_DEPENDS.naming(f"{work} {words}" for words, work in works.items() if work)


def _cells(
    line: pd.DataFrame, runs: pd.DataFrame, method: str, prefix: str, theirs: dict[str, float]
) -> dict[Heading, str]:
    """Return a method's columns in one `line` of the `runs`. `prefix` names the published figures beside them."""
    own = where(line, {"method": method})
    cells = {"ITER": beside(entry(own, "iterations"), theirs.get(f"{prefix}_iterations"))}
    if method in (INFERRED, PRINTED):
        cells["LSE"] = beside(entry(own, "line_search_evals"), theirs.get(f"{prefix}_trials"))
    if method != WARM:  # it is judged by its work
        cells["CPU"] = beside(entry(own, "total_seconds"), theirs.get(f"{prefix}_seconds"))
    if method != AFBF:
        cells["Work"] = number(_relative_work(same_origin(runs, own), method) if len(own) else None, 2)
    return marked_columns({(method, column): text for column, text in cells.items()}, own)


def _table(runs: pd.DataFrame, density: str, name: str) -> Table:
    is_inferred = density == DENSITY
    theirs = _published()
    prefixes = {AFBF: "afbf", INFERRED if is_inferred else PRINTED: "tseng"}
    methods = [method for method in METHODS if method in prefixes or method in set(runs["method"])]
    methods += added(runs["method"], METHODS)
    sizes = [size for size in dict.fromkeys([*theirs, *runs["size"]]) if size in set(runs["size"])]
    rows = []
    for size in sizes:
        for line in lines(_of_size(runs, size)):
            row: dict[Heading, str] = dict(zip("npm", map(str, size), strict=True))
            if is_inferred and size in FITTED:
                row["m"] = f"† {row['m']}"
            for method in methods:
                row |= _cells(line, _of_size(runs, size), method, prefixes.get(method, ""), theirs.get(size, {}))
            rows.append(marked_columns(row, line))

    def notes_on(runs: pd.DataFrame) -> list[str]:
        legend = f"{seed_note(runs)} LSE counts line-search trials. Work is evaluations of F, over AFBF's."
        return [*(_summary(runs) if is_inferred else ()), BRACKETS(), legend]

    title = "AFBF paper, Table 1: synthetic QCQPs" + ("" if is_inferred else f", at {density}")
    notes = notes_by_origin(notes_on, runs) + (INFERRED_NOTES if is_inferred else [OTHER_DENSITY(density=density)])
    if WITHOUT_TSENG in sizes:
        notes.append(f"The paper gives no figure for Tseng at {WITHOUT_TSENG}, which took it over five hours.")
    if WARM in methods:
        notes.append(
            "The warm search starts from 1.1 times the last step. It is our addition, and is not in the paper."
        )
    if "auto" in methods:
        notes.append("auto is splitbench's default solver, and is not in the paper.")
    notes += not_run_note(len(set(theirs) - set(sizes)), len(theirs))
    ours = [key for key in rows[0] if isinstance(key, tuple) and (key[0] not in prefixes or key[1] == "Work")]
    header = sorted(rows[0], key=ours.__contains__)
    cells = [[row[key] for key in header] for row in rows]
    return Table(name, title, header, cells, notes, 0, has_times=True, added_from=len(header) - len(ours))


def table1(data: Results) -> Iterator[Item]:
    """Yield one table for each density, with the inferred density first."""
    runs = _described(data.runs)
    for k, density in enumerate(sorted(runs["density"].unique(), key=lambda name: name != DENSITY), 1):
        yield _table(where(runs, {"density": density}), density, "table1" if k == 1 else f"table1_{k}")


def _rows(data: Results) -> Iterator[tuple[dict[str, float], pd.DataFrame, bool]]:
    runs = where(_described(data.runs), {"density": DENSITY})
    return ((theirs, _of_size(runs, size), size in FITTED) for size, theirs in _published().items())


def counts(method: str, column: str, published_column: str, data: Results) -> Iterator[Finding]:
    for theirs, runs, is_fitted in _rows(data):
        if pd.notna(theirs[published_column]):
            yield near(mean(where(runs, {"method": method}), column), theirs[published_column], COUNT_TOLERANCE).fitted(
                is_fitted
            )


def speed(rival: str, data: Results) -> Iterator[Finding]:
    for theirs, runs, is_fitted in _rows(data):
        ours = where(runs, {"method": AFBF})
        other = where(runs, {"method": rival})
        finding = faster(ours, other, data.noise.factor, theirs["tseng_seconds"] / theirs["afbf_seconds"])
        yield replace(finding, is_fitted=is_fitted and rival == INFERRED)


def work(rival: str, data: Results) -> Iterator[Finding]:
    for _, runs, _ in _rows(data):
        yield cheaper(where(runs, {"method": AFBF}), where(runs, {"method": rival}), "work")
