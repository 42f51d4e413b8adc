"""runs.csv, traces.csv, solutions.csv and environment.json."""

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
from benchmarks.cell import Cell, Outcome
from benchmarks.meter import COUNTS
from benchmarks.store import check_format, write_file
from problems.errors import InputError

Folder = str | os.PathLike[str]

_NAMES = ("run", "problem", "solver", "seed", "instance", "label")
_RESULTS = (
    "status", "message", "iterations", *COUNTS, "line_search_evals", "work", "seconds", "cpu_seconds", "setup_seconds",
    "seconds_min", "seconds_max", "peak_memory_mb", "objective", "gap", "feasibility", "residual", "certificate",
    "distance", "optimum", "optimum_gap",
)  # fmt: skip
_CONTEXT = ("study", "report", "instance_id", "data_origin", "data_sha256", "repeats", "threads", "jobs", "machine")
_TEXT = {*_NAMES, *_CONTEXT, "status", "message", "problem.data", "problem.target"} - {
    "seed",
    "repeats",
    "threads",
    "jobs",
}
TRACE = (
    "iteration", "seconds", "operator_evals", "value_evals", "linear_ops", "work", "objective", "gap", "feasibility",
    "residual", "certificate", "step", "distance",
)  # fmt: skip


def _field(value: Any) -> Any:
    """Text that a spreadsheet would evaluate gets an apostrophe in front, which `load_runs` removes."""
    if isinstance(value, str) and re.match(r"'|\s*[=+\-@]|[\t\r]", value):
        return "'" + value
    return "" if isinstance(value, float) and math.isnan(value) else value


def csv_text(header: Sequence[str], rows: Iterable[Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_field, header))
    writer.writerows(map(_field, row) for row in rows)
    return text.getvalue()


def write_results(folder: Path, finished: list[tuple[Cell, Outcome]], study: str, report: str) -> None:
    """runs.csv is written last, and only if it differs, so that its age tells whether a report is out of date."""
    rows = [cell.columns() | outcome.row | {"study": study, "report": report} for cell, outcome in finished]
    seen = list(dict.fromkeys(key for row in rows for key in row))
    problem, solver, stop, metric = (
        [key for key in seen if key.startswith(p + ".")] for p in ("problem", "solver", "stop", "metric")
    )
    header = [*_NAMES, *problem, *solver, *stop, *_RESULTS, *metric, *_CONTEXT]
    runs = csv_text(header, ([row.get(key) for key in header] for row in rows))
    traces = (
        [
            cell.run,
            *(
                float(f"{value:.{15 if name == 'objective' else 10}g}") if isinstance(value, float) else value
                for name, value in zip(TRACE, values, strict=True)
            ),
        ]
        for cell, outcome in finished
        for values in zip(*(outcome.trace.get(name, ()) for name in TRACE), strict=True)
    )
    write_file(folder / "traces.csv", csv_text(["run", *TRACE], traces))
    points = [(cell.run, i, value) for cell, outcome in finished for i, value in enumerate(outcome.solution or ())]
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
    path = folder / "runs.csv"
    if not path.is_file() or path.read_bytes() != runs.encode(errors="backslashreplace"):
        write_file(path, runs)


def _read(folder: Folder, name: str, text: set[str], required: Sequence[str]) -> pd.DataFrame:
    path = Path(folder) / name
    if not path.is_file():
        raise InputError(f"there is no {path}; give the folder that `splitbench run` wrote")
    load_environment(folder)
    try:
        frame = pd.read_csv(
            path, dtype=dict.fromkeys(text, str), keep_default_na=False, na_values=[""],
            low_memory=False,
        )  # fmt: skip
    except ValueError as error:
        raise InputError(f"{path} is damaged ({error}); run its config again to rewrite it") from None
    if missing := [column for column in required if column not in frame]:
        raise InputError(f"{path} lacks the columns {', '.join(missing[:5])}; run its config again to rewrite it")
    return frame


def load_runs(folder: Folder) -> pd.DataFrame:
    """runs.csv, with text as it was typed."""
    runs = _read(folder, "runs.csv", _TEXT, (*_NAMES, *_RESULTS, *_CONTEXT))
    for column in runs.columns:
        if column in _TEXT:
            runs[column] = runs[column].fillna("").astype(str).str.removeprefix("'")
        elif not pd.api.types.is_numeric_dtype(runs[column]):
            runs[column] = runs[column].map(lambda value: value.removeprefix("'") if isinstance(value, str) else value)
    return runs


def load_traces(folder: Folder) -> pd.DataFrame:
    """traces.csv."""
    return _read(folder, "traces.csv", {"run"}, ("run", *TRACE)).astype(dict.fromkeys(TRACE[1:], float))


def load_solutions(folder: Folder) -> pd.DataFrame:
    if not Path(folder, "solutions.csv").is_file():
        return pd.DataFrame(columns=["run", "index", "value"])
    return _read(folder, "solutions.csv", {"run"}, ("run", "index", "value"))


def load_environment(folder: Folder) -> dict[str, Any]:
    """Empty if the file is absent, since a report needs only the CSVs."""
    path = Path(folder, "environment.json")
    try:
        environment: dict[str, Any] = json.loads(path.read_bytes())
        version = environment["format"]
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}); run its config again to rewrite it") from None
    check_format(version, path)
    return environment
