"""A new solver's runs on one suite, beside those of its rivals."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from benchmarks.analysis.cases import attempted_runs, times_compare
from benchmarks.measuring.checking.milestones import coarser_accuracies
from benchmarks.measuring.status import Status
from benchmarks.reports.note import caution
from benchmarks.results.folder import Folder
from benchmarks.results.joins import join, stacked
from benchmarks.results.loading import for_reports, load_tables
from benchmarks.results.model import Origin, Results
from benchmarks.results.tables import load_runs
from benchmarks.suites import probes
from benchmarks.suites.catalogue import Suite
from benchmarks.suites.record import TIMED, Comparison
from problems.errors import InputError

UNFIT = caution("{count} of the {total} instances lack what your solver needs, and are left out.")
BUILT_OTHERWISE = caution(
    "Left out, since the libraries here build them otherwise than for the baselines: {names}. --time runs the rivals "
    "here too."
)
UNCOUNTED = caution(
    "Your solver's work is unknown on {count} instances, since it used {members}. Call `problem.charge`, or compare "
    "times with --time."
)
TIMED_OUT = caution("{count} of your runs met the time limit, and count as unsolved; --max-seconds raises it.")
IN_ADVANCE = caution("Your solver seems to compute its iterates in advance, so its costs may be too high.")
MISSING = caution("A package or a licence is missing on some or all instances for {names}.")
TIMED_APART = caution("The runs were made on unlike machines, so their times are not compared.")
TIMED_AT_ONCE = caution("Several runs were timed at once, which disturbs the times.")


@dataclass
class SuiteRuns:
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


def _on(instances: pd.Series, suite: Suite, runs: pd.DataFrame) -> pd.DataFrame:
    plain = runs["instance"].str.partition(" ")[0]
    named = runs.assign(task=f"{suite.key} " + plain, family=plain.map(suite.families))
    return named[plain.isin(instances)].reset_index(drop=True)


def _cautions(suite: Suite, everything: pd.DataFrame, own: pd.DataFrame, other: list[str]) -> Iterator[str]:
    if unfit := len(suite.instances) - len(own) - len(other):
        yield UNFIT(count=unfit, total=len(suite.instances))
    yield from BUILT_OTHERWISE.naming(other)
    if len(uncounted := own["uncounted"][own["uncounted"] != ""]):
        yield UNCOUNTED(count=len(uncounted), members=uncounted.iloc[0])
    if slow := (own["status"] == Status.TIMEOUT).sum():
        yield TIMED_OUT(count=slow)
    if own["replayed"].any():
        yield IN_ADVANCE()
    yield from MISSING.naming(everything["label"][everything["status"] == Status.UNAVAILABLE])


def load_suite_runs(folder: Folder, suite: Suite, comparison: Comparison) -> SuiteRuns:
    """Read the runs on one `suite` from the `folder` of a comparison."""
    folder = folder / suite.key
    baselines = Folder(suite.baselines)
    here = stacked([load_tables(folder / TIMED if comparison.is_timed else folder)])
    mine = here.runs[here.runs["label"] == comparison.label]
    own = attempted_runs(mine)
    other = comparison.unlike_stored.get(suite.key, [])
    instances = own["instance"][~own["instance"].isin(other)]
    own_probes, stored_probes = (Results(for_reports(load_runs(one / probes.FOLDER))) for one in (folder, baselines))
    probed = _on(instances, suite, join(own_probes, stored_probes, Origin.BASELINE).runs)
    if comparison.is_timed:
        instances, other = own["instance"], []
    both = here if comparison.is_timed else join(here, load_tables(baselines), Origin.BASELINE)
    runs = _on(instances, suite, both.runs)
    notes = list(_cautions(suite, here.runs, own[own["instance"].isin(instances)], other))
    if instances.empty:
        raise InputError(
            f"no instance of the suite {suite.name} can be compared. {' '.join([*notes, *mine['message'][:1]])}"
        )
    has_times = comparison.is_timed and times_compare(attempted_runs(runs))
    if comparison.is_timed and not has_times:
        notes.append(TIMED_APART())
    elif comparison.is_timed and runs["jobs"].max() > 1:
        notes.append(TIMED_AT_ONCE())
    return SuiteRuns(suite, comparison.label, attempted_runs(runs), both.traces, probed, has_times, notes)
