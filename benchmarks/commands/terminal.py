"""What the command prints. Users' text is never read as markup."""

import itertools
import math
import shutil
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.analysis.budgets import count_endings
from benchmarks.analysis.cases import with_distinct_labels
from benchmarks.analysis.ranking import basis, standings
from benchmarks.measuring.status import FAULTS, GONE_WRONG, Status
from benchmarks.papers.overview import THE_REFERENCE
from benchmarks.papers.verdicts import CLAIM, FURTHER, stored_verdicts, summary
from benchmarks.reports import content as items
from benchmarks.reports.tables.ranking import ranking_notes, ranking_table
from benchmarks.results.replication import REPLICATION, RULE, agreement, as_frame, differing, drifted, not_compared

PIPED_WIDTH = 250  # of output that goes to no terminal, so that rows are not wrapped
MOST_FAULTS = 10
MOST_CELLS = 20
SCREEN_WIDTH = 100  # of the screen that ends a reproduction
MOST_DIFFERING = 3  # on that screen


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: float = math.inf) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = PIPED_WIDTH
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for j, title in enumerate(header):
        table.add_column(title, justify="left" if j < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console.print(table)


def print_verdicts(judged: pd.DataFrame) -> None:
    if opening := judged.attrs.get("agreement"):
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
    if partial := judged.attrs.get("partial"):
        print(partial)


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


def print_reproduction(judged: pd.DataFrame) -> None:
    """Print the screen that ends a reproduction. The page has every verdict and every cell that differs."""
    folder = Path(judged.attrs["folder"])
    frame = as_frame(judged.attrs["replication"])
    print(agreement(frame, THE_REFERENCE), RULE, *not_compared(frame), sep="\n")
    for row in differing(frame).head(MOST_DIFFERING).itertuples():
        print(textwrap.shorten(f"Differs: {row.study}, {row.label}: {row.reason}", SCREEN_WIDTH, placeholder=" …"))
    _print_verdict_counts(judged)
    notes = [judged.attrs["scale_note"]]
    if count := judged.attrs["unavailable"]:
        notes.append(f"{count} cells lacked a data set, a package or a licence; the page says which.")
    if count := judged.attrs["faults"]:
        notes.append(f"{count} cells ended as error or crashed; each experiment's report gives the cause.")
    for note in filter(None, notes):
        print(textwrap.fill(note, SCREEN_WIDTH))
    print(f"Every compared cell: {folder / REPLICATION}")
    print(f"Open the report: {folder / 'report.html'}")


def _named_rows(table: items.Table) -> dict[tuple[str, int], list[str]]:
    """Return the rows by their last text, which may recur in another group of rows."""
    names = [row[table.text_columns - 1] for row in table.rows]
    return {(name, names[:k].count(name)): row for k, (name, row) in enumerate(zip(names, table.rows, strict=True))}


def _print_beside(table: items.Table, last: items.Table | None) -> None:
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


def print_comparison(frame: pd.DataFrame, last: items.Table | None) -> items.Table:
    """Print the answer of `compare`, and then its places beside the `last` ones. Return those places."""
    print(frame.attrs["summary"])
    places = items.Table("standing", "", **frame.attrs["standing"])
    if last:
        print()
        _print_beside(places, last)
    return places


def print_run(runs: pd.DataFrame, last: items.Table | None = None) -> items.Table:
    """Print the ranking beside the `last` one, the count of each status, and each kind of fault. Return the ranking."""
    undrawn = runs.attrs["undrawn"]
    claims = runs.attrs["claims"]
    runs = with_distinct_labels(items.for_reports(runs))
    by = basis(runs, None)
    ranked = standings(runs, by)
    table = ranking_table(ranked, ranking_notes(runs, ranked, by), by)
    _print_beside(table, last)
    print(*table.notes, *undrawn, sep="\n")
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
    if claims:
        print()
        print_table(
            ["Claim", "Verdict", "Its test", "Assumed"],
            ([row[key] for key in ("claim", "verdict", "tally", "assumed")] for row in claims),
        )
    return table


def _print_cells(rows: pd.DataFrame, heading: str, details: Iterable[str]) -> None:
    named = zip(rows["instance"], rows["label"], rows["seed"], details, strict=True)
    print_table(["Instance", "Solver", "Seed", heading], itertools.islice(named, MOST_CELLS))
    if len(rows) > MOST_CELLS:
        print(f"and {len(rows) - MOST_CELLS} more")


def print_replication(frame: pd.DataFrame) -> None:
    """Name the cells that differ from their stored twins, and count the rest."""
    if edited := frame.attrs["edited"]:
        print(f"Edited after the stored run: {', '.join(edited)}")
    if len(cells := differing(frame)):
        _print_cells(cells, "Differs: stored → now", cells["reason"])
    if len(moved := drifted(frame)):
        print("A limit fixes the counts of these cells, so they agree, but they end at another residual:")
        residuals = (f"{row.stored_residual:.3g} → {row.residual:.3g}" for row in moved.itertuples())
        _print_cells(moved, "Residual: stored → now", residuals)
    print(*not_compared(frame), agreement(frame), sep="\n")
    if frame["agrees"].notna().any():
        print(RULE)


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
