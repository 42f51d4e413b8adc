"""Writes a report's items as files, and as one HTML page that needs nothing else."""

import base64
import importlib.resources
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from benchmarks.reports.charts import Chart, as_json
from benchmarks.reports.content import Caution, Explorer, Item, Picture, Table
from benchmarks.reports.output.markup import spanning_rows, to_latex, to_markdown
from benchmarks.reports.output.rendering import render
from benchmarks.reports.output.typesetting import Typeset, with_mathematics
from benchmarks.reports.stale import files_of
from benchmarks.results.store import update_file, write_file

WEB = Path(__file__).with_name("web")
LONGEST_OPEN_NOTES = 200  # characters
LONGEST_SHORT_CELL = 48  # a longer cell is a paragraph
_FORMATS = {".md": "Markdown", ".tex": "LaTeX", ".png": "PNG", ".pdf": "PDF"}


class Notes(NamedTuple):
    shown: list[str]
    folded: list[str]


@dataclass
class Block:
    """An item as the page shows it: as a `table`, as an `image`, as data for a `plotter`, or as links alone."""

    name: str
    title: str
    notes: Notes
    files: list[tuple[str, str]] = field(default_factory=list)  # the format and the address of each
    table: Table | None = None
    image: str = ""  # a PNG file in base64
    plotter: str = ""  # the class by which a script finds it
    plotted: Any = None
    is_link: bool = False


class Part(NamedTuple):
    """What stands under one heading of the page."""

    heading: str
    blocks: Sequence[Block]
    group: str = ""  # the paper or the suite under which the list of contents has it
    report: str = ""  # the address of a page that has more


def _notes(notes: list[str]) -> Notes:
    """Fold long notes away, apart from the cautions."""
    rest = [note for note in notes if not isinstance(note, Caution)]
    if sum(map(len, rest)) <= LONGEST_OPEN_NOTES:
        return Notes(notes, [])
    return Notes([note for note in notes if isinstance(note, Caution)], rest)


def block_of(item: Table | Explorer) -> Block:
    """Return an item that has no files."""
    if isinstance(item, Table):
        return Block(item.name, item.title, _notes(item.notes), table=item)
    return Block("explorer", "Convergence", _notes(item.notes), plotter="explorer", plotted=item.content)


def saved_blocks(folder: Path, items: Iterable[Item], subfolder: str = "") -> list[Block]:
    """Return the items for the page in the `folder`. They have been saved in its `subfolder`."""
    blocks = []
    for item in items:
        paths = [Path(subfolder, name) for name in files_of(item.name, isinstance(item, Table))]
        block = Block(item.name, item.title, _notes(item.notes))
        if isinstance(item, Table):
            block.table = item
        elif not item.is_on_page:
            block.is_link = True
        elif isinstance(item.figure, Chart):
            block.plotter = "chart"
            block.plotted = as_json(replace(item.figure, mathematics={}))
        else:
            block.image = base64.b64encode((folder / paths[0]).read_bytes()).decode()
        block.files = [(_FORMATS[path.suffix], quote(path.as_posix())) for path in reversed(paths)]
        blocks.append(block)
    return blocks


def save_items(folder: Path, items: Sequence[Item], typeset: Typeset) -> None:
    """Save tables in tables/ as Markdown and LaTeX, and figures in figures/ as PNG and PDF, where they have changed."""
    for table in [item for item in items if isinstance(item, Table)]:
        update_file(folder / "tables" / f"{table.name}.md", to_markdown(table))
        update_file(folder / "tables" / f"{table.name}.tex", to_latex(table, typeset))
    pictures = [item for item in items if isinstance(item, Picture)]
    render({folder / "figures" / picture.name: with_mathematics(picture.figure, typeset) for picture in pictures})


def _cell_class(table: Table, column: int, text: str) -> str:
    kind = "long" if len(text) > LONGEST_SHORT_CELL else "text" if column < table.text_columns else ""
    return f"{kind} apart".strip() if column == table.added_from else kind


def _plotly() -> Markup:
    """Return Plotly's script, from its Python package."""
    script = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    return Markup(script.read_text(encoding="utf-8").replace("</script", r"<\/script"))


def write_page(
    path: Path, title: str, opening: Sequence[str], parts: Sequence[Part], overall: str = "All papers"
) -> None:
    """Write the page, with the paragraphs of its `opening` above the list of contents.

    Where some of the `parts` have a group, that list has the others under the heading `overall`.
    """
    anchored = [(f"part-{k}", part) for k, part in enumerate((part for part in parts if part.blocks or part.report), 1)]
    contents: dict[str, list[tuple[str, Part]]] = {"": []}
    for anchor, part in anchored:
        contents.setdefault(part.group, []).append((anchor, part))
    used: Counter[str] = Counter()

    def unique(name: str) -> str:
        used[name] += 1
        return name if used[name] == 1 else f"{name}.{used[name]}"

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    page = templates.get_template("page.html").render(
        title=title,
        opening=list(filter(None, opening)),
        contents=contents,
        overall=overall,
        parts=anchored,
        plotly=_plotly() if any(block.plotter for part in parts for block in part.blocks) else "",
        source=lambda name: Markup((WEB / name).read_text(encoding="utf-8")),
        unique=unique,
        cell_class=_cell_class,
        spanning_rows=spanning_rows,
    )
    write_file(path, page)
