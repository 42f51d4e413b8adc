"""A new solver's runs on one suite, beside those of its rivals."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.analysis.cases import attempted_runs, times_compare
from benchmarks.measuring.checking.milestones import coarser_accuracies
from benchmarks.measuring.status import Status
from benchmarks.reports.against import as_stored
from benchmarks.reports.content import Caution, for_reports
from benchmarks.results.tables import load_runs, load_traces
from benchmarks.suites import probes
from benchmarks.suites.catalogue import Suite, family_of
from benchmarks.suites.record import TIMED, Record
from problems.errors import InputError


@dataclass
class Joined:
    """The `runs` of the solver `label` and of its rivals, on the instances that it could attempt.

    In the `runs` and the `probes`, the column `task` names the suite and the instance, without any perturbation.
    """

    suite: Suite
    label: str
    runs: pd.DataFrame
    traces: pd.DataFrame
    probes: pd.DataFrame
    has_times: bool
    notes: list[str]

    @property
    def own(self) -> pd.DataFrame:
        return self.runs[self.runs["label"] == self.label]

    @property
    def accuracies(self) -> dict[str, float]:
        """The three accuracies by name, from the coarsest."""
        finest = float(self.runs["stop.relative_residual"].iloc[0])
        return coarser_accuracies(finest) | {"fine": finest}


def _on(instances: pd.Series, suite: Suite, *parts: pd.DataFrame) -> pd.DataFrame:
    runs = for_reports(pd.concat(parts, ignore_index=True))
    plain = runs["instance"].str.partition(" ")[0]
    return runs.assign(task=f"{suite.key} " + plain, family=plain.map(family_of))[plain.isin(instances)].reset_index(
        drop=True
    )


def _cautions(suite: Suite, everything: pd.DataFrame, own: pd.DataFrame, other: list[str]) -> list[str]:
    notes = []
    if unfit := len(suite.instances) - len(own) - len(other):
        notes.append(f"{unfit} of the {len(suite.instances)} instances lack what your solver needs, and are left out.")
    if other:
        notes.append(
            f"Left out, since the libraries here build them otherwise than for the baselines: {', '.join(other)}. "
            "--time runs the rivals here too."
        )
    if len(uncounted := own["uncounted"][own["uncounted"] != ""]):
        notes.append(
            f"Your solver's work is unknown on {len(uncounted)} instances, since it used {uncounted.iloc[0]}. "
            "Call `problem.charge`, or compare times with --time."
        )
    if slow := (own["status"] == Status.TIMEOUT).sum():
        notes.append(f"{slow} of your runs met the time limit, and count as unsolved; --max-seconds raises it.")
    if own["replayed"].any():
        notes.append("Your solver seems to compute its iterates in advance, so its costs may be too high.")
    if len(missing := everything["label"][everything["status"] == Status.UNAVAILABLE].unique()):
        notes.append(f"A package or a licence is missing on some or all instances for {', '.join(missing)}.")
    return [Caution(note) for note in notes]


def load_joined(folder: Path, suite: Suite, record: Record) -> Joined:
    """Read the runs on one `suite` from the `folder` of a comparison."""
    folder = folder / suite.key
    source = folder / TIMED if record.is_timed else folder
    runs = load_runs(source)
    traces = load_traces(source).drop_duplicates(["run", "iteration"])
    own = attempted_runs(runs[runs["label"] == record.label])
    other = record.unlike_stored.get(suite.key, [])
    instances = own["instance"][~own["instance"].isin(other)]
    probed = _on(
        instances, suite, load_runs(folder / probes.FOLDER), as_stored(load_runs(suite.stored / probes.FOLDER))
    )
    if record.is_timed:
        instances = own["instance"]
        other = []
        joined = _on(instances, suite, runs)
    else:
        joined = _on(instances, suite, runs, as_stored(load_runs(suite.stored)))
        traces = pd.concat([traces, as_stored(load_traces(suite.stored))], ignore_index=True)
    notes = _cautions(suite, runs, own[own["instance"].isin(instances)], other)
    if instances.empty:
        causes = [*notes, *runs["message"][runs["label"] == record.label][:1]]
        raise InputError(f"no instance of the suite {suite.name} can be compared. {' '.join(causes)}")
    has_times = record.is_timed and times_compare(attempted_runs(joined))
    if record.is_timed and not has_times:
        notes.append(Caution("The runs were made on unlike machines, so their times are not compared."))
    elif record.is_timed and joined["jobs"].max() > 1:
        notes.append(Caution("Several runs were timed at once, which disturbs the times."))
    return Joined(suite, record.label, attempted_runs(joined), traces, probed, has_times, notes)
