"""A run that is still going or was interrupted. Its list of cells lets a report find those that have finished."""

import json
import re
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks import FORMAT
from benchmarks.hashing import digest
from benchmarks.measuring.outcome import Outcome
from benchmarks.results import store
from benchmarks.results.store import TUNING
from benchmarks.results.tables import UNFINISHED, Entry
from benchmarks.study.cell import Cell
from problems.errors import InputError


class SoFar(NamedTuple):
    """The `finished` cells of a grid of `total` cells, which may be that of the tuning trials."""

    finished: list[Entry]
    total: int
    is_tuning: bool


def _mark(path: Path) -> str:
    return digest(path.read_bytes()) if path.is_file() else ""


def begin(folder: Path, cells: list[Cell], context: dict[str, str], known: dict[str, Outcome]) -> None:
    """List the `cells` of the run that starts in the `folder`, with the columns of their `context`.

    A cell whose outcome is not `known` yet may have a file from an earlier run. That is marked, so that it is not
    taken for a result of this run.
    """
    listed = [
        {
            "key": cell.key,
            "columns": cell.columns() | context,
            "outdated": "" if cell.run in known else _mark(store.cell_path(folder, cell.key)),
        }
        for cell in cells
        if not cell.skipped  # or else a solver that has yet to run would seem to fit no problem
    ]
    store.write_file(folder / UNFINISHED, json.dumps({"format": FORMAT, "cells": listed}, default=str))


def is_unfinished(folder: Path) -> bool:
    return (folder / UNFINISHED).is_file() or (folder / TUNING / UNFINISHED).is_file()


def _outcome(folder: Path, listed: dict[str, Any]) -> Outcome | None:
    if not re.fullmatch(r"[0-9a-f]+", listed["key"]):
        raise ValueError(f"{listed['key']!r} is no key")
    path = store.cell_path(folder, listed["key"])
    return None if listed["outdated"] and listed["outdated"] == _mark(path) else store.stored(path)


def so_far(folder: Path) -> SoFar | None:
    """Return what the run in the `folder` has finished, or None if it is complete. This runs none of its code."""
    for place in (folder / TUNING, folder):
        path = place / UNFINISHED
        try:
            content = json.loads(path.read_bytes())
            store.check_format(content["format"], path)
            cells = content["cells"]
            finished = [(dict(one["columns"]), outcome) for one in cells if (outcome := _outcome(place, one))]
        except (FileNotFoundError, NotADirectoryError):
            continue
        except InputError:
            raise
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise store.damaged(path, error) from None
        return SoFar(finished, len(cells), place != folder)
    return None
