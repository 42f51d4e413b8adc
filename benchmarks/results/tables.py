"""runs.csv, traces.csv, solutions.csv and environment.json."""

import base64
import contextlib
import csv
import io
import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import FORMAT
from benchmarks.hashing import digest
from benchmarks.measuring.best_known import with_best_known
from benchmarks.measuring.column import METRIC_PREFIX
from benchmarks.measuring.columns import CONTEXT, NAMES, RESULTS, RUN_COLUMNS, TRACE
from benchmarks.measuring.outcome import Outcome
from benchmarks.results.store import check_format, damaged, update_file, write_file
from benchmarks.results.upgrades import upgraded
from problems.errors import InputError

TRACE_DIGITS = 10
OBJECTIVE_DIGITS = 15  # a reader may subtract f* from the objective, which cancels the leading ones
FolderPath = str | os.PathLike[str]
Entry = tuple[dict[str, Any], Outcome]  # the columns that name a cell, and what became of it
UNFINISHED = "unfinished.json"  # it is there from the start of a run until runs.csv is written

_PARAMETERS_THAT_NAME_FILES = ("problem.data", "problem.target", "problem.file")
_TEXT = {*_PARAMETERS_THAT_NAME_FILES, *(name for name, column in RUN_COLUMNS.items() if column.kind == "text")}
# A table is damaged without these. An earlier release may have lacked any other column.
_REQUIRED = {
    *NAMES,
    "status",
    "iterations",
    "work",
    "seconds",
    "instance_id",
    "iteration",
    "index",
    "value",
    "name",
    "file",
}


def _field(value: Any) -> Any:
    """Return a value for a CSV file.

    Text that a spreadsheet would evaluate gets an apostrophe, which loading removes.
    """
    if isinstance(value, str) and re.match(r"'|\s*[=+\-@]|[\t\r]", value):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_field, header))
    writer.writerows(map(_field, row) for row in rows)
    return text.getvalue()


def _traces_text(finished: list[Entry]) -> str:
    metrics = dict.fromkeys(name for _, outcome in finished for name in outcome.trace if name.startswith(METRIC_PREFIX))
    names = [*TRACE, *metrics]
    rows = []
    for columns, outcome in finished:
        missing = [math.nan] * len(outcome.trace.get("iteration", ()))
        traced = [[_rounded(name, value) for value in outcome.trace.get(name, missing)] for name in names]
        rows += [(columns["run"], *values) for values in zip(*traced, strict=True)]
    return csv_text(["run", *names], rows)


def _rounded(name: str, value: float) -> float:
    digits = OBJECTIVE_DIGITS if name == "objective" else TRACE_DIGITS
    return float(f"{value:.{digits}g}") if isinstance(value, float) else value


def _write_images(folder: Path, finished: list[Entry]) -> None:
    """Write images.csv and the images. A file is named by its content, so a shared image is stored once."""
    rows = []
    for columns, outcome in finished:
        for name, content in outcome.images.items():
            rows.append((columns["run"], name, f"{digest(content)}.png", name in outcome.fixed_images))
            if not (path := folder / "images" / rows[-1][2]).is_file():
                write_file(path, base64.b64decode(content))
    with contextlib.suppress(InputError):  # a damaged list is rewritten all the same
        for stale in set(load_images(folder)["file"]) - {file for _, _, file, _ in rows}:
            (folder / "images" / stale).unlink(missing_ok=True)
    if rows or (folder / "images.csv").exists():
        write_file(folder / "images.csv", csv_text(["run", "name", "file", "is_fixed"], rows))


def _with_best_known(finished: list[Entry]) -> list[Entry]:
    by_instance: dict[str, list[Entry]] = {}
    for entry in finished:
        by_instance.setdefault(entry[0]["instance_id"], []).append(entry)
    outcomes: dict[str, Outcome] = {}
    for own in by_instance.values():
        revised = with_best_known([(outcome, columns.get("stop.gap")) for columns, outcome in own])
        outcomes |= {columns["run"]: outcome for (columns, _), outcome in zip(own, revised, strict=True)}
    return [(columns, outcomes[columns["run"]]) for columns, _ in finished]


def write_results(folder: Path, finished: list[Entry]) -> dict[str, Outcome]:
    """Write the CSVs and environment.json, and return the outcomes by their `run`, with the best known f*."""
    finished = _with_best_known(finished)
    rows = [columns | outcome.row for columns, outcome in finished]
    seen = list(dict.fromkeys(key for row in rows for key in row))
    problem, solver, stop, metric = (
        [key for key in seen if key.startswith(p + ".")] for p in ("problem", "solver", "stop", "metric")
    )
    header = [*NAMES, *problem, *solver, *stop, *RESULTS, *metric, *CONTEXT]
    runs = csv_text(header, ([row.get(key) for key in header] for row in rows))
    write_file(folder / "traces.csv", _traces_text(finished))
    _write_images(folder, finished)
    points = [
        (columns["run"], i, value) for columns, outcome in finished for i, value in enumerate(outcome.solution or ())
    ]
    if points or (folder / "solutions.csv").exists():
        write_file(folder / "solutions.csv", csv_text(["run", "index", "value"], points))
    found = list({repr(o.environment): o.environment for _, o in finished if o.environment}.values())
    shared = {key: sorted({row[key] for row in rows if key in row}) for key in ("threads", "jobs")}
    environment = {
        "format": FORMAT,
        **(found[0] if found else {}),
        **{k: max(v, default=None) for k, v in shared.items()},
    }
    write_file(
        folder / "environment.json", json.dumps(environment | {"other_environments": found[1:]}, indent=2) + "\n"
    )
    # After an unfinished run the page may be partial, so it must look older than runs.csv.
    (write_file if (folder / UNFINISHED).exists() else update_file)(folder / "runs.csv", runs)
    (folder / UNFINISHED).unlink(missing_ok=True)
    return {columns["run"]: outcome for columns, outcome in finished}


def remove_results(folder: Path) -> None:
    """Remove the tables that `write_results` wrote in the `folder`. Its finished cells stay, and can be reused."""
    if (folder / "cells").is_dir():
        _write_images(folder, [])
        for name in ("runs.csv", "traces.csv", "solutions.csv", "images.csv", "environment.json"):
            (folder / name).unlink(missing_ok=True)


def _read(folder: FolderPath, name: str, text: set[str], required: Sequence[str]) -> pd.DataFrame:
    path = Path(folder) / name
    if not path.is_file() and (packed := path.with_name(f"{name}.gz")).is_file():
        path = packed
    if not path.is_file() and Path(folder, UNFINISHED).is_file():
        raise InputError(f"the run in {folder} is not complete; `splitbench report` shows its finished cells")
    if not path.is_file():
        raise InputError(f"there is no {path}; give the folder that `splitbench run` wrote")
    load_environment(folder)
    try:
        frame = pd.read_csv(
            path,
            dtype=dict.fromkeys(text, str),
            keep_default_na=False,
            na_values=[""],
            low_memory=False,
        )
    except (ValueError, EOFError, OSError) as error:
        raise damaged(path, error) from None
    if absent := [column for column in required if column not in _REQUIRED and column not in frame]:
        frame = frame.reindex(columns=[*frame, *absent])
    if missing := [column for column in required if column not in frame]:
        raise InputError(f"{path} lacks the columns {', '.join(missing[:5])}; run its config again to rewrite it")
    return frame


def load_runs(folder: FolderPath) -> pd.DataFrame:
    """Return a run's runs.csv, with a row for each cell, and with text as it was typed.

    Args:
        folder: The folder that `run` wrote.
    """
    runs = _read(folder, "runs.csv", _TEXT, list(RUN_COLUMNS))
    for column in runs.columns:
        if column in _TEXT:
            runs[column] = runs[column].astype(object).fillna("").astype(str).str.removeprefix("'")
        elif not pd.api.types.is_numeric_dtype(runs[column]):
            runs[column] = runs[column].map(lambda value: value.removeprefix("'") if isinstance(value, str) else value)
    return upgraded(runs)


def load_traces(folder: FolderPath) -> pd.DataFrame:
    """Return a run's traces.csv, with a row for each recorded iterate. Its column `run` refers to runs.csv.

    Args:
        folder: The folder that `run` wrote.
    """
    return _read(folder, "traces.csv", {"run"}, ("run", *TRACE)).astype(dict.fromkeys(TRACE[1:], float))


def load_solutions(folder: FolderPath) -> pd.DataFrame:
    """Return a run's solutions.csv, with the columns `run`, `index` and `value`.

    It is empty unless the config has `keep_solutions: true`.

    Args:
        folder: The folder that `run` wrote.
    """
    if not Path(folder, "runs.csv").is_file():
        raise InputError(f"there is no runs.csv in {folder}; give the folder that `splitbench run` wrote")
    if not Path(folder, "solutions.csv").is_file():
        return pd.DataFrame(columns=["run", "index", "value"])
    return _read(folder, "solutions.csv", {"run"}, ("run", "index", "value"))


def load_environment(folder: FolderPath) -> dict[str, Any]:
    """Return environment.json, or an empty dict if it is absent, since a report needs only the CSVs."""
    path = Path(folder, "environment.json")
    try:
        environment: dict[str, Any] = json.loads(path.read_bytes())
        version = environment["format"]
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError) as error:
        raise damaged(path, error) from None
    check_format(version, path)
    return environment


def load_images(folder: FolderPath) -> pd.DataFrame:
    """Return images.csv, with the columns `run`, `name`, the `file` in images/, and `is_fixed`.

    That tells whether the image was the same at the start. Where it was not recorded, it is taken to be so.
    """
    columns = ["run", "name", "file"]
    if not Path(folder, "images.csv").is_file():
        return pd.DataFrame(columns=[*columns, "is_fixed"])
    images = _read(folder, "images.csv", set(columns), columns)
    images["is_fixed"] = images["is_fixed"].eq(True) if "is_fixed" in images else True
    return images[images["file"].str.fullmatch(r"[0-9a-f]+\.png")].assign(name=images["name"].str.removeprefix("'"))
