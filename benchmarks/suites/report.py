"""A comparison's report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks.analysis import scores
from benchmarks.analysis.costs import COST_COLUMNS
from benchmarks.analysis.ranking import standings
from benchmarks.digits import power
from benchmarks.measuring.columns import TRACE
from benchmarks.measuring.status import is_solved
from benchmarks.reports.charts import Chart, Look
from benchmarks.reports.content import Bullets, Item, Part, Picture, Report
from benchmarks.reports.figures.explorer import explorer
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.figures.profiles import MEANINGS, profile_chart
from benchmarks.reports.note import caution
from benchmarks.reports.notes import PARTIAL
from benchmarks.reports.tables.citations import sources_table
from benchmarks.reports.tables.listings import environment_table
from benchmarks.reports.words import in_a_row
from benchmarks.results.model import Results
from benchmarks.suites import probe_tables, tables
from benchmarks.suites.baselines import CURVE
from benchmarks.suites.catalogue import Suite
from benchmarks.suites.remarks import remarks
from benchmarks.suites.scored import Scored, suites_in
from benchmarks.suites.verdict import narrowing, verdict

LACKS = caution(PARTIAL.wording + " It lacks {names}.")
NO_SUITE_YET = caution(LACKS.wording + " The rivals join a suite once it is finished.")
NO_PROFILE = caution("The profiles are over the {count} problems that suit {labels}. Not all of those suit {names}.")
MOST_PROFILES = 10  # curves in a panel, beyond which a reader cannot follow one
PANEL_WIDTH = 3.1  # inches


def _looks(first: Scored) -> dict[str, Look]:
    """Return the looks with the new solvers first, and then their rivals from the strongest."""
    look = looks(scores.suited(first.runs.runs))
    return {label: look[label] for label in (*first.runs.labels, *first.rows["rival"], *look)}


def _profiles(first: Scored) -> list[Picture]:
    """Draw the new solvers on the tasks that suit them all, with the rivals that those suit too."""
    joined, by = first.runs, first.by
    tasks = set.intersection(*(set(joined.of(label)["task"]) for label in joined.labels))
    runs = scores.suited(joined.runs[joined.runs["task"].isin(tasks)])
    is_whole = runs["label"].map(runs["label"].value_counts()) == len(tasks)
    look = {label: look for label, look in _looks(first).items() if label in set(runs["label"][is_whole])}
    titles = {name: f"To {power(value)} of the start's residual" for name, value in joined.accuracies.items()}
    panels = []
    notes = [MEANINGS["profile"], *narrowing([joined])]
    notes += NO_PROFILE.naming(runs["label"][~is_whole], count=len(tasks), labels=in_a_row(joined.labels))
    for accuracy, title in (titles or {"fine": ""}).items():
        if is_solved(ended := scores.at_accuracy(runs[is_whole], accuracy)).any():
            chart, own_notes = profile_chart("profile", standings(ended, by), [COST_COLUMNS[by]], look, MOST_PROFILES)
            panels += [replace(panel, title=title) for panel in chart.panels if panel]
            notes += own_notes
    chart = Chart(panels, len(panels), PANEL_WIDTH, hidden=list(look)[MOST_PROFILES:])
    title = f"Performance profiles on the suite {joined.suite}, by {by}"
    return [Picture(f"{joined.suite.key}_profiles_{by}", title, chart, list(dict.fromkeys(notes)))] if panels else []


def _parts(scored: Sequence[Scored], commands: Mapping[str, str]) -> Iterator[Part]:
    """Yield the parts for one suite, on which every new solver is `scored` by each cost."""
    joined = scored[0].runs
    by_work = [one for one in scored if one.by == "work"]
    items: dict[str, list[Item]] = {
        "rivals": [*map(tables.rivals_table, scored)],
        "accuracies and families": [
            *(picture for one in scored if one.label == joined.labels[0] for picture in _profiles(one)),
            *(table for one in scored for table in tables.accuracies_tables(one)),
            *map(tables.families_table, by_work),
        ],
        "units, start and parameters": [table for one in by_work for table in probe_tables.probe_tables(one)],
    }
    group = str(joined.suite)
    yield from (Part(f"{group}: {heading}", own, True, group) for heading, own in items.items())
    shared = ["run", *CURVE, *(["seconds"] if joined.has_times else [])]  # the columns that the rivals have too
    data = Results(scores.suited(joined.runs), joined.traces[shared].reindex(columns=["run", *TRACE]))
    yield Part(f"{group}: convergence", explorer(data, _looks(by_work[0]), "work", joined.has_times), False, group)
    listings = tables.failures_table(joined, commands), tables.runs_table(joined)
    yield Part(f"{group}: failures and runs", [table for table in listings if table.rows], False, group)


def _citation(suite: Suite) -> str:
    return (
        f"@misc{{splitbench_{suite.key},\n  author = {{{{The splitbench developers}}}},\n"
        f"  title = {{{{The splitbench suite ``{suite.name.replace('_', ' ')}'', version {suite.version}}}}},\n"
        "  note = {Software},\n  year = {2026},\n}\n"
    )


def comparison_report(
    scored: Mapping[str, Sequence[Scored]],
    commands: Mapping[str, str],
    environment: dict[str, Any],
    pending: Sequence[str],
) -> Report:
    """Report on what is `scored` by each cost, of which the first decides. The `pending` runs have yet to end."""
    deciding = next(iter(scored.values()))
    suites = suites_in(deciding)
    everything = pd.concat([one.runs for one in suites], ignore_index=True)
    parts = [Part("Standings", list(map(tables.standings_table, scored.values())))]
    for joined in suites:
        parts += _parts([one for own in scored.values() for one in own if one.runs is joined], commands)
    parts.append(Part("Sources", [sources_table(everything)], has_files=False))
    parts.append(Part("Environment", [environment_table(environment, everything)], has_files=False))
    opening = [*verdict(deciding), *LACKS.naming(pending)]
    points = Bullets(f"{remark.topic}: {remark.text}" for remark in remarks(deciding))
    citations = [_citation(one.suite) for one in suites if one.suite.is_bundled]
    title = f"{in_a_row(suites[0].labels)} against the field"
    return Report(title, [*opening, points], parts, everything, "All suites", citations)
