"""What the command prints. Users' text is never read as markup."""

import shutil
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table

from benchmarks.cell import FAULTS
from benchmarks.reports.items import with_total_time
from benchmarks.reports.ranking import rank, ranking_notes, ranking_table


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]], text_columns: int = 99) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = 250
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for j, title in enumerate(header):
        table.add_column(title, justify="left" if j < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*map(str, row))
    console.print(table)


def print_ranking(ranking: pd.DataFrame, notes: list[str]) -> None:
    table = ranking_table(ranking, notes)
    print_table(table.header, table.rows, table.text_columns)
    print(*notes, sep="\n")


def print_verdicts(judged: pd.DataFrame) -> None:
    judged = judged.assign(tally=judged["ours"].str.rpartition("; ")[0])
    print_table(["Paper", "Claim", "Verdict", "Its test"], judged[["paper", "claim", "verdict", "tally"]].to_numpy())


def print_run(runs: pd.DataFrame) -> None:
    """The ranking, the count of each status, and the cause of each kind of fault."""
    runs = with_total_time(runs)
    print_ranking(rank(runs), ranking_notes(runs))
    print(", ".join(f"{count} {status}" for status, count in runs["status"].value_counts().items()))
    faults = runs[runs["status"].isin([*FAULTS, "unverified", "diverged", "out_of_memory"])]
    for row in faults.drop_duplicates(["label", "status"]).head(10).itertuples():
        print(f"{row.status}: {row.label} on {row.instance}: {row.message}")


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
