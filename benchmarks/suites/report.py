"""A comparison's report."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.analysis.costs import COST_COLUMNS
from benchmarks.analysis.scores import Scored
from benchmarks.measuring.columns import TRACE
from benchmarks.measuring.status import is_solved
from benchmarks.reports.answer import listed_names
from benchmarks.reports.charts import Chart, Look
from benchmarks.reports.content import Item, Part, Picture, Report
from benchmarks.reports.figures.explorer import explorer
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.figures.profiles import MEANINGS, profile_chart
from benchmarks.reports.note import caution
from benchmarks.reports.notes import PARTIAL
from benchmarks.reports.tables.citations import sources_table
from benchmarks.reports.tables.listings import environment_table
from benchmarks.results.model import Results
from benchmarks.suites import tables
from benchmarks.suites.baselines import CURVE
from benchmarks.suites.catalogue import Suite
from benchmarks.suites.joined import SuiteRuns
from benchmarks.suites.record import Comparison
from benchmarks.suites.screen import tuning_sentence

NOT_PLACED = caution("Ahead by {by} where they fit, but not placed: {rivals}.")
LACKS = caution(PARTIAL.wording + " It lacks {names}.")
NO_SUITE_YET = caution(LACKS.wording + " The rivals join a suite once it is finished.")
MOST_PROFILES = 10  # curves in a panel, beyond which a reader cannot follow one
PANEL_WIDTH = 3.1  # inches


def unplaced_note(scored: Scored) -> list[str]:
    """Name the rivals that the place leaves out although they are ahead, so that it does not flatter."""
    rivals = scored.rivals[~scored.rivals["rival"].isin(scored.fields["fine"].rows["label"])]
    ahead = list(rivals["rival"][rivals["losses"] > rivals["wins"]])
    return [NOT_PLACED(by=scored.by, rivals=listed_names(ahead))] if ahead else []


def _looks(joined: SuiteRuns, scored: Scored) -> dict[str, Look]:
    """Return the looks with the new solver first, and then its rivals from the best."""
    look = looks(joined.runs)
    return {label: look[label] for label in (joined.label, *scored.fields["fine"].rows["label"], *look)}


def _profiles(joined: SuiteRuns, scored: Scored) -> list[Picture]:
    look = _looks(joined, scored)
    look = {label: look[label] for label in look if label in set(scored.fields["fine"].rows["label"])}
    panels = []
    notes: list[str] = []
    for accuracy, field in scored.fields.items():
        if is_solved(field.field.runs).any():
            chart, own_notes = profile_chart("profile", [field], [COST_COLUMNS[scored.by]], look, MOST_PROFILES)
            title = f"To {tables.power_text(joined.accuracies[accuracy])} of the start's residual"
            panels += [replace(panel, title=title) for panel in chart.panels if panel]
            notes += own_notes
    chart = Chart(panels, len(panels), PANEL_WIDTH, hidden=list(look)[MOST_PROFILES:])
    title = f"Performance profiles on the suite {joined.suite}, by {scored.by}"
    notes = [MEANINGS["profile"], *dict.fromkeys(notes)]
    return [Picture(f"{joined.suite.key}_profiles_{scored.by}", title, chart, notes)] if panels else []


def _items(joined: SuiteRuns, costs: Mapping[str, Scored]) -> dict[str, list[Item]]:
    rivals = [tables.rivals_table(joined, one.rivals, by) for by, one in costs.items()]
    rivals[0].notes += joined.notes
    ranking: list[Item] = []
    for by, one in costs.items():
        ranking += [*_profiles(joined, one), tables.ranking_table(joined, one.fields, by)]
    return {
        "rivals": [*rivals, tables.families_table(joined, costs["work"].contests)],
        "ranking": ranking,
        "units, start and parameters": [*tables.probe_tables(joined)],
    }


def _parts(joined: SuiteRuns, costs: Mapping[str, Scored], commands: Mapping[str, str]) -> list[Part]:
    shared = ["run", *CURVE, *(["seconds"] if joined.has_times else [])]  # the columns that the rivals have too
    data = Results(joined.runs, joined.traces[shared].reindex(columns=["run", *TRACE]))
    listings = tables.failures_table(joined, commands), tables.runs_table(joined)
    group = str(joined.suite)
    return [
        *(Part(f"{group}: {heading}", items, True, group) for heading, items in _items(joined, costs).items()),
        Part(
            f"{group}: convergence",
            explorer(data, _looks(joined, costs["work"]), "work", joined.has_times),
            False,
            group,
        ),
        Part(f"{group}: failures and runs", [table for table in listings if table.rows], False, group),
    ]


def _citation(suite: Suite) -> str:
    return (
        f"@misc{{splitbench_{suite.key},\n  author = {{{{The splitbench developers}}}},\n"
        f"  title = {{{{The splitbench suite ``{suite.name.replace('_', ' ')}'', version {suite.version}}}}},\n"
        "  note = {Software},\n  year = {2026},\n}\n"
    )


def comparison_report(
    comparison: Comparison,
    scored: Mapping[str, Sequence[tuple[SuiteRuns, Scored]]],
    environment: dict[str, Any],
    pending: Sequence[str],
) -> Report:
    """Return the report on the suites, which are `scored` by each cost. The runs in `pending` have yet to end."""
    joined = [one for one, _ in scored["work"]]
    everything = pd.concat([one.runs for one in joined], ignore_index=True)
    parts = [Part("Places", list(map(tables.places_table, scored.values())))]
    for k, one in enumerate(joined):
        parts += _parts(one, {by: own[k][1] for by, own in scored.items()}, comparison.commands)
    parts.append(Part("Sources", [sources_table(everything)], has_files=False))
    parts.append(Part("Environment", [environment_table(environment, everything)], has_files=False))
    origin = (
        "The rivals ran on this machine." if comparison.is_timed else "The rivals' counts are stored with splitbench."
    )
    opening = [*LACKS.naming(pending), f"{tuning_sentence(joined)} {origin}"]
    opening += [f"{one.suite}: {note}" for one in joined for note in one.notes]
    citations = list(map(_citation, comparison.suites))
    return Report(f"{comparison.label} against the field", opening, parts, everything, "All suites", citations)
