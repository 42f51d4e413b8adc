"""The page that ends a reproduction: a verdict on every claim, then the papers' tables and figures."""

from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.reports.adaptive import ranking_changes
from benchmarks.reports.build import environment_table, load_data, paper_items
from benchmarks.reports.claims import claim_tables, verdicts
from benchmarks.reports.items import Table
from benchmarks.reports.markup import markdown_text, to_markdown
from benchmarks.reports.page import save_items, write_page
from benchmarks.results import csv_text, load_environment
from benchmarks.store import write_file

MEANING = (
    "A claim is reproduced if its test holds in every row that was run, partly if in some, and not reproduced if in "
    "none. Calibrated means that we chose an unstated setting to fit that very figure, so a match confirms nothing. "
    "A ratio of ∞ or 0 means that one side met a limit or failed. "
    "A verdict is about our implementation under the settings that we had to assume; the authors' may differ."
)


def scale_note(scale: str) -> str:
    if scale in ("paper", ""):
        return ""
    return f"This is the {scale} scale: its verdicts rest on fewer rows and instances than the papers have."


def _words(path: Path) -> str:
    return " ".join(path.read_text(encoding="utf-8").split()) if path.is_file() else ""


def _environment(folder: Path, names: list[str]) -> dict[str, Any]:
    """What most experiments ran on, and beside it each value that differs, under its experiment's name."""
    each = {name: load_environment(folder / name) for name in names}
    merged = {}
    for key in dict.fromkeys(key for environment in each.values() for key in environment):
        values = {name: environment.get(key) for name, environment in each.items() if environment.get(key)}
        merged[key] = usual = max(values.values(), key=list(values.values()).count, default=None)
        merged |= {f"{key} of {name}": value for name, value in values.items() if value != usual}
    return merged


def build_overview(folder: Path, names: list[str]) -> pd.DataFrame:
    """Writes report.html, README.md and claims.csv from the runs in these subfolders, and returns the verdicts."""
    studies = {name: load_data(folder / name) for name in names}
    judged = verdicts(studies)
    write_file(folder / "claims.csv", csv_text(list(judged.columns), judged.to_numpy().tolist()))
    tables = [*claim_tables(judged), *[table for table in [ranking_changes(studies)] if table.rows]]
    counts = ", ".join(f"{count} {verdict}" for verdict, count in judged["verdict"].value_counts().items())
    scale, made = _words(folder / "scale.txt"), _words(folder / "ABOUT.txt")
    summary = " ".join(filter(None, [f"{len(judged)} claims: {counts}.", scale_note(scale), MEANING, made]))
    parts = [("Verdicts", save_items(folder, tables))]
    text = ["# Reproduction", markdown_text(summary), *map(to_markdown, tables)]
    for name, data in studies.items():
        items = paper_items(data)
        parts.append((name, save_items(folder / name, items, redraw=False)))
        for item in items:
            if isinstance(item, Table):
                text.append(to_markdown(item))
            else:
                title, notes = markdown_text(item.title), "".join(f"- {markdown_text(note)}\n" for note in item.notes)
                text.append(f"**{title}**\n\n![{title}]({name}/figures/{item.name}.png)\n\n{notes}")
    everything = pd.concat([data.runs for data in studies.values()], ignore_index=True)
    environment = environment_table(_environment(folder, names), everything)
    parts.append(("Environment", save_items(folder, [environment])))
    links = [(name, f"{name}/report.html") for name in names if (folder / name / "report.html").is_file()]
    write_file(folder / "README.md", "\n\n".join(part.strip() for part in [*text, to_markdown(environment)]) + "\n")
    write_page(folder / "report.html", title="Reproduction", summary=summary, parts=parts, links=links)
    return judged
