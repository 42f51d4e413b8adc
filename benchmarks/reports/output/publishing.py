"""The one way in which a report reaches its folder."""

import contextlib
from collections.abc import Sequence
from pathlib import Path

from benchmarks.reports.content import Explorer, Item, Part, Picture, Report, Table
from benchmarks.reports.output.markup import markdown_text, to_latex, to_markdown
from benchmarks.reports.output.page import Section, block_of, page_text
from benchmarks.reports.output.rendering import SUFFIXES, render
from benchmarks.reports.output.typesetting import Typeset, typeset_labels, with_mathematics
from benchmarks.reports.tables.citations import bibliography
from benchmarks.results.folder import Folder
from benchmarks.results.loading import state_of
from benchmarks.results.names import BIBLIOGRAPHY, PAGE, README, Purpose

STATE_BYTES = 1000  # a page names the state that it was drawn from within these first bytes


def _stem(item: Item) -> str:
    return f"{'tables' if isinstance(item, Table) else 'figures'}/{item.name}"


def save_items(folder: Folder, items: Sequence[Item], typeset: Typeset, purpose: str) -> dict[str, list[str]]:
    """Save tables as Markdown and LaTeX, and figures as PNG and PDF. Return their files, by their usual stems."""
    pictures = {_stem(item): with_mathematics(item.figure, typeset) for item in items if isinstance(item, Picture)}
    files = render(folder, pictures, purpose)
    for table in [item for item in items if isinstance(item, Table)]:
        texts = {".md": to_markdown(table), ".tex": to_latex(table, typeset)}
        files[_stem(table)] = [folder.put(_stem(table) + suffix, text, purpose) for suffix, text in texts.items()]
    return files


def _markdown(item: Item, files: Sequence[str]) -> str:
    if isinstance(item, Table):
        return to_markdown(item)
    title = markdown_text(item.title)
    return f"**{title}**\n\n![{title}]({files[0]})\n\n" + "".join(f"- {markdown_text(note)}\n" for note in item.notes)


def _saved(part: Part) -> list[Item]:
    return [item for item in part.items if part.has_files and not isinstance(item, Explorer)]


def publish(folder: Folder, report: Report, state: str = "") -> Path:
    """Write the `report`, remove what is left of the last one, and return its page.

    The page notes the `state` of the results that it was drawn from, unless a figure is yet to be drawn.
    """
    typeset = typeset_labels(report.runs)
    written = {}
    for subfolder in dict.fromkeys(["", *(part.subfolder for part in report.parts)]):
        items = [item for part in report.parts if part.subfolder == subfolder for item in _saved(part)]
        written[subfolder] = save_items(folder / subfolder, items, typeset, Purpose.REPORT)
        state = state if len(written[subfolder]) == len(items) else ""
    sections = []
    readme = [f"# {report.title}", *map(markdown_text, filter(None, report.opening))]
    for part in report.parts:
        home = folder / part.subfolder
        blocks = [] if part.has_files else [block_of(item, folder) for item in part.items]
        readme += [f"## {markdown_text(part.heading)}"] if part.items else []
        for item in _saved(part):
            names = written[part.subfolder].get(_stem(item)) or [_stem(item) + suffix for suffix in SUFFIXES]
            files = [Path(part.subfolder, name).as_posix() for name in names]
            blocks.append(block_of(item, folder, files))
            readme += [_markdown(item, files)] if report.has_readme else []
        link = f"{part.subfolder}/{home.place_for(PAGE)}" if part.subfolder and home.has(home.place_for(PAGE)) else ""
        sections.append(Section(part.heading, blocks, part.group, link))
    texts = {BIBLIOGRAPHY: "\n".join([bibliography(report.runs), *report.citations])}
    texts |= {README: "\n\n".join(piece.strip() for piece in readme) + "\n"} if report.has_readme else {}
    texts[PAGE] = page_text(report, sections, state)
    names = [folder.put(name, text, Purpose.REPORT) for name, text in texts.items()]
    folder.prune(Purpose.REPORT, {*names, *(name for own in written[""].values() for name in own)})
    folder.tell_of_kept()
    return folder.path / names[-1]


def is_published(folder: Folder) -> bool:
    """Tell whether a run's page shows what its folder holds now."""
    with contextlib.suppress(OSError), (folder.path / folder.place_for(PAGE)).open("rb") as page:
        return state_of(folder).encode() in page.read(STATE_BYTES)
    return False
