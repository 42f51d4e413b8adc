"""`figures:` and `tables:`: what a report draws besides its usual items. They take no part in any cell's identity."""

import re
from collections.abc import Collection
from dataclasses import dataclass, fields
from typing import Annotated, Any, Literal, TypeVar

from pydantic import Field

from benchmarks.measuring.columns import NUMERIC, TRACE
from benchmarks.study.nodes import Node, match_name, nearest
from benchmarks.study.parameters import Parameter
from problems.errors import InputError

NARROWEST = 1.5  # inches
WIDEST = 40
LARGEST_LIMIT = 1e300  # of an axis; Matplotlib overflows near the largest double
_INCHES = {"in": 1.0, "cm": 1 / 2.54, "mm": 1 / 25.4, "pt": 1 / 72.27}
_WIDTHS = {"column": 3.5, "page": 7.0}
_TRACE_WORDS = {"iterations": "iteration", "time": "seconds"}
_TABLE_WORDS = {"time": "total_seconds", "iteration": "iterations"}
Limits = Annotated[tuple[float, ...], Field(min_length=2, max_length=2)] | None


@dataclass(frozen=True)
class Shown:
    name: str = ""
    title: str = ""
    solvers: tuple[str, ...] = ()
    instances: tuple[str, ...] = ()


@dataclass(frozen=True)
class FigureSpec(Shown):
    x: str = "work"
    y: str = "residual"
    scale: Literal["linear", "semilogx", "semilogy", "loglog"] | None = None
    spread: Literal["range", "quartiles", "none"] = "range"
    best: bool = False
    width: float | None = None  # in inches
    panels_per_row: Annotated[int, Field(ge=1, le=12)] | None = None
    xlabel: str = ""
    ylabel: str = ""
    xlim: Limits = None
    ylim: Limits = None


@dataclass(frozen=True)
class TableSpec(Shown):
    columns: tuple[str, ...] = ("iterations", "work", "total_seconds")
    solvers_as: Literal["rows", "columns"] = "rows"
    spread: Literal["std", "range", "none"] = "std"
    bold: bool = True
    digits: Annotated[int, Field(ge=1, le=15)] = 3
    higher: tuple[str, ...] = ()
    lower: tuple[str, ...] = ()
    notes: bool = True


@dataclass(frozen=True)
class Presentation:
    figures: tuple[FigureSpec, ...] = ()
    tables: tuple[TableSpec, ...] = ()


Spec = TypeVar("Spec", FigureSpec, TableSpec)


def _column(word: str, known: Collection[str], synonyms: dict[str, str]) -> str:
    name = word if word.startswith("metric.") else match_name(synonyms.get(word, word), known)
    if name is None:
        raise InputError(f"there is no column `{word}`. {nearest(word, [*known, 'metric.NAME'])}")
    return name


def _width(node: Node) -> float:
    text = str(node.value).strip().casefold()
    found = re.fullmatch(r"(\d+\.?\d*)\s*(in|cm|mm|pt)?", text)
    inches = float(found[1]) * _INCHES[found[2] or "in"] if found else _WIDTHS.get(text, 0.0)
    if not NARROWEST <= inches <= WIDEST:
        raise InputError(
            f"write `column`, `page`, or a length from {NARROWEST} in to {WIDEST} in, such as 8.5 cm or 252 pt"
        )
    return inches


def _value(key: str, node: Node, parameter: Parameter) -> Any:
    if key == "width":
        return _width(node)
    if isinstance(parameter.default, tuple):
        words = tuple(Parameter(str).convert(item) for item in node.as_list())
        if key in ("solvers", "instances"):
            return words
        return tuple(
            dict.fromkeys(_column(word, (*NUMERIC, "total_seconds", "solved"), _TABLE_WORDS) for word in words)
        )
    value = parameter.convert(node)
    if key == "name" and not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,59}", value):
        raise InputError(f"{value!r} becomes a file's name, so write up to 60 ASCII letters, digits, - and _")
    if key in ("xlim", "ylim") and value and not -LARGEST_LIMIT < value[0] < value[1] < LARGEST_LIMIT:
        raise InputError("write two finite numbers, the smaller first")
    return _column(value, TRACE, _TRACE_WORDS) if key in ("x", "y") else value


def read_spec(kind: type[Spec], node: Node) -> Spec:
    parameters = {field.name: Parameter(field.type, field.default) for field in fields(kind)}
    values = {}
    for key, item in node.fields(parameters, "{name: gap, x: work, y: gap}").items():
        with item.locate_errors():
            values[key] = _value(key, item, parameters[key])
    return kind(**values)


def _read_all(kind: type[Spec], node: Node | None, solvers: Collection[str] | None) -> tuple[Spec, ...]:
    specs: dict[str, Spec] = {}
    for item in node.as_list() if node and node.value else ():
        spec = read_spec(kind, item)
        if not spec.name or spec.name.casefold() in specs:
            raise item.error("each needs a `name:` of its own, which its files get")
        for name in spec.solvers if solvers is not None else ():
            if name not in (solvers or ()):
                raise item.error(f"there is no solver `{name}`. {nearest(name, solvers or ())}")
        specs[spec.name.casefold()] = spec
    return tuple(specs.values())


def read_presentation(keys: dict[str, Node], solvers: Collection[str] | None = None) -> Presentation:
    """Read `figures:` and `tables:`. `solvers` are the names that they may ask for, if those are known."""
    return Presentation(
        _read_all(FigureSpec, keys.get("figures"), solvers), _read_all(TableSpec, keys.get("tables"), solvers)
    )


def as_config(presentation: Presentation) -> dict[str, Any]:
    """Return the presentation as a config's keys, without those that have their defaults."""
    return {
        key: [
            {name: value for name, value in vars(spec).items() if value != getattr(type(spec), name)} for spec in specs
        ]
        for key, specs in vars(presentation).items()
    }
