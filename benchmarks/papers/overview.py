"""The page of a reproduction: the answers, the headline tables and figure, the verdicts, and then the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import pandas as pd

from benchmarks.papers.claims import CLAIM, FURTHER
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.opening import (
    AGREEMENT,
    machine_sentence,
    paper_verdicts,
    papers_sentence,
)
from benchmarks.papers.reference import is_in_reference, reference_rows, with_reference_rows
from benchmarks.papers.reproduction import Reproduction
from benchmarks.papers.stored_marks import with_sources
from benchmarks.papers.verdict_tables import tests_table, verdict_table, verdicts_heading
from benchmarks.reports.agreement import RULE, not_compared
from benchmarks.reports.charts import Chart
from benchmarks.reports.content import Bullets, Item, Part, Report, Table
from benchmarks.reports.notes import PARTIAL
from benchmarks.reports.tables.listings import environment_table
from benchmarks.results.model import Results
from benchmarks.results.replication import differing

LaidOut = Mapping[str, list[Item]]  # the tables and figures of some experiments, by their names
ARRIVING = "Reload it to see this run's values replace the stored ones."


def _environment(studies: Mapping[str, Results], experiments: Sequence[Experiment]) -> dict[str, Any]:
    """Return what most experiments ran on. Each value that differs is added under its experiment's title."""
    each = {experiment.title: studies[experiment.name].environment for experiment in experiments}
    merged = {}
    for key in dict.fromkeys(key for environment in each.values() for key in environment):
        values = {name: environment.get(key) for name, environment in each.items() if environment.get(key)}
        usual = max(values.values(), key=list(values.values()).count, default=None)
        if key == "other_environments":
            usual = None  # A second machine belongs to its own experiment, however few have one.
        merged[key] = usual
        merged |= {f"{key} of {name}": value for name, value in values.items() if value != usual}
    return merged


def _verdict_tables(paper: Paper, kind: str, reproduction: Reproduction) -> Iterator[Table]:
    """Yield the reference run's verdicts, and then this run's own, which a scale that runs little folds away."""
    name = f"{'claims' if kind == CLAIM else 'further'}_{paper.name.lower()}"
    title = f"{paper.name} paper" if kind == CLAIM else f"Our own questions on the {paper.name} paper"
    sources = [(name, title, reproduction.verdicts)]
    if not reproduction.is_reference:
        stored = (f"reference_{name}", f"{title}: the verdicts of the reference run", reproduction.full_verdicts)
        sources = [stored, (name, f"{title}: the verdicts of this run alone", reproduction.verdicts)]
    for k, (name, title, judged) in enumerate(sources):
        if len(rows := judged[(judged["paper"] == paper.name) & (judged["kind"] == kind)]):
            table = verdict_table(name, title, rows, paper)
            header = table.header if kind == CLAIM else ["Question", "Finding", *table.header[2:]]
            yield replace(table, header=header, look="folded" if k and reproduction.is_small else table.look)


def _tests_tables(reproduction: Reproduction) -> Iterator[Table]:
    if not reproduction.is_reference and len(stored := reproduction.full_verdicts):
        yield replace(tests_table(stored), name="reference_tests", title="How each was tested in the reference run")
    if len(reproduction.verdicts):
        yield tests_table(reproduction.verdicts)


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


def _opening(reproduction: Reproduction) -> Iterator[str | Bullets]:
    if reproduction.is_partial:
        yield f"{PARTIAL()} {ARRIVING}" if reproduction.is_going else PARTIAL()
    if reproduction.replication is not None:
        yield machine_sentence(reproduction.replication, reproduction.is_partial)
    judged = reproduction.full_verdicts
    if (judged["kind"] == CLAIM).any():
        yield papers_sentence(judged, reproduction.is_reference)
    for verdict in paper_verdicts(reproduction.papers, judged):
        yield from (verdict.sentence, Bullets(verdict.names))
    yield " ".join(reproduction.remarks)


def _environment_table(reproduction: Reproduction, experiments: Sequence[Experiment], runs: pd.DataFrame) -> Table:
    table = environment_table(_environment(reproduction.studies, experiments), runs)
    table.notes += [reproduction.about] if reproduction.about else []
    return table


@cache
def _stored_items(name: str) -> list[Item]:
    """Return what a page can show of the reference run's experiment without drawing a file."""
    items = layout_items(reference_rows(name))
    return [item for item in items if isinstance(item, Table) or isinstance(item.figure, Chart)]


def overview(reproduction: Reproduction, laid_out: LaidOut) -> Report:
    papers, studies, cells = reproduction.papers, reproduction.studies, reproduction.replication
    experiments = [one for paper in papers for one in paper.experiments]
    experiments = [
        one for one in experiments if one.name in studies or (reproduction.is_going and is_in_reference(one.name))
    ]
    filled = {name: with_reference_rows(one) if reproduction.scale else one for name, one in studies.items()}
    groups = {one.name: paper.name for paper in papers if paper.layouts for one in paper.experiments}

    def part(one: Experiment) -> Part:
        items = laid_out.get(one.name)
        if items is None:
            items = layout_items(filled[one.name]) if one.name in filled else _stored_items(one.name)
        has_files = one.name in filled or one.is_headline
        return Part(one.title, items, has_files, groups.get(one.name, ""), one.name if has_files else "")

    shown = [studies.get(one.name) or reference_rows(one.name) for one in experiments]
    everything = pd.concat([results.runs for results in shown], ignore_index=True)
    further = [table for paper in papers for table in _verdict_tables(paper, FURTHER, reproduction)]
    summaries = [with_sources(item) for paper in papers if paper.summary for item in paper.summary(filled)]
    parts = [
        *(part(experiment) for experiment in experiments if experiment.is_headline),
        Part(AGREEMENT, [] if cells is None else list(_agreement_table(cells, experiments))),
        *(
            Part(verdicts_heading(one), list(_verdict_tables(one, CLAIM, reproduction)), group=one.name)
            for one in papers
        ),
        Part("Further findings", [*further, *summaries]),
        Part("How the claims were tested", list(_tests_tables(reproduction))),
        *(part(experiment) for experiment in experiments if not experiment.is_headline),
        Part(
            "Environment", [] if reproduction.is_going else [_environment_table(reproduction, experiments, everything)]
        ),
    ]
    parts = [one for one in parts if one.items or one.subfolder]
    return Report("Reproduction", list(_opening(reproduction)), parts, everything, "All papers", has_readme=True)
