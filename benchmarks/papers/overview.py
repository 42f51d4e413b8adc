"""The page of a reproduction: the answers, the headline tables and figure, the verdicts, and then the rest."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.measuring.status import FAULTS, Status
from benchmarks.papers.claims import CLAIM, FURTHER, stored_verdicts
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.opening import (
    AGREEMENT,
    THE_REFERENCE,
    differing_verdicts,
    machine_sentence,
    paper_verdicts,
    papers_sentence,
)
from benchmarks.papers.reference import reference_rows, with_reference_rows
from benchmarks.papers.stored_marks import with_sources
from benchmarks.papers.verdict_tables import tests_table, verdict_table, verdicts_heading
from benchmarks.reports.agreement import RULE, agreement, not_compared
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


def _verdict_tables(paper: Paper, kind: str, reproduction: "Reproduction") -> Iterator[Table]:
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


class Reproduction(NamedTuple):
    """What a reproduction's folder holds.

    Attributes:
        papers: Those that it is about.
        studies: The results of each experiment that has some, by its name.
        scale: Its name, or "" for experiments that `reproduce` did not put together. Only a scale is filled up.
        verdicts: The rows of claims.csv.
        replication: The rows of replication.csv, or None for the reference run itself.
        about: What its author has written on how it was made.
        is_going: Whether `reproduce` is still at work, so that the reference run stands in for whole experiments.
    """

    papers: Sequence[Paper]
    studies: dict[str, Results]
    scale: str
    verdicts: pd.DataFrame
    replication: pd.DataFrame | None
    is_partial: bool
    about: str
    is_going: bool = False

    def count_cells(self, *statuses: Status) -> int:
        return sum(int(results.runs["status"].isin(statuses).sum()) for results in self.studies.values())

    @property
    def is_reference(self) -> bool:
        return self.replication is None

    @property
    def is_small(self) -> bool:
        return self.scale not in ("paper", "")

    @property
    def agreement(self) -> str:
        return "" if self.replication is None else agreement(self.replication, THE_REFERENCE)

    @property
    def full_verdicts(self) -> pd.DataFrame:
        """The verdicts of the reference run."""
        return self.verdicts if self.is_reference else stored_verdicts(self.papers)

    @property
    def remarks(self) -> list[str]:
        """What else a reader must know of this run."""
        remarks = [differing_verdicts(self.verdicts, self.full_verdicts)]
        if self.is_small:
            remarks.append(
                f"This is the {self.scale} scale, which runs some of the papers' rows. The others are taken from the "
                "reference run, and marked as stored."
            )
        if count := self.count_cells(*FAULTS):
            remarks.append(f"{count} cells ended as error or crashed; each experiment's report gives the cause.")
        return list(filter(None, remarks))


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
    experiments = [one for paper in papers for one in paper.experiments if one.name in studies or reproduction.is_going]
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
        Part("How the claims were tested", [tests_table(reproduction.full_verdicts)]),
        *(part(experiment) for experiment in experiments if not experiment.is_headline),
        Part(
            "Environment", [] if reproduction.is_going else [_environment_table(reproduction, experiments, everything)]
        ),
    ]
    parts = [one for one in parts if one.items or one.subfolder]
    return Report("Reproduction", list(_opening(reproduction)), parts, everything, "All papers", has_readme=True)
