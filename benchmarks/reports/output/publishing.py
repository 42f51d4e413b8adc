"""The one way in which a report reaches its folder."""

import contextlib
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import TypeGuard

from benchmarks.reports.content import Bullets, Explorer, Item, Part, Picture, Report, Table
from benchmarks.reports.output.markup import linked_markdown, markdown_text, to_latex, to_markdown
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


def _markdown(item: Item, files: Sequence[str], headings: Collection[str]) -> str:
    if isinstance(item, Table):
        return to_markdown(item, headings)
    title = markdown_text(item.title)
    return f"**{title}**\n\n![{title}]({files[0]})\n\n" + "".join(f"- {markdown_text(note)}\n" for note in item.notes)


def _markdown_paragraph(paragraph: str | Bullets, headings: Collection[str]) -> str:
    if isinstance(paragraph, Bullets):
        return "".join(f"- {linked_markdown(line, headings)}\n" for line in paragraph)
    return linked_markdown(paragraph, headings)


def _has_files(item: Item | Explorer, part: Part) -> TypeGuard[Item]:
    return part.has_files and (isinstance(item, Table) or (isinstance(item, Picture) and item.has_files))


def _saved(part: Part) -> list[Item]:
    return [item for item in part.items if _has_files(item, part)]


def publish(folder: Folder, report: Report, state: str = "", script_address: str = "") -> Path:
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
    headings = [part.heading for part in report.parts if _saved(part)]
    readme = [f"# {report.title}", *(_markdown_paragraph(one, headings) for one in report.opening if one)]
    for part in report.parts:
        home = folder / part.subfolder
        blocks = []
        readme += [f"## {markdown_text(part.heading)}"] if part.heading in headings else []
        for item in part.items:
            files = []
            if _has_files(item, part):
                names = written[part.subfolder].get(_stem(item)) or [_stem(item) + suffix for suffix in SUFFIXES]
                files = [Path(part.subfolder, name).as_posix() for name in names]
                readme += [_markdown(item, files, headings)] if report.has_readme else []
            blocks.append(block_of(item, folder, files))
        link = f"{part.subfolder}/{home.place_for(PAGE)}" if part.subfolder and home.has(home.place_for(PAGE)) else ""
        sections.append(Section(part.heading, blocks, part.group, link))
    texts = {BIBLIOGRAPHY: "\n".join([bibliography(report.runs), *report.citations])}
    texts |= {README: "\n\n".join(piece.strip() for piece in readme) + "\n"} if report.has_readme else {}
    texts[PAGE] = page_text(report, sections, state, script_address)
    names = [folder.put(name, text, Purpose.REPORT) for name, text in texts.items()]
    folder.prune(Purpose.REPORT, {*names, *(name for own in written[""].values() for name in own)})
    folder.tell_of_kept()
    return folder.path / names[-1]


def is_published(folder: Folder) -> bool:
    """Tell whether a run's page shows what its folder holds now."""
    with contextlib.suppress(OSError), (folder.path / folder.place_for(PAGE)).open("rb") as page:
        return state_of(folder).encode() in page.read(STATE_BYTES)
    return False
