"""Table 1: synthetic QCQPs."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import pandas as pd

from benchmarks.analysis.cases import times_compare
from benchmarks.analysis.findings import Finding, cheaper, faster, near
from benchmarks.analysis.reference_rows import is_reference, lines, same_origin
from benchmarks.analysis.rows import instance_seeds, mean, where
from benchmarks.digits import number, span
from benchmarks.papers.declaration import published
from benchmarks.papers.methods import added, heading, not_run_note, seed_note, users_methods, with_methods
from benchmarks.papers.reference import stored_runs
from benchmarks.papers.setting import change_words, comparable_figures, is_changed
from benchmarks.papers.stored_marks import marked_columns
from benchmarks.reports.cells import beside, entry
from benchmarks.reports.content import Heading, Item, Table
from benchmarks.reports.note import caution
from benchmarks.results.model import Results

AFBF = "AFBF"
INFERRED = "Tseng, inferred search"
PRINTED = "Tseng as printed"
WARM = "Tseng, warm search"
METHODS = {"afbf": AFBF, "tseng search=squared": INFERRED, "tseng": PRINTED, "tseng growth=1.1": WARM}
COUNT_TOLERANCE = 0.2  # our random draws differ from the authors', so a count may differ by this share
FITTED = ((1000, 1000, 250), (1000, 500, 250))
WITHOUT_TSENG = (1000, 500, 2000)  # the row for which the paper has no figure of Tseng's method
BRACKETS = "Published values are in brackets. CPU is processor time in seconds, and theirs is from another machine."
LEGEND = caution(BRACKETS + " LSE counts line-search trials.{more}")
WORK = "Work is evaluations of F, over AFBF's."
OTHER_MACHINE = " ‡ marks a time from another machine than AFBF's in that row."
TWO_INFERRED = caution(
    "The paper leaves out two settings, which are inferred from its numbers. Rᵢ has five entries per column, which was "
    "fitted on the rows marked †. Tseng's search squares β after each rejection, which was fitted on the first row "
    "and on LSE / ITER. The other rows are predictions."
)
LEAD_DEPENDS = caution(
    "AFBF's lead depends on Tseng's line search: {where}Tseng's work over AFBF's is {inferred} with the inferred "
    "search, {printed} as printed, and {warm} with a warm search."
)
BEYOND_THE_PAPER = caution(
    f"Tseng was not run at {WITHOUT_TSENG}, where the paper has no figure: it took over 5 hours."
)
TSENG_LEFT = caution("Tseng was not run at {names}, since it takes long there. The paper scale runs it.")
_PAPERS_COLUMNS = {
    AFBF: {"ITER": "afbf_iterations", "CPU": "afbf_seconds"},
    INFERRED: {"ITER": "tseng_iterations", "LSE": "tseng_trials", "CPU": "tseng_seconds"},
}
_OUR_COLUMNS = {AFBF: (), INFERRED: ("Work",), PRINTED: ("ITER", "LSE", "CPU", "Work"), WARM: ("ITER", "Work")}
_OTHER_COLUMNS = ("ITER", "CPU", "Work")
_ADDITIONS = {
    PRINTED: "Tseng as printed multiplies the step by β after each rejection.",
    WARM: "The warm search starts from 1.1 times the last step.",
    "auto": "auto is splitbench's own solver.",
}
Size = tuple[int, int, int]


def in_cpu_time(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the `runs` with their processor time as their time, since that is what the paper reports."""
    return runs.assign(total_seconds=runs["cpu_seconds"] + runs["setup_seconds"].fillna(0), repeats=1)


def _described(runs: pd.DataFrame) -> pd.DataFrame:
    runs = with_methods(in_cpu_time(where(runs, {"problem": "qcqp"})), METHODS)
    sides = (
        runs.reindex(columns=["problem.n", "problem.p", "problem.m"]).astype(float).ffill(axis=1)
    )  # p is n if absent
    return runs.assign(size=pd.Series([tuple(map(int, row)) for row in sides.to_numpy()], runs.index, object))


def _published() -> dict[Size, dict[str, float]]:
    return {(row["n"], row["p"], row["m"]): row for row in published(__file__, "table1").to_dict("records")}


def _of_size(runs: pd.DataFrame, size: Size) -> pd.DataFrame:
    return runs.loc[[own == size for own in runs["size"]]]


def _relative_work(runs: pd.DataFrame, method: str) -> float:
    return mean(where(runs, {"method": method}), "work") / mean(where(runs, {"method": AFBF}), "work")


def _lead_depends(runs: pd.DataFrame) -> str:
    """Say what AFBF's lead rests on: by the table's own rows if they show it, and else by the reference run."""

    def works(runs: pd.DataFrame) -> dict[str, str]:
        searches = {"inferred": INFERRED, "printed": PRINTED, "warm": WARM}
        rows = [_of_size(runs, size) for size in _published()]
        return {key: span((_relative_work(row, method) for row in rows), 2) for key, method in searches.items()}

    own = runs[~is_reference(runs) & ~is_changed(runs)]
    if set(own["size"]) == set(runs["size"]) and all((found := works(own)).values()):
        return LEAD_DEPENDS(where="", **found)
    stored = Results(stored_runs("afbf_table1")).runs
    return LEAD_DEPENDS(where="in the reference run, ", **works(_described(stored)))


def _cell(column: str, own: pd.DataFrame, runs: pd.DataFrame) -> str:
    """Return a `column` of one method's `own` runs, among the `runs` of their size."""
    peers = same_origin(runs, own)
    if column == "Work":
        return entry(own, "work", lambda _: number(_relative_work(peers, own["method"].iloc[0]), 2))
    if column == "CPU":
        mark = "" if times_compare(pd.concat([own, where(peers, {"method": AFBF})])) else " ‡"
        return entry(own, "total_seconds", lambda seconds: number(seconds) + mark)
    return entry(own, {"ITER": "iterations", "LSE": "line_search_evals"}[column])


def _table(
    name: str,
    title: str,
    runs: pd.DataFrame,
    columns: Mapping[str, Mapping[str, str]],
    is_fitted: Callable[[Size], bool],
) -> Table:
    """Tabulate these `columns` of each method. A column names the published figure that stands beside it, if any."""
    theirs = _published()
    headings = {method: heading(method, runs) for method in columns}
    rows = []
    for size in (size for size in dict.fromkeys([*theirs, *runs["size"]]) if size in set(runs["size"])):
        here = _of_size(runs, size)
        for line in lines(here):
            row: dict[Heading, str] = dict(zip("npm", map(str, size), strict=True))
            row["m"] = "† " * is_fitted(size) + row["m"]
            for method, keys in columns.items():
                own = where(line, {"method": method})
                figures = comparable_figures(theirs.get(size, {}), own if len(own) else line)
                cells = {column: beside(_cell(column, own, here), figures.get(key)) for column, key in keys.items()}
                row |= marked_columns({(headings[method], column): text for column, text in cells.items()}, own)
            rows.append(marked_columns(row, where(line, {"method": tuple(columns)})))
    return Table(name, title, list(rows[0]), [list(row.values()) for row in rows], [], 0, has_times=True)


def _machine_mark(table: Table) -> str:
    return OTHER_MACHINE if any("‡" in cell for row in table.rows for cell in row) else ""


def _papers_table(runs: pd.DataFrame) -> Table:
    has_density = not change_words(runs, "problem.").any()
    title = "AFBF paper, Table 1: synthetic QCQPs"
    columns = _PAPERS_COLUMNS | {method: dict.fromkeys(_OTHER_COLUMNS, "") for method in users_methods(runs)}
    table = _table("table1", title, runs, columns, lambda size: has_density and size in FITTED)
    seeds = f" {seed_note(runs)}" if len(instance_seeds(runs)) > 1 else ""
    work = f" {WORK}" if users_methods(runs) else ""
    table.notes = [_lead_depends(runs), LEGEND(more=work + seeds + _machine_mark(table))]
    table.notes += [TWO_INFERRED()] if has_density else []
    theirs = _published()
    sizes = [size for size in theirs if size in set(runs["size"])]
    with_tseng = set(where(runs, {"method": INFERRED})["size"])
    left = [size for size in sizes if with_tseng and size not in with_tseng]
    table.notes += [BEYOND_THE_PAPER()] if WITHOUT_TSENG in left else []
    table.notes += TSENG_LEFT.naming(str(size) for size in left if size != WITHOUT_TSENG)
    table.notes += not_run_note(len(theirs) - len(sizes), len(theirs))
    return table


def _additions(runs: pd.DataFrame) -> Iterator[Table]:
    methods = [method for method in _OUR_COLUMNS if method != AFBF and method in set(runs["method"])]
    methods += added(runs["method"], [*_OUR_COLUMNS, *users_methods(runs)])
    columns = {method: dict.fromkeys(_OUR_COLUMNS.get(method, _OTHER_COLUMNS), "") for method in methods}
    if columns:
        title = "Beside Table 1: the work, other searches and further solvers"
        table = _table("table1_further", title, runs, columns, lambda _: False)
        legend = f"None of this is in the paper. {WORK}{_machine_mark(table)}"
        yield replace(table, notes=[legend, *(note for method, note in _ADDITIONS.items() if method in methods)])


def table1(data: Results) -> Iterator[Item]:
    runs = _described(data.runs)
    yield _papers_table(runs)
    yield from _additions(runs)


def _rows(data: Results) -> Iterator[tuple[dict[str, float], pd.DataFrame, bool]]:
    runs = _described(data.runs)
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
