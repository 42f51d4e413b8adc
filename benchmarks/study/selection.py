"""`--only`: narrowing a grid."""

from collections.abc import Sequence
from typing import Any

from benchmarks.study.cell import Cell
from benchmarks.study.config import Study
from benchmarks.study.nodes import nearest
from problems.errors import InputError


def _values(cell: Cell) -> dict[str, list[Any]]:
    values: dict[str, list[Any]] = {"seed": [cell.seed]}
    for role, call in (("problem", cell.problem), ("solver", cell.solver)):
        values[role] = [call.code.name, call.code.function, call.label]
        for key, value in call.shown.items():
            values[f"{role}.{key}"] = [value]
            values.setdefault(key, [value])
    return values


def _equal(wanted: str, value: Any) -> bool:
    try:
        return wanted.casefold() == str(value).casefold() or float(wanted) == value
    except ValueError:
        return False


def select(study: Study, only: Sequence[str]) -> list[Cell]:
    """Return the cells that match the terms, each of which is a name or KEY=VALUE.

    Terms with the same key are alternatives. A cell that lacks a key passes it.
    """
    if not only:
        return study.cells
    tables = [_values(cell) for cell in study.cells]
    keys = sorted(set().union(*tables))
    wanted: dict[str, list[str]] = {}
    for term in only:
        key, equals, values = term.partition("=")
        is_pair = bool(equals) and key in keys
        for value in (values if is_pair else term).split(","):
            candidates = [key] if is_pair else [k for k in ("solver", "problem", "data", "instance") if k in keys]
            known = {k: {item for table in tables for item in table.get(k, ())} for k in candidates}
            match = next((k for k in candidates if any(_equal(value, item) for item in known[k])), None)
            if match is None:
                names = keys if equals and not is_pair else sorted({str(i) for k in candidates for i in known[k]})
                raise InputError(f"--only {term}: nothing in the grid matches `{value}`. {nearest(value, names)}")
            wanted.setdefault(match, []).append(value)
    if "solver" in wanted:
        wanted["solver"] += study.added
    cells = [
        cell
        for cell, table in zip(study.cells, tables, strict=True)
        if all(
            key not in table or any(_equal(w, v) for w in values for v in table[key]) for key, values in wanted.items()
        )
    ]
    if not cells:
        raise InputError(f"--only: no cell matches all of {', '.join(only)}")
    return cells
