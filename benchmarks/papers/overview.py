"""The page that ends a reproduction: a summary, the headline tables and figures, the verdicts, and then the rest."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks import REFERENCE
from benchmarks.papers import all_layouts
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.reference import SCALE, replication, whole_layouts, whole_summary
from benchmarks.papers.verdict_tables import tests_table, verdict_table
from benchmarks.papers.verdicts import CLAIM, FURTHER, summary, verdicts, with_reference, write_claims
from benchmarks.reports.build import layout_items
from benchmarks.reports.content import Item, Table
from benchmarks.reports.loading import PARTIAL, is_reportable, load_data
from benchmarks.reports.output import page
from benchmarks.reports.output.markup import markdown_text, to_markdown
from benchmarks.reports.output.page import save_items, saved_blocks, write_page
from benchmarks.reports.output.typesetting import typeset_labels
from benchmarks.reports.stale import replace_record, written_files
from benchmarks.reports.tables.citations import bibliography
from benchmarks.reports.tables.listings import environment_table
from benchmarks.results.replication import RULE, agreement, differing, not_compared
from benchmarks.results.store import write_file
from benchmarks.results.tables import load_environment
from benchmarks.results.unfinished import is_unfinished

UNDER_WAY = "unfinished.txt"  # it is there until the last experiment has ended
THE_REFERENCE = "the reference run"


class Part(NamedTuple):
    heading: str
    items: Sequence[Item]
    subfolder: str = ""  # an experiment's


def _scale_note(scale: str) -> str:
    if scale in ("paper", ""):
        return ""
    return (
        f"This is the {scale} scale, which runs only some of the papers' rows. The tables and figures take the others "
        "from the reference run, and mark them as stored."
    )


def _partial_note(folder: Path, papers: Sequence[Paper]) -> str:
    is_any_unfinished = any(is_unfinished(folder / one.name) for paper in papers for one in paper.experiments)
    if is_any_unfinished or (folder / UNDER_WAY).is_file():
        return PARTIAL
    return ""


def _words(path: Path) -> str:
    return " ".join(path.read_text(encoding="utf-8").split()) if path.is_file() else ""


def _environment(folder: Path, experiments: Sequence[Experiment]) -> dict[str, Any]:
    """Return what most experiments ran on. Each value that differs is added under its experiment's title."""
    each = {experiment.title: load_environment(folder / experiment.name) for experiment in experiments}
    merged = {}
    for key in dict.fromkeys(key for environment in each.values() for key in environment):
        values = {name: environment.get(key) for name, environment in each.items() if environment.get(key)}
        usual = max(values.values(), key=list(values.values()).count, default=None)
        if key == "other_environments":
            usual = None  # A second machine belongs to its own experiment, however few have one.
        merged[key] = usual
        merged |= {f"{key} of {name}": value for name, value in values.items() if value != usual}
    return merged


def _verdict_tables(judged: pd.DataFrame) -> Iterator[Table]:
    for paper, rows in judged[judged["kind"] == CLAIM].groupby("paper", sort=False):
        yield verdict_table(f"claims_{paper.lower()}", f"{paper} paper", rows)
    if len(judged):
        yield tests_table(judged)


def _further_tables(judged: pd.DataFrame) -> Iterator[Table]:
    for paper, rows in judged[judged["kind"] == FURTHER].groupby("paper", sort=False):
        table = verdict_table(f"further_{paper.lower()}", f"Our own questions on the {paper} paper", rows)
        table.header = ["Question", "Finding", *table.header[2:]]
        yield table


def _agreement_table(cells: pd.DataFrame, experiments: Sequence[Experiment]) -> Iterator[Table]:
    """Tabulate how many cells of each experiment agree with the reference run, and then name those that differ."""
    titles = {experiment.name: experiment.title for experiment in experiments}
    rows = [
        [titles.get(name, name), *map(str, (own["agrees"].sum(), len(differing(own)), own["agrees"].isna().sum()))]
        for name, own in cells.groupby("study", sort=False)
    ]
    if rows:
        header = ["Experiment", "Agree", "Differ", "Not compared"]
        notes = [
            f"A cell is compared if the reference run has the same problem, solver, seed and stopping rule. {RULE}"
        ]
        yield Table(
            "agreement", "The cells of each experiment", header, rows, notes + not_compared(cells), look="folded"
        )
    rows = [
        [titles.get(row.study, row.study), row.instance, row.label, str(row.seed), row.reason]
        for row in differing(cells).itertuples()
    ]
    if rows:
        header = ["Experiment", "Instance", "Solver", "Seed", "Stored → now"]
        notes = ["Another processor rounds differently, and a few adaptive methods amplify that."]
        yield Table("differences", "The cells that differ", header, rows, notes, len(header))


def _markdown(part: Part) -> Iterator[str]:
    if part.items:
        yield f"## {markdown_text(part.heading)}"
    for item in part.items:
        if isinstance(item, Table):
            yield to_markdown(item)
        else:
            title = markdown_text(item.title)
            notes = "".join(f"- {markdown_text(note)}\n" for note in item.notes)
            yield f"**{title}**\n\n![{title}]({Path(part.subfolder, 'figures', item.name)}.png)\n\n{notes}"


def _for_page(folder: Path, part: Part, papers_of: dict[str, str]) -> page.Part:
    """Return a part for the page, whose list of contents has each experiment under its paper."""
    has_report = part.subfolder and (folder / part.subfolder / "report.html").is_file()
    blocks = saved_blocks(folder, part.items, part.subfolder)
    report = f"{part.subfolder}/report.html" if has_report else ""
    return page.Part(part.heading, blocks, papers_of.get(part.subfolder, ""), report)


def build_overview(folder: Path, papers: Sequence[Paper], only: Sequence[Experiment] = ()) -> pd.DataFrame:
    """Write report.html, README.md and claims.csv from the runs in the subfolders, and return the verdicts.

    With `only`, the other experiments are left out, since their folders may still hold an earlier run.
    """
    wanted = only or [experiment for paper in papers for experiment in paper.experiments]
    experiments = [experiment for experiment in wanted if is_reportable(folder / experiment.name)]
    studies = {experiment.name: load_data(folder / experiment.name) for experiment in experiments}
    is_reference = folder.resolve() == REFERENCE
    is_completed = (folder / SCALE).is_file()
    layouts = whole_layouts() if is_completed else all_layouts()
    cells = replication({} if is_reference else studies)
    partial = _partial_note(folder, papers)
    judged = verdicts(papers, studies)
    if not is_reference:
        judged = with_reference(judged)
    write_claims(folder, judged)

    def part(experiment: Experiment) -> Part:
        return Part(experiment.title, layout_items(studies[experiment.name], layouts), experiment.name)

    everything = pd.concat([data.runs for data in studies.values()], ignore_index=True)
    environment = environment_table(_environment(folder, experiments), everything)
    if about := _words(folder / "ABOUT.txt"):
        environment.notes.append(about)
    summaries = [
        item
        for paper in papers
        if paper.summary
        for item in (whole_summary(paper, studies) if is_completed else paper.summary(studies))
    ]
    typeset = typeset_labels(everything)
    parts = [
        *(part(experiment) for experiment in experiments if experiment.is_headline),
        Part("Agreement with the reference run", list(_agreement_table(cells, experiments))),
        Part("Verdicts", list(_verdict_tables(judged))),
        Part("Further findings", [*_further_tables(judged), *summaries]),
        *(part(experiment) for experiment in experiments if not experiment.is_headline),
        Part("Environment", [environment]),
    ]
    first_line = "" if is_reference else agreement(cells, THE_REFERENCE)
    scale_note = _scale_note(_words(folder / SCALE))
    opening = list(filter(None, [first_line, " ".join(filter(None, [summary(judged), scale_note, partial]))]))
    text = ["# Reproduction", *map(markdown_text, opening), *(piece for one in parts for piece in _markdown(one))]
    write_file(folder / "references.bib", bibliography(everything))
    write_file(folder / "README.md", "\n\n".join(piece.strip() for piece in text) + "\n")
    before = written_files(folder)
    for one in parts:
        save_items(folder / one.subfolder, one.items, typeset)
    papers_of = {e.name: paper.name for paper in papers if paper.layouts for e in paper.experiments}
    write_page(folder / "report.html", "Reproduction", opening, [_for_page(folder, one, papers_of) for one in parts])
    replace_record(folder, before, [item for one in parts if not one.subfolder for item in one.items])
    judged.attrs |= {"partial": partial, "agreement": first_line, "scale_note": scale_note}
    judged.attrs["replication"] = cells.to_dict("records")
    return judged
