"""What the command prints. Users' text is never read as markup."""

import itertools
import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table as Grid

from benchmarks.analysis.ranking import Ranking
from benchmarks.commands.report import ComparisonReport, ReproductionReport, RunReport
from benchmarks.commands.rerun import Rerun
from benchmarks.commands.run import RunResult
from benchmarks.measuring.status import FAULTS, GONE_WRONG, Status
from benchmarks.papers.claims import CLAIM, FURTHER, stored_verdicts, summary
from benchmarks.papers.overview import THE_REFERENCE, Reproduction, scale_note
from benchmarks.reports.agreement import RULE, agreement, not_compared
from benchmarks.reports.content import Table
from benchmarks.reports.notes import PARTIAL
from benchmarks.reports.tables.listings import count_endings
from benchmarks.reports.tables.ranking import ranking_table
from benchmarks.results.folder import Folder
from benchmarks.results.loading import for_reports
from benchmarks.results.names import REPLICATION
from benchmarks.results.replication import differing

PIPED_WIDTH = 250  # of output that goes to no terminal, so that rows are not wrapped
MOST_FAULTS = 10
MOST_CELLS = 20
SCREEN_WIDTH = 100  # of the screen that ends a reproduction
MOST_DIFFERING = 3  # on that screen


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: float = math.inf) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    table = Grid(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for j, title in enumerate(header):
        table.add_column(title, justify="left" if j < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console.print(table)


def _print_verdicts(reproduction: Reproduction) -> None:
    judged = reproduction.verdicts
    if opening := reproduction.agreement:
        print(opening, end="\n\n")
    has_reference = bool(judged["reference"].any())
    for kind, title in ((CLAIM, "The papers' claims"), (FURTHER, "Further findings: our own questions")):
        rows = judged[judged["kind"] == kind]
        columns = {"paper": "Paper", "claim": title, "verdict": "Verdict", "tally": "Its test"}
        if has_reference:
            columns["reference"] = "Reference run"
        if len(rows):
            print_table(list(columns.values()), rows[list(columns)].to_numpy())
            print()
    print(summary(judged))
    if reproduction.is_partial:
        print(PARTIAL())


def print_report(report: RunReport | ComparisonReport | ReproductionReport) -> None:
    match report:
        case RunReport():
            _print_beside(report.table, None)
            print(*report.notes, sep="\n")
        case ComparisonReport():
            print(report.summary)
        case ReproductionReport():
            _print_verdicts(report.reproduction)


def _print_verdict_counts(judged: pd.DataFrame) -> None:
    claims = judged[judged["kind"] == CLAIM]
    counts = pd.DataFrame({"here": claims["verdict"].value_counts(), "stored": stored_verdicts(claims).value_counts()})
    counts = (
        counts.drop(index="", errors="ignore").fillna(0).astype(int).sort_values(["stored", "here"], ascending=False)
    )
    if len(claims):
        print()
        print_table(
            [f"Verdicts on {len(claims)} published claims", "This run", "Reference run"], counts.itertuples(), 1
        )
        print()


def print_reproduction(report: ReproductionReport) -> None:
    """Print the screen that ends a reproduction. The page has every verdict and every cell that differs."""
    reproduction = report.reproduction
    frame = reproduction.replication
    print(agreement(frame, THE_REFERENCE), RULE, *not_compared(frame), sep="\n")
    for row in differing(frame).head(MOST_DIFFERING).itertuples():
        print(textwrap.shorten(f"Differs: {row.study}, {row.label}: {row.reason}", SCREEN_WIDTH, placeholder=" …"))
    _print_verdict_counts(reproduction.verdicts)
    notes = [scale_note(reproduction.scale)]
    if count := reproduction.count_cells(Status.UNAVAILABLE):
        notes.append(f"{count} cells lacked a data set, a package or a licence; the page says which.")
    if count := reproduction.count_cells(*FAULTS):
        notes.append(f"{count} cells ended as error or crashed; each experiment's report gives the cause.")
    for note in filter(None, notes):
        print(textwrap.fill(note, SCREEN_WIDTH))
    print(f"Every compared cell: {report.folder / Folder(report.folder).place_for(REPLICATION)}")
    print(f"Open the report: {report.page}")


def _named_rows(table: Table) -> dict[tuple[str, int], list[str]]:
    """Return the rows by their keys, which may recur in another group of rows."""
    names = table.keys
    return {(name, names[:k].count(name)): row for k, (name, row) in enumerate(zip(names, table.rows, strict=True))}


def _print_beside(table: Table, last: Table | None) -> None:
    """Print a `table`. Below each row that has changed stands what it was in the `last` one."""
    now = _named_rows(table)
    before = _named_rows(last) if last else {}
    rows = []
    for key in now | before:
        rows += [now[key]] if key in now else []
        if last and key in before:
            cells = dict(zip(last.header, before[key], strict=True))
            earlier = [cells.get(heading, "") for heading in table.header]
            if earlier != now.get(key):
                earlier[table.text_columns - 1] = "  last time" if key in now else f"{key[0]}, last time"
                rows.append(earlier)
    print_table([name for _, name in table.headings], rows, table.text_columns)
    if last and rows == last.rows:
        print("That is the same as last time.")


def print_comparison(report: ComparisonReport, last: Table | None) -> Table:
    """Print the answer of `compare`, and then its places beside the `last` ones. Return those places."""
    print(report.summary)
    places = report.standing
    if last:
        print()
        _print_beside(places, last)
    return places


def print_run(result: RunResult, last: Table | None = None) -> Table:
    """Print the ranking beside the `last` one, the count of each status, and each kind of fault. Return the ranking."""
    ranking = Ranking(for_reports(result.runs))
    runs = ranking.runs
    table = ranking_table(ranking)
    _print_beside(table, last)
    print(*table.notes, *result.undrawn, sep="\n")
    winners = runs[runs["tuned"] > 0].groupby("label", sort=False)
    for label, own in winners:
        settings = "; ".join(own["setting"].unique())
        cost = " and ".join(own["tuned_by"].unique())
        print(f"Tuned over {own['tuned'].max()} settings: {label} with {settings}, by {cost}")
    print(count_endings(runs))
    has_failed = runs["status"].isin([*FAULTS, *GONE_WRONG, Status.OUT_OF_MEMORY])
    faults = runs[has_failed | (runs["traceback"] != "") | runs["stall_period"].notna()]
    shown = set()
    for row in faults.drop_duplicates(["label", "status"]).head(MOST_FAULTS).itertuples():
        print(f"{row.status}: {row.label} on {row.instance}: {row.message}")
        if row.traceback and row.traceback not in shown:
            shown.add(row.traceback)
            print(textwrap.indent(row.traceback, "    "))
    if len(result.claims):
        print()
        columns = {"claim": "Claim", "verdict": "Verdict", "tally": "Its test", "assumed": "Assumed"}
        print_table(list(columns.values()), result.claims[list(columns)].to_numpy())
    return table


def _print_differing(rows: pd.DataFrame, heading: str, details: Iterable[str]) -> None:
    named = zip(rows["instance"], rows["label"], rows["seed"], details, strict=True)
    print_table(["Instance", "Solver", "Seed", heading], itertools.islice(named, MOST_CELLS))
    if len(rows) > MOST_CELLS:
        print(f"and {len(rows) - MOST_CELLS} more")


def print_replication(rerun: Rerun) -> None:
    """Name the cells that differ from their stored twins, and count the rest."""
    frame = rerun.replication
    if edited := rerun.edited:
        print(f"Edited after the stored run: {', '.join(edited)}")
    if len(cells := differing(frame)):
        _print_differing(cells, "Differs: stored → now", cells["reason"])
    print(*not_compared(frame), agreement(frame), sep="\n")
    if frame["agrees"].notna().any():
        print(RULE)
    print(f"Every cell: {rerun.file}")


def print_cells(cells: pd.DataFrame) -> None:
    print_table(["Action", "Instance", "Solver", "Seed"], cells[["action", "instance", "label", "seed"]].to_numpy())
    actions = list(cells["action"])
    print(f"{len(cells)} cells: {actions.count('run')} to run, {actions.count('reuse')} reused")


def print_catalogue(title: str, frame: pd.DataFrame) -> None:
    width = shutil.get_terminal_size().columns
    print(f"{title}\n")
    for row in frame.to_dict("records"):
        print(textwrap.fill(f"{row.pop('name')}: {row.pop('summary')}", width, subsequent_indent="    "))
        for key, value in row.items():
            print(
                textwrap.fill(f"{key}: {value or 'none'}", width, initial_indent="    ", subsequent_indent="        ")
            )
    print()
