"""Which files a report has written, so that the next one can remove them and leave the user's own."""

import contextlib
import hashlib
import json
import re
from collections.abc import Iterable
from pathlib import Path

from benchmarks.reports.content import Item, Table
from benchmarks.results.presentation import PRESENTATION, PUBLISHED
from benchmarks.results.store import TUNING, write_file

RECORD = ".written.json"
_OURS = re.compile(r"tables/[\w-]+\.(md|tex)|figures/[\w-]+\.(png|pdf)|report\.html|references\.bib")


def files_of(name: str, is_table: bool) -> list[str]:
    """Return the files of the table or figure `name`, relative to the run's folder."""
    return [f"tables/{name}.md", f"tables/{name}.tex"] if is_table else [f"figures/{name}.png", f"figures/{name}.pdf"]


def _hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest() if path.is_file() else ""


def written_files(folder: Path) -> set[str]:
    """Return the files that the last report wrote in the `folder`, without those that have been edited since.

    An earlier release kept no record, and a copy may lack it, but the page names its tables and figures.
    """
    names: Iterable[str] = ()
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if (folder / RECORD).is_file():
            record = json.loads((folder / RECORD).read_bytes())
            names = [name for name, known in record.items() if _OURS.fullmatch(name) and _hash(folder / name) == known]
        else:
            shown = re.findall(r'<section id="([\w-]+)"', (folder / "report.html").read_text(encoding="utf-8"))
            names = [file for name in shown for is_table in (True, False) for file in files_of(name, is_table)]
            names = [*names, "report.html"]
    return set(names)


def is_out_of_date(folder: Path) -> bool:
    """Tell whether the report in a run's `folder` is older than what it is drawn from, or has files left undrawn."""
    with contextlib.suppress(OSError, ValueError, AttributeError):
        if "" in json.loads((folder / RECORD).read_bytes()).values():
            return True
    page = folder / "report.html"
    sources = [folder / name for name in ("runs.csv", PRESENTATION, PUBLISHED, f"{TUNING}/runs.csv")]
    return not page.is_file() or any(s.is_file() and s.stat().st_mtime_ns > page.stat().st_mtime_ns for s in sources)


def replace_record(folder: Path, before: set[str], items: Iterable[Item] | None) -> None:
    """Record the files of a report with these `items`, and remove the rest of those from `before`.

    With None for the items there is no new report, so all of the old one goes.
    """
    names = [name for item in items or () for name in files_of(item.name, isinstance(item, Table))]
    names += [] if items is None else ["report.html", "references.bib"]
    for name in before.difference(names):
        (folder / name).unlink(missing_ok=True)
    if names or (folder / RECORD).exists():
        write_file(folder / RECORD, json.dumps({name: _hash(folder / name) for name in names}, indent=0) + "\n")
