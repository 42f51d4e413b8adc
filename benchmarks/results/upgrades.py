"""Opens what earlier releases stored: the columns, the record and the state that their folders lack.

Only here is a stored message read for facts, or a file known by its first bytes.
"""

import base64
import contextlib
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

import problems
import solvers
from benchmarks.hashing import digest, sha256
from benchmarks.measuring.status import Status
from benchmarks.results import names
from benchmarks.results.names import Purpose

_SMALL_CHANGE = "the relative change is small, which proves nothing; see `residual`"
_SCIPY_STEP_CAP = "maximum number of function evaluations|Iteration limit"  # the words of trust-constr and SLSQP
_NO_STEP = r"does not seem to suit it: `\w+` is \w+ here, since ([^;,]+)"
_SWEPT_BY_THE_ADAPTIVE_PAPER = r" (t|growth)=\S+"
UNKNOWN = "?"  # in place of the hash of a file that an earlier release wrote and did not record
OPENING_BYTES = 1000
_JSON = rb'\{\s*"format": \d'
_SCALES = rb"(smoke|default|paper)\n$"
_UNDER_WAY = "unfinished.txt"
_OPENINGS = {
    Purpose.TABLES: {
        **dict.fromkeys((names.RUNS, names.TRACES, names.SOLUTIONS, names.IMAGES), rb"run,"),
        names.ENVIRONMENT: _JSON,
    },
    Purpose.SETTINGS: {
        names.PRESENTATION: rb'\{\s*"(figures|tables)"',
        names.PUBLISHED: rb'\{\s*"claims"',
        names.COMPARISON: _JSON,
        names.SCALE: _SCALES,
    },
    Purpose.AS_RUN: {names.MANIFEST: _JSON},
    Purpose.STATE: {
        names.UNFINISHED: _JSON,
        _UNDER_WAY: rb"The reproduction is still going",
        "unfinished_rerun.txt": rb"Every cell here",
    },
    Purpose.REPORT: {names.PAGE: rb"(?s)<!doctype html>.*splitbench</title>", names.README: rb"# Reproduction\n\n"},
    Purpose.VERDICTS: {
        names.CLAIMS: rb"paper,claim,verdict,",
        names.SCORES: rb"suite,version,by,",
        names.REPLICATION: rb"study,run,instance,",
    },
}


def _opens_with(path: Path, pattern: bytes) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return bool(re.match(pattern, file.read(OPENING_BYTES)))
    return False


def _json(path: Path) -> dict[str, Any]:
    with contextlib.suppress(OSError, ValueError, TypeError):
        return dict(json.loads(path.read_bytes()))
    return {}


def _was_filled(folder: Path) -> bool:
    """Tell whether a command has filled the `folder`, so that a file which opens as ours do is one of them."""
    if _opens_with(folder / names.SCALE, _SCALES):
        return (folder / _UNDER_WAY).is_file() or any(_opens_with(path, _JSON) for path in folder.glob("*/*.json"))
    return any(
        _opens_with(folder / name, _JSON)
        for name in (names.ENVIRONMENT, names.COMPARISON, names.UNFINISHED, f"{names.TUNING}/{names.UNFINISHED}")
    )


def earlier_files(folder: Path) -> Iterator[tuple[str, str, str]]:
    """Yield the name, the purpose and the hash of each file that we wrote in a `folder` without today's record.

    A later entry for a name replaces an earlier one. A table or a figure that no release recorded stays the user's.
    """
    for path in folder.glob(f"{names.CELLS}/*.json"):
        if "row" in (cell := _json(path)) and "format" in cell:
            is_private = any(map(cell.get, ("images", "solution", "helpers"))) or dict(cell["row"]).get("traceback")
            yield (
                f"{names.CELLS}/{path.name}",
                f"{Purpose.CELL} {UNKNOWN}" if is_private else Purpose.CELL,
                sha256(path.read_bytes()),
            )
    if not _was_filled(folder):
        return
    for purpose, openings in _OPENINGS.items():
        yield from ((name, purpose, UNKNOWN) for name, start in openings.items() if _opens_with(folder / name, start))
    if _opens_with(
        folder / names.BIBLIOGRAPHY, rb"@misc\{splitbench,"
    ):  # a paper may rest on it, so it counts as edited
        yield names.BIBLIOGRAPHY, Purpose.REPORT, ""
    for path in folder.glob("images/*.png"):
        if path.stem == digest(base64.b64encode(content := path.read_bytes()).decode()):
            yield f"images/{path.name}", Purpose.TABLES, sha256(content)
    if _opens_with(record := folder / ".written.json", rb'\{\n"tables/'):
        yield from ((name, Purpose.REPORT, str(known)) for name, known in _json(record).items())
        yield record.name, Purpose.STATE, sha256(record.read_bytes())
    for name, known in dict(_json(folder / names.MANIFEST).get("files", {})).items():
        yield f"{names.COPIES}/{name}", Purpose.AS_RUN, str(known)


def earlier_steps(folder: Path) -> dict[str, Any]:
    """Return what a comparison or a reproduction of an earlier release had left to do."""
    steps = {"suites": _json(folder / names.COMPARISON).get("pending"), "experiments": (folder / _UNDER_WAY).is_file()}
    return {key: value for key, value in steps.items() if value}


def upgraded_comparison(content: dict[str, Any]) -> dict[str, Any]:
    """Return what comparison.json holds today. At 394218e it had one `label`, and a list of the suites."""
    if "label" not in content:
        return content
    suites = {key: {"changed": content["unlike_stored"].get(key, [])} for key in content["suites"]}
    return content | {"labels": [content["label"]], "suites": suites}


def _flag(stored: pd.Series, inferred: pd.Series) -> pd.Series:
    """Return the stored flags, with the inferred ones where none is stored."""
    return stored.eq(True).where(stored.notna(), inferred).astype(bool)


def upgraded(runs: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with a value in each column that reports rely on."""
    is_stopped = runs["status"] == Status.STOPPED
    is_adaptive = runs["report"].str.startswith("adaptive_")
    groups = runs["label"].mask(is_adaptive, runs["label"].str.replace(_SWEPT_BY_THE_ADAPTIVE_PAPER, "", regex=True))
    return runs.assign(
        stopped_on_change=_flag(runs["stopped_on_change"], is_stopped & (runs["message"] == _SMALL_CHANGE)),
        stopped_at_cap=_flag(runs["stopped_at_cap"], is_stopped & runs["message"].str.contains(_SCIPY_STEP_CAP)),
        unsuited=runs["unsuited"].mask(runs["unsuited"] == "", runs["message"].str.extract(_NO_STEP)[0].fillna("")),
        at_rounding=runs["at_rounding"].eq(True),
        replayed=runs["replayed"].eq(True),
        problem_is_plugin=_flag(runs["problem_is_plugin"], ~runs["problem"].isin(list(problems.MODULES))),
        solver_is_plugin=_flag(runs["solver_is_plugin"], ~runs["solver"].isin(list(solvers.MODULES))),
        group=runs["group"].mask(runs["group"] == "", groups),
        optimum_kind=runs["optimum_kind"].mask((runs["optimum_kind"] == "") & runs["optimum"].notna(), "certified"),
        tuned=runs["tuned"].fillna(0).astype(int),
    )
