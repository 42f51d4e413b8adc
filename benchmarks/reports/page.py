"""Writes a report's items as files, and as one HTML page that needs nothing else."""

import base64
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
from matplotlib.figure import Figure

from benchmarks.reports.items import Item, Table
from benchmarks.reports.markup import groups, to_latex, to_markdown
from benchmarks.store import write_file

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def table_for_page(table: Table) -> dict[str, Any]:
    return {"table": table, "groups": groups(table), **vars(table)}


def save_items(folder: Path, items: Iterable[Item], redraw: bool = True) -> list[dict[str, Any]]:
    """Tables go to tables/ as Markdown and LaTeX, figures to figures/ as PNG and PDF. Returns them for the page."""
    saved: list[dict[str, Any]] = []
    for item in items:
        if isinstance(item, Table):
            write_file(folder / "tables" / f"{item.name}.md", to_markdown(item))
            write_file(folder / "tables" / f"{item.name}.tex", to_latex(item))
            saved.append(table_for_page(item))
            continue
        path = folder / "figures" / f"{item.name}.png"
        if redraw or not path.is_file():
            _draw(item.figure, path)
        image = base64.b64encode(path.read_bytes()).decode()
        saved.append({"image": image, "name": item.name, "title": item.title, "notes": item.notes})
    return saved


def _draw(figure: Figure, path: Path) -> None:
    png, pdf = io.BytesIO(), io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        warnings.filterwarnings("ignore", "Glyph")
        # Laid out once here, since each savefig would otherwise draw the figure twice.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        figure.savefig(png, format="png", dpi=110)
        figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
    write_file(path, png.getvalue())
    write_file(path.with_suffix(".pdf"), pdf.getvalue())


def write_page(path: Path, **context: Any) -> None:
    write_file(path, _TEMPLATES.get_template("page.html").render(**context))
