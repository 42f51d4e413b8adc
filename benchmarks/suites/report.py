"""A comparison's page, tables, figures, bibliography and comparison.csv, from its folder and the stored baselines."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from benchmarks.measuring.columns import TRACE
from benchmarks.measuring.status import FAULTS, is_solved
from benchmarks.reports.answer import listed_names
from benchmarks.reports.citations import bibliography, sources_table
from benchmarks.reports.explorer import explorer
from benchmarks.reports.figures import Chart, Look
from benchmarks.reports.items import Caution, Data, Item, Picture
from benchmarks.reports.listings import environment_table
from benchmarks.reports.looks import looks
from benchmarks.reports.page import Part, block_of, save_items, saved_blocks, write_page
from benchmarks.reports.profiles import MEANINGS, profile_chart
from benchmarks.reports.ranking import COST_COLUMNS, basis
from benchmarks.reports.stale import replace_record, written_files
from benchmarks.reports.typesetting import typeset_labels
from benchmarks.running.results import csv_text, load_environment
from benchmarks.running.store import update_file
from benchmarks.suites import scores, tables
from benchmarks.suites.baselines import CURVE
from benchmarks.suites.catalogue import Suite
from benchmarks.suites.joined import Joined, load_joined
from benchmarks.suites.record import load_record
from benchmarks.suites.screen import screen, tuning_sentence

COLUMNS = ["suite", "rival", "instances", "wins", "ties", "losses", "ratio", "ratio_low", "ratio_high"]
SCORES = "comparison.csv"
MOST_PROFILES = 10  # curves in a panel, beyond which a reader cannot follow one
PANEL_WIDTH = 3.1  # inches


class Scored(NamedTuple):
    """How the new solver did on one suite, `by` work or by time."""

    by: str
    fields: tables.Fields
    held: pd.DataFrame
    rivals: pd.DataFrame


def _scored(joined: Joined, by: str) -> Scored:
    runs = joined.runs
    fields = {name: scores.field_of(scores.at_accuracy(runs, name), joined.label, by) for name in scores.ACCURACIES}
    held = scores.contests(runs, joined.label, by)
    return Scored(by, fields, held, scores.against_rivals(held))


def _unplaced_note(scored: Scored) -> list[str]:
    """Name the rivals that the place leaves out although they are ahead, so that it does not flatter."""
    rivals = scored.rivals[~scored.rivals["rival"].isin(scored.fields["fine"].rows["label"])]
    ahead = list(rivals["rival"][rivals["losses"] > rivals["wins"]])
    return [Caution(f"Ahead by {scored.by} where they fit, but not placed: {listed_names(ahead)}.")] if ahead else []


def _looks(joined: Joined, scored: Scored) -> dict[str, Look]:
    """Return the looks with the new solver first, and then its rivals from the best."""
    look = looks(joined.runs)
    return {label: look[label] for label in (joined.label, *scored.fields["fine"].rows["label"], *look)}


def _profiles(joined: Joined, scored: Scored) -> list[Picture]:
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


def _items(joined: Joined, costs: Mapping[str, Scored]) -> dict[str, list[Item]]:
    """Return the tables and figures of one suite that have files, under their headings."""
    rivals = [tables.rivals_table(joined, one.rivals, by) for by, one in costs.items()]
    rivals[0].notes += joined.notes
    ranking: list[Item] = []
    for by, one in costs.items():
        ranking += [*_profiles(joined, one), tables.ranking_table(joined, one.fields, by)]
    return {
        "rivals": [*rivals, tables.families_table(joined, costs["work"].held)],
        "ranking": ranking,
        "units, start and parameters": [*tables.probe_tables(joined)],
    }


def _parts(
    folder: Path, joined: Joined, scored: Scored, items: Mapping[str, list[Item]], commands: Mapping[str, str]
) -> list[Part]:
    shared = ["run", *CURVE, *(["seconds"] if joined.has_times else [])]  # the columns that the rivals have too
    data = Data(joined.runs, joined.traces[shared].reindex(columns=["run", *TRACE]), pd.DataFrame())
    blocks = {heading: saved_blocks(folder, own) for heading, own in items.items()}
    blocks["convergence"] = [
        block_of(plot) for plot in explorer(data, _looks(joined, scored), "work", joined.has_times)
    ]
    listings = tables.failures_table(joined, commands), tables.runs_table(joined)
    blocks["failures and runs"] = [block_of(table) for table in listings if table.rows]
    return [Part(f"{joined.suite}: {heading}", own, str(joined.suite)) for heading, own in blocks.items()]


def _citation(suite: Suite) -> str:
    return (
        f"@misc{{splitbench_{suite.key},\n  author = {{{{The splitbench developers}}}},\n"
        f"  title = {{{{The splitbench suite ``{suite.name.replace('_', ' ')}'', version {suite.version}}}}},\n"
        "  note = {Software},\n  year = {2026},\n}\n"
    )


def _write_scores(folder: Path, parts: list[Joined], costs: list[dict[str, Scored]]) -> pd.DataFrame:
    frames = [
        one.rivals.assign(suite=joined.suite.name, version=joined.suite.version, by=by)
        for joined, own in zip(parts, costs, strict=True)
        for by, one in own.items()
    ]
    frame = pd.concat(frames, ignore_index=True).drop(columns="share")
    frame = frame[list(dict.fromkeys(["suite", "version", "by", *COLUMNS, *frame]))]
    update_file(folder / SCORES, csv_text(list(frame), frame.itertuples(index=False)))
    return frame


def build_comparison(folder: Path, by: str | None = None) -> pd.DataFrame:
    """Write the report of the comparison in `folder`, and return the `COLUMNS` for each suite and rival, by work.

    The frame's `attrs` have the `summary` for the screen, which goes `by` time if that is known and not refused.
    """
    record = load_record(folder)
    parts = [load_joined(folder, suite, record) for suite in record.suites]
    everything = pd.concat([joined.runs for joined in parts], ignore_index=True)
    kinds = ["time", "work"] if all(joined.has_times for joined in parts) else ["work"]
    by = kinds[0] if basis(everything, by) == "time" else "work"
    costs = [{kind: _scored(joined, kind) for kind in kinds} for joined in parts]
    scored = list(zip(parts, costs, strict=True))
    for joined, own in scored:
        joined.notes += [note for one in own.values() for note in _unplaced_note(one)]
    places = {
        kind: tables.places_table(
            [tables.places_row(one, own[kind].fields, own[kind].held, kind) for one, own in scored], kind
        )
        for kind in kinds
    }
    items = [_items(joined, own) for joined, own in scored]
    saved = [*places.values(), *(item for own in items for listed in own.values() for item in listed)]
    before = written_files(folder)
    save_items(folder, saved, typeset_labels(everything))
    update_file(folder / "references.bib", "\n".join([bibliography(everything), *map(_citation, record.suites)]))
    frame = _write_scores(folder, parts, costs)
    origin = "The rivals ran on this machine." if record.is_timed else "The rivals' counts are stored with splitbench."
    environment = environment_table(load_environment(folder / record.suites[0].key), everything)
    write_page(
        folder / "report.html",
        f"{record.label} against the field",
        [
            f"{tuning_sentence(parts)} {origin}",
            *(Caution(f"{one.suite}: {note}") for one in parts for note in one.notes),
        ],
        [
            Part("Places", saved_blocks(folder, places.values())),
            *(
                part
                for (one, own), listed in zip(scored, items, strict=True)
                for part in _parts(folder, one, own["work"], listed, record.commands)
            ),
            Part("Sources", [block_of(sources_table(everything))]),
            Part("Environment", [block_of(environment)]),
        ],
        "All suites",
    )
    replace_record(folder, before, saved)
    result = frame.loc[frame["by"] == "work", COLUMNS].reset_index(drop=True)
    result.attrs |= {
        "folder": str(folder),
        "summary": screen(
            parts, places[by], pd.concat([own[by].held for own in costs], ignore_index=True), by, record.commands
        ),
        "places": {
            one.suite.name: scores.place_in(own["work"].fields["fine"], one.label, "work") for one, own in scored
        },
        "faults": sum(int(joined.own["status"].isin(FAULTS).sum()) for joined in parts),
    }
    return result
