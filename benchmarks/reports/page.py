"""Writes a report's items as files, and as one HTML page that needs nothing else."""

import base64
import io
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import jinja2
import matplotlib

from benchmarks.reports.items import Item, Table
from benchmarks.reports.markup import groups, to_latex, to_markdown
from benchmarks.store import write_file

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent), autoescape=True, trim_blocks=True, lstrip_blocks=True
)


def save_items(folder: Path, items: Iterable[Item]) -> list[dict[str, Any]]:
    """Tables go to tables/ as Markdown and LaTeX, figures to figures/ as PNG and PDF. Returns them for the page."""
    saved: list[dict[str, Any]] = []
    for item in items:
        if isinstance(item, Table):
            write_file(folder / "tables" / f"{item.name}.md", to_markdown(item))
            write_file(folder / "tables" / f"{item.name}.tex", to_latex(item))
            saved.append({"table": item, "groups": groups(item), **vars(item)})
            continue
        png, pdf = io.BytesIO(), io.BytesIO()
        with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
            warnings.filterwarnings("ignore", "Glyph")
            item.figure.savefig(png, format="png", dpi=110)
            item.figure.set_layout_engine("none")
            item.figure.savefig(pdf, format="pdf", metadata={"CreationDate": None})
        write_file(folder / "figures" / f"{item.name}.png", png.getvalue())
        write_file(folder / "figures" / f"{item.name}.pdf", pdf.getvalue())
        image = base64.b64encode(png.getvalue()).decode()
        saved.append({"image": image, "name": item.name, "title": item.title, "notes": item.notes})
    return saved


def write_page(path: Path, **context: Any) -> None:
    write_file(path, _TEMPLATES.get_template("page.html").render(**context))
