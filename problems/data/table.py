"""Delimited text, as editors and spreadsheets save it.

The first and the last lines give the layout, and pandas parses the file. If pandas refuses it, or the result does not
fit that layout, every row is examined, so that the message can name the line.
"""

import contextlib
import re

import numpy as np

from problems.data.cells import is_missing, number, numbers, read_labels
from problems.data.dataset import Dataset, unchecked
from problems.data.dialect import Layout, find_delimiter, find_layout, require_counting
from problems.data.parsing import parse_with_pandas
from problems.data.rows import Row, Rows
from problems.errors import InputError
from problems.types import Vector


def read_table(text: str, name: str, target: str | None = None, decimal: str | None = None) -> Dataset:
    """Return the data set in a table.

    Args:
        text: The file's text.
        name: What messages call the file.
        target: The name or the number (from 1) of the label's column. The default is the last column.
        decimal: The decimal mark, if the user has named it.
    """
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text)
    text = _without_comments(text, declared.end() if declared else 0)
    rows = Rows(text, declared[1] if declared else find_delimiter(text, decimal), name)
    with contextlib.suppress(InputError):  # only the whole file shows which fault comes first, and on which line
        sample = rows.sample()
        if data := parse_with_pandas(rows, sample, find_layout(sample, rows.delimiter, name, target, decimal)):
            return data
    return _examine(rows, find_layout(rows, rows.delimiter, name, target, decimal))


def _without_comments(text: str, start: int) -> str:
    """Empty the lines before `start`, the comments at the top, and the later comments that hold no delimiter.

    A row may begin with a label such as #1.
    """
    if comments := re.compile(r"(\s*#(?!\d+[,;\t|]).*\n)+").match(text, start):
        start = comments.end()
    text = "\n" * text.count("\n", 0, start) + text[start:]
    return re.sub(r"(?m)^#[^,;\t|\n]*$", "", text) if "#" in text else text


def _examine(rows: Rows, layout: Layout) -> Dataset:
    """Read the rows one at a time, and raise an error that names the first faulty cell."""
    features = []
    labels = []
    lines = []
    row_numbers = []
    for row in rows:
        if row.line >= layout.first_line:
            features.append(_features(row, layout, rows.name))
            labels.append(row.cells[layout.label])
            lines.append(row.line)
            row_numbers.append(row.cells[0])
    if layout.is_numbered:
        require_counting(np.array(row_numbers, dtype=float), rows.name)
    title = layout.title(layout.label)
    return unchecked(rows.name, np.array(features), read_labels(labels, lines, layout.decimal, rows.name, title), title)


def _features(row: Row, layout: Layout, name: str) -> Vector:
    cells = [row.cells[j] for j in layout.features]
    if (values := numbers(cells, layout.decimal)) is not None:
        return values
    found = [number(cell, layout.decimal) for cell in cells]
    if None not in found:
        return np.array(found)
    j = layout.features[found.index(None)]
    fault = "a missing value" if is_missing(row.cells[j]) else "not a number"
    raise InputError(
        f"{name}, line {row.line}, {layout.title(j)}: {row.cells[j]!r} is {fault}. Every feature must be a plain "
        "number; correct or delete it, or name this column with `target:` if it is the label"
    )
