"""A comparison's page, tables, figures, bibliography and comparison.csv, from its folder and the stored baselines."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.analysis import scores
from benchmarks.analysis.ranking import COST_COLUMNS, basis, shifted_geometric_mean
from benchmarks.digits import number
from benchmarks.measuring.columns import TRACE
from benchmarks.measuring.status import FAULTS, is_solved
from benchmarks.reports.answer import listed_names
from benchmarks.reports.build import build_report
from benchmarks.reports.charts import Chart, Look
from benchmarks.reports.content import Caution, Data, Item, Picture, Table
from benchmarks.reports.figures.explorer import explorer
from benchmarks.reports.figures.looks import looks
from benchmarks.reports.figures.profiles import MEANINGS, profile_chart
from benchmarks.reports.loading import PARTIAL, is_reportable
from benchmarks.reports.output.page import Part, block_of, save_items, saved_blocks, write_page
from benchmarks.reports.output.typesetting import typeset_labels
from benchmarks.reports.stale import replace_record, written_files
from benchmarks.reports.tables.citations import bibliography, sources_table
from benchmarks.reports.tables.listings import environment_table
from benchmarks.results.store import update_file
from benchmarks.results.tables import csv_text, load_environment
from benchmarks.suites import tables
from benchmarks.suites.baselines import CURVE
from benchmarks.suites.catalogue import Suite, find_suite
from benchmarks.suites.joined import Joined, load_joined
from benchmarks.suites.record import Record, load_record
from benchmarks.suites.screen import screen, tuning_sentence
from problems.errors import InputError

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


class Section(NamedTuple):
    """One suite's part of the report: its runs, the scores by each cost, and the items that have files, by heading."""

    joined: Joined
    costs: dict[str, Scored]
    items: dict[str, list[Item]]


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


def _section(joined: Joined, kinds: list[str]) -> Section:
    costs = {by: _scored(joined, by) for by in kinds}
    joined.notes += [note for scored in costs.values() for note in _unplaced_note(scored)]
    return Section(joined, costs, _items(joined, costs))


def _parts(folder: Path, section: Section, commands: Mapping[str, str]) -> list[Part]:
    joined, costs, items = section
    look = _looks(joined, costs["work"])
    shared = ["run", *CURVE, *(["seconds"] if joined.has_times else [])]  # the columns that the rivals have too
    data = Data(joined.runs, joined.traces[shared].reindex(columns=["run", *TRACE]), pd.DataFrame())
    blocks = {heading: saved_blocks(folder, own) for heading, own in items.items()}
    blocks["convergence"] = [block_of(plot) for plot in explorer(data, look, "work", joined.has_times)]
    listings = tables.failures_table(joined, commands), tables.runs_table(joined)
    blocks["failures and runs"] = [block_of(table) for table in listings if table.rows]
    return [Part(f"{joined.suite}: {heading}", own, str(joined.suite)) for heading, own in blocks.items()]


def _citation(suite: Suite) -> str:
    return (
        f"@misc{{splitbench_{suite.key},\n  author = {{{{The splitbench developers}}}},\n"
        f"  title = {{{{The splitbench suite ``{suite.name.replace('_', ' ')}'', version {suite.version}}}}},\n"
        "  note = {Software},\n  year = {2026},\n}\n"
    )


def _write_scores(folder: Path, sections: list[Section]) -> pd.DataFrame:
    frames = [
        scored.rivals.assign(suite=section.joined.suite.name, version=section.joined.suite.version, by=by)
        for section in sections
        for by, scored in section.costs.items()
    ]
    frame = pd.concat(frames, ignore_index=True).drop(columns="share")
    frame = frame[list(dict.fromkeys(["suite", "version", "by", *COLUMNS, *frame]))]
    update_file(folder / SCORES, csv_text(list(frame), frame.itertuples(index=False)))
    return frame


def _places(sections: list[Section], by: str) -> Table:
    rows = [tables.places_row(one.joined, one.costs[by].fields, one.costs[by].held, by) for one in sections]
    return tables.places_table(rows, by)


def _standing(sections: list[Section], by: str) -> dict[str, Any]:
    """Return the header and the rows of a table with one line for each suite, which `--watch` sets beside the last."""
    places = _places(sections, by)
    kept = [list(places.header).index(name) for name in ("Suite", "Solved", "Place")]
    rows = []
    for section, row in zip(sections, places.rows, strict=True):
        rivals = section.costs[by].rivals
        record = "-".join(str(rivals[name].sum()) for name in ("wins", "ties", "losses"))
        ratio = shifted_geometric_mean(rivals["ratio"].dropna().to_numpy(float), 0.0)
        rows.append([*(row[k] for k in kept), record, number(ratio)])
    return {"header": ["Suite", "Solved", "Place", "W-T-L, all rivals", f"Mean ratio of {by}"], "rows": rows}


def _partial_note(record: Record) -> str:
    if not record.pending:
        return ""
    return f"{PARTIAL} It lacks {', '.join(record.pending)}."


def _write_report(folder: Path, record: Record, sections: list[Section], everything: pd.DataFrame) -> None:
    """Write the page, and the files beside it. `everything` has the runs of all the `sections`."""
    places = [_places(sections, by) for by in sections[0].costs]
    items = [*places, *(item for section in sections for own in section.items.values() for item in own)]
    before = written_files(folder)
    save_items(folder, items, typeset_labels(everything))
    update_file(folder / "references.bib", "\n".join([bibliography(everything), *map(_citation, record.suites)]))
    joined = [section.joined for section in sections]
    origin = "The rivals ran on this machine." if record.is_timed else "The rivals' counts are stored with splitbench."
    opening = [_partial_note(record), f"{tuning_sentence(joined)} {origin}"]
    opening += [f"{one.suite}: {note}" for one in joined for note in one.notes]
    environment = environment_table(load_environment(folder / record.suites[0].key), everything)
    parts = [
        Part("Places", saved_blocks(folder, places)),
        *(part for section in sections for part in _parts(folder, section, record.commands)),
        Part("Sources", [block_of(sources_table(everything))]),
        Part("Environment", [block_of(environment)]),
    ]
    write_page(folder / "report.html", f"{record.label} against the field", opening, parts, "All suites")
    replace_record(folder, before, items)


def build_comparison(folder: Path, by: str | None = None) -> pd.DataFrame:
    """Write the report of the comparison in `folder`, and return the `COLUMNS` for each suite and rival, by work.

    The frame's `attrs` have the `summary` for the screen. That goes by time where it can, unless `by` asks for work.
    """
    record = load_record(folder)
    joined = [load_joined(folder, suite, record) for suite in record.suites]
    everything = pd.concat([one.runs for one in joined], ignore_index=True)
    kinds = ["time", "work"] if all(one.has_times for one in joined) else ["work"]
    by = kinds[0] if basis(everything, by) == "time" else "work"
    sections = [_section(one, kinds) for one in joined]
    _write_report(folder, record, sections, everything)
    frame = _write_scores(folder, sections)
    held = pd.concat([section.costs[by].held for section in sections], ignore_index=True)
    fields = {section.joined.suite.name: section.costs["work"].fields["fine"] for section in sections}
    summary = screen(joined, _places(sections, by), held, by, record.commands)
    result = frame.loc[frame["by"] == "work", COLUMNS].reset_index(drop=True)
    result.attrs |= {
        "folder": str(folder),
        "summary": f"{summary}\n{_partial_note(record)}".rstrip(),
        "places": {name: scores.place_in(field, record.label, "work") for name, field in fields.items()},
        "standing": _standing(sections, by),
        "faults": sum(int(one.own["status"].isin(FAULTS).sum()) for one in joined),
    }
    return result


def report_comparison(folder: Path, by: str | None) -> pd.DataFrame:
    """Report on a comparison that may be partial. Until a suite can be scored, that is the report of its cells."""
    record = load_record(folder)
    if record.suites:
        return build_comparison(folder, by)
    first = folder / find_suite(next(iter(record.pending), "")).key
    if not is_reportable(first):
        raise InputError(f"the comparison in {folder} is partial, and has finished no cell of a suite yet")
    ranking = build_report(first, None, {}, by)
    ranking.attrs["notes"].append(f"{_partial_note(record)} The rivals join a suite once it is finished.")
    return ranking
