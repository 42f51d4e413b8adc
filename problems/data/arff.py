"""The ARFF files that the `openml` package cannot read, as CSV, or in the LIBSVM format where they are sparse."""

import csv
import io
import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from problems.errors import InputError

LARGEST_BYTE = 255  # the openml package stores a column of whole numbers up to this as integers
_QUOTED = r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\""""
_ATTRIBUTE = re.compile(rf"(?im)^\s*@attribute\s+({_QUOTED}|[^\s{{]+)\s*(.*?)\s*$")
_VALUE = re.compile(rf"\s*((?:{_QUOTED}|[^,])*?)\s*(?:,|$)")


class Attribute(NamedTuple):
    name: str
    kind: str  # as declared: numeric, real, integer, string, date, or {its, values}

    @property
    def is_numeric(self) -> bool:
        return self.kind.casefold() in ("numeric", "real", "integer")


def _unquoted(value: str) -> str:
    return re.sub(r"\\(.)", r"\1", value[1:-1]) if value[:1] in ("'", '"') else value


def _split(line: str) -> list[str]:
    if "'" not in line and '"' not in line:
        return line.split(",")
    return _VALUE.findall(line)[:-1]


def _column(attribute: Attribute, cells: tuple[str, ...]) -> list[str]:
    """Return a column's cells as pandas would write the openml package's frame.

    The exact text matters, because a data set is known by its hash.
    """
    if attribute.is_numeric:
        try:
            values = list(map(float, cells))
        except ValueError:
            pass  # a missing value, which the reader of tables reports
        else:
            array = np.array(values)
            is_whole = attribute.kind.casefold() == "integer" or (array.min() >= 0 and array.max() <= LARGEST_BYTE)
            return [str(int(v)) for v in values] if is_whole and not (array % 1).any() else list(map(repr, values))
    words = [_unquoted(cell.strip()) for cell in cells]
    is_truth = {word.casefold() for word in words} == {"true", "false"}
    return ["" if word == "?" else word.capitalize() if is_truth else word for word in words]


def _dense(attributes: list[Attribute], lines: list[str], order: list[int]) -> str:
    rows = list(map(_split, lines))
    for number, row in enumerate(rows, 1):
        if len(row) != len(attributes):
            raise InputError(f"data row {number} of the ARFF file has {len(row)} values, not {len(attributes)}")
    columns = list(zip(*rows, strict=True))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(attributes[j].name for j in order)
    writer.writerows(zip(*(_column(attributes[j], columns[j]) for j in order), strict=True))
    return text.getvalue()


def _sparse(attributes: list[Attribute], lines: list[str], order: list[int]) -> str:
    """Return the rows in the LIBSVM format. A value that is left out is 0, or a nominal attribute's first value."""
    *features, label = order
    places = {str(j): place for place, j in enumerate(features, 1)}
    defaults = {
        str(j): _split(attributes[j].kind[1:-1])[0].strip() for j in order if attributes[j].kind.startswith("{")
    }
    always = {str(label): "0"} | {str(j): "0" for j in features[-1:]} | defaults  # the last one gives the width
    result = []
    for number, line in enumerate(lines, 1):
        pairs = [pair.split(None, 1) for pair in _split(line.strip("{}")) if pair.strip()]
        if not line.startswith("{") or any(len(pair) != 2 for pair in pairs):
            raise InputError(f"data row {number} of the ARFF file is not of the form {{index value, …}}")
        values = {index: _unquoted(value.strip()) for index, value in [*always.items(), *pairs]}
        entries = [f"{places[index]}:{value}" for index, value in values.items() if index in places]
        result.append(" ".join([re.sub(r"[\s#,;:]", "_", values[str(label)]), *entries]))
    return "\n".join(result) + "\n"


def arff_as_text(text: str, target: str | None, ignored: Collection[str]) -> str:
    """Return the data without the `ignored` attributes. The label is `target`, or else the last attribute."""
    header, *body = re.split(r"(?im)^\s*@data\b.*", text, maxsplit=1)
    attributes = [Attribute(_unquoted(name), kind) for name, kind in _ATTRIBUTE.findall(header)]
    lines = [line for line in map(str.strip, "".join(body).split("\n")) if line and not line.startswith("%")]
    kept = [j for j, attribute in enumerate(attributes) if attribute.name not in ignored]
    if not kept or not lines:
        raise InputError("the file is not ARFF, or holds no data")
    label = next((j for j in kept if attributes[j].name == target), None) if target else kept[-1]
    if label is None:
        raise InputError(f"its label {target!r} is not one of its columns")
    order = [*(j for j in kept if j != label), label]
    return (_sparse if lines[0].startswith("{") else _dense)(attributes, lines, order)
