"""Writes a report's items as files, and as one HTML page that needs nothing else."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2

from benchmarks.reports.items import Item, Table
from benchmarks.reports.markup import groups, to_latex, to_markdown
from benchmarks.reports.rendering import render
from benchmarks.reports.typesetting import Typeset, with_mathematics
from benchmarks.running.store import update_file, write_file

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def table_for_page(table: Table) -> dict[str, Any]:
    return {"table": table, "groups": groups(table), **vars(table)}


def save_items(folder: Path, items: Iterable[Item], typeset: Typeset | None = None) -> list[dict[str, Any]]:
    """Save the items, and return them as the page needs them.

    Tables go to tables/ as Markdown and LaTeX, and figures to figures/ as PNG and PDF.
    """

    def png(item: Item) -> Path:
        return folder / "figures" / f"{item.name}.png"

    def for_page(item: Item) -> dict[str, Any]:
        if isinstance(item, Table):
            return table_for_page(item)
        image = base64.b64encode(png(item).read_bytes()).decode()
        return {"image": image, "name": item.name, "title": item.title, "notes": item.notes}

    items = list(items)
    figures = {}
    for item in items:
        if isinstance(item, Table):
            update_file(folder / "tables" / f"{item.name}.md", to_markdown(item))
            update_file(folder / "tables" / f"{item.name}.tex", to_latex(item, typeset))
        else:
            figures[folder / "figures" / item.name] = with_mathematics(item.figure, typeset or {})
    render(figures)
    return [for_page(item) for item in items]


def write_page(path: Path, **context: Any) -> None:
    write_file(path, _TEMPLATES.get_template("page.html").render(**context))
