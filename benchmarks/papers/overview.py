"""The page that ends a reproduction: a summary, the headline tables and figures, the verdicts, and then the rest."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.measuring.status import Status
from benchmarks.papers.claims import CLAIM, FURTHER, summary
from benchmarks.papers.declaration import Experiment, Paper
from benchmarks.papers.layouts import layout_items
from benchmarks.papers.reference import with_reference_rows
from benchmarks.papers.stored_marks import with_sources
from benchmarks.papers.verdict_tables import tests_table, verdict_table
from benchmarks.reports.agreement import RULE, agreement, not_compared
from benchmarks.reports.content import Part, Report, Table
from benchmarks.reports.notes import PARTIAL
from benchmarks.reports.tables.listings import environment_table
from benchmarks.results.model import Results
from benchmarks.results.replication import differing

THE_REFERENCE = "the reference run"


def scale_note(scale: str) -> str:
    if scale in ("paper", ""):
        return ""
    return (
        f"This is the {scale} scale, which runs only some of the papers' rows. The tables and figures take the others "
        "from the reference run, and mark them as stored."
    )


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


class Reproduction(NamedTuple):
    """What a reproduction's folder holds.

    Attributes:
        studies: The results of each experiment that has some, by its name.
        scale: Its name, or "" for experiments that `reproduce` did not put together. Only a scale is filled up.
        verdicts: The rows of claims.csv.
        replication: The rows of replication.csv, or None for the reference run itself.
        about: What its author has written on how it was made.
    """

    studies: dict[str, Results]
    scale: str
    verdicts: pd.DataFrame
    replication: pd.DataFrame | None
    is_partial: bool
    about: str

    def count_cells(self, *statuses: Status) -> int:
        return sum(int(results.runs["status"].isin(statuses).sum()) for results in self.studies.values())

    @property
    def agreement(self) -> str:
        return "" if self.replication is None else agreement(self.replication, THE_REFERENCE)


def overview(papers: Sequence[Paper], reproduction: Reproduction) -> Report:
    studies, scale, judged, cells, is_partial, about = reproduction
    experiments = [one for paper in papers for one in paper.experiments if one.name in studies]
    filled = {name: with_reference_rows(results) if scale else results for name, results in studies.items()}
    groups = {one.name: paper.name for paper in papers if paper.layouts for one in paper.experiments}

    def part(one: Experiment) -> Part:
        return Part(one.title, layout_items(filled[one.name]), group=groups.get(one.name, ""), subfolder=one.name)

    everything = pd.concat([results.runs for results in studies.values()], ignore_index=True)
    environment = environment_table(_environment(studies, experiments), everything)
    environment.notes += [about] if about else []
    summaries = [with_sources(item) for paper in papers if paper.summary for item in paper.summary(filled)]
    parts = [
        *(part(experiment) for experiment in experiments if experiment.is_headline),
        Part("Agreement with the reference run", [] if cells is None else list(_agreement_table(cells, experiments))),
        Part("Verdicts", list(_verdict_tables(judged))),
        Part("Further findings", [*_further_tables(judged), *summaries]),
        *(part(experiment) for experiment in experiments if not experiment.is_headline),
        Part("Environment", [environment]),
    ]
    state = " ".join(filter(None, [summary(judged), scale_note(scale), PARTIAL() if is_partial else ""]))
    return Report("Reproduction", [reproduction.agreement, state], parts, everything, "All papers", has_readme=True)
