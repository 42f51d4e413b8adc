"""A comparison's answer as text that fits one screen of 100 columns."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from benchmarks.analysis import robustness, scores
from benchmarks.analysis.scores import Scored
from benchmarks.suites import tables
from benchmarks.suites.joined import SuiteRuns

WIDTH = 100
MOST_PROBES = 6  # the page has the rest, and the rest of the failures
MOST_FAILURES = 2
CAUSE_LINES = 2


def _aligned(rows: Sequence[Sequence[str]], gap: str = "  ") -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [gap.join(map(str.ljust, row, widths)).rstrip() for row in rows]


def _side_by_side(header: list[str], rows: list[list[str]]) -> list[str]:
    """Return the `rows` in two columns, if they fit."""
    half = math.ceil(len(rows) / 2)
    left, right = (_aligned([header, *part], " ") for part in (rows[:half], rows[half:]))
    lines = _aligned(list(zip(left, [*right, ""], strict=False)), " | ")
    return lines if max(map(len, lines)) <= WIDTH else _aligned([header, *rows])


def _rivals(contests: pd.DataFrame, by: str, is_pooled: bool) -> Iterator[str]:
    rivals = scores.against_rivals(contests)
    scope = "in all suites" if is_pooled else "on the instances"
    yield f"Wins-ties-losses {scope}, and your {by} over the rival's where both solved [95% interval]:"
    rows = [
        [row["rival"], "{wins}-{ties}-{losses}".format(**row), tables.ratio_text(row)]
        for row in rivals.to_dict("records")
        if row["undecided"] < row["instances"]
    ]
    yield from _side_by_side(["Rival", "W-T-L", "Ratio"], rows) if rows else ()
    if undecided := rivals["undecided"].sum():
        yield f"{undecided} of {len(contests)} contests are undecided: a cost is unknown, or a limit cut a run short."


def _probes(parts: Sequence[SuiteRuns]) -> Iterator[str]:
    label = parts[0].label
    rows = tables.own_probe_rows(robustness.effects(pd.concat([one.probes for one in parts], ignore_index=True)), label)
    yield from _aligned([["Solved to the medium accuracy", label, "The median rival"], *rows[:MOST_PROBES]])
    if len(rows) > MOST_PROBES:
        yield f"The page has {len(rows) - MOST_PROBES} more changes of parameters, which do less harm."


def _failures(parts: Sequence[SuiteRuns], commands: Mapping[str, str]) -> Iterator[str]:
    failed = tables.failures(pd.concat([one.own for one in parts], ignore_index=True), commands)
    if failed.empty:
        return
    counts = ", ".join(f"{count} {status}" for status, count in failed["status"].value_counts().items())
    yield f"Not solved: {counts}. The page has a command that repeats each."
    for row in failed.drop_duplicates("status").head(MOST_FAILURES).itertuples():
        yield textwrap.fill(f"{row.instance}: {row.message}", WIDTH, max_lines=CAUSE_LINES, placeholder=" …")
        yield f"  {row.command}"


def tuning_sentence(parts: Sequence[SuiteRuns]) -> str:
    settings = scores.settings_tried(pd.concat([one.runs for one in parts]))
    own = settings.pop(parts[0].label)
    yours = f"the best of {own} settings" if own > 1 else "one setting"
    return f"{parts[0].label} had {yours}, and each rival the best of up to {settings.max()}."


def screen(suites: Sequence[tuple[SuiteRuns, Scored]], commands: Mapping[str, str]) -> str:
    parts = [one for one, _ in suites]
    by = suites[0][1].by
    places = tables.places_table(suites)
    contests = pd.concat([scored.contests for _, scored in suites], ignore_index=True)
    cautions = [f"{one.suite.name}: {note}" for one in parts for note in one.notes]
    paragraphs = [
        [
            textwrap.fill(tuning_sentence(parts), WIDTH),
            f"A place goes by the instances solved, and then by {by}. = marks a shared one.",
            *_aligned([[name for _, name in places.headings], *places.rows]),
        ],
        list(_rivals(contests, by, len(parts) > 1)),
        list(_probes(parts)),
        [*_failures(parts, commands), *(textwrap.fill(note, WIDTH) for note in cautions)],
    ]
    return "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
