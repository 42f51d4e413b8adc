"""A report as one HTML page."""

import base64
import importlib.resources
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

import jinja2
from markupsafe import Markup

from benchmarks.reports.charts import Chart, as_json
from benchmarks.reports.content import Bullets, Explorer, Item, Link, Report, StoredCell, Table
from benchmarks.reports.note import is_caution
from benchmarks.reports.output.markup import anchor, pieces_of, spanning_titles
from benchmarks.results.folder import Folder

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


class Section(NamedTuple):
    """A part of the report, as the page shows it. The `link` leads to a page that has more."""

    heading: str
    blocks: Sequence[Block]
    group: str
    link: str


def _notes(notes: list[str]) -> Notes:
    """Fold long notes away, apart from the cautions."""
    rest = [note for note in notes if not is_caution(note)]
    if sum(map(len, rest)) <= LONGEST_OPEN_NOTES:
        return Notes(notes, [])
    return Notes([note for note in notes if is_caution(note)], rest)


def block_of(item: Item | Explorer, folder: Folder, files: Sequence[str] = ()) -> Block:
    """Return an item for the page in the `folder`, where it has these `files`. A picture's first is its PNG."""
    if isinstance(item, Explorer):
        return Block("explorer", "Convergence", _notes(item.notes), plotter="explorer", plotted=item.content)
    block = Block(item.name, item.title, _notes(item.notes))
    if isinstance(item, Table):
        block.table = item
    elif not item.is_on_page:
        block.is_link = True
    elif isinstance(item.figure, Chart):
        block.plotter = "chart"
        block.plotted = as_json(replace(item.figure, mathematics={}))
    else:
        block.image = base64.b64encode((folder.path / files[0]).read_bytes()).decode()
    block.files = [(_FORMATS[Path(name).suffix], quote(name)) for name in reversed(files)]
    return block


def _cell_class(table: Table, column: int, text: str) -> str:
    return "long" if len(text) > LONGEST_SHORT_CELL else "text" if column < table.text_columns else ""


def plotly_script() -> Markup:
    """Return Plotly's script, from its Python package."""
    script = importlib.resources.files("plotly") / "package_data" / "plotly.min.js"
    return Markup(script.read_text(encoding="utf-8").replace("</script", r"<\/script"))


def part_id(heading: str) -> str:
    return f"part-{anchor(heading)}"


def page_text(report: Report, parts: Sequence[Section], state: str, script_address: str = "") -> str:
    """Return the page with these `parts`. It names the `state` of the results that it was drawn from.

    It holds Plotly's script, unless it shares one with other pages at the `script_address`.
    """
    anchored = [(part_id(part.heading), part) for part in parts if part.blocks or part.link]
    headings = {part.heading for _, part in anchored}
    has_plots = any(block.plotter for part in parts for block in part.blocks)
    contents: dict[str, list[tuple[str, Section]]] = {"": []}
    for name, part in anchored:
        contents.setdefault(part.group, []).append((name, part))
    used: Counter[str] = Counter()

    def unique(name: str) -> str:
        used[name] += 1
        return name if used[name] == 1 else f"{name}.{used[name]}"

    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(WEB), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return templates.get_template("page.html").render(
        title=report.title,
        state=state,
        is_stored=lambda cell: isinstance(cell, StoredCell),
        opening=list(filter(None, report.opening)),
        contents=contents,
        overall=report.overall,
        parts=anchored,
        has_plots=has_plots,
        script_address=script_address,
        plotly=plotly_script() if has_plots and not script_address else "",
        pieces=lambda text: pieces_of(text, headings),
        is_link=lambda piece: isinstance(piece, Link),
        is_list=lambda paragraph: isinstance(paragraph, Bullets),
        part_id=part_id,
        source=lambda name: Markup((WEB / name).read_text(encoding="utf-8")),
        unique=unique,
        cell_class=_cell_class,
        spanning_titles=spanning_titles,
    )
