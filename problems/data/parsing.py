"""A table parsed by pandas, and the checks that it fits the layout of its first and last lines."""

import re
import tempfile
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from problems.data.cells import is_plain, looks_numeric, numbers, read_labels
from problems.data.dataset import Dataset, unchecked
from problems.data.dialect import Layout, require_counting
from problems.data.rows import EDGE_LINES, Row, Rows, line_start
from problems.types import Matrix

PIECE_SIZE = 2**20  # how many characters are written at once, so that the text is never copied whole
_ROUNDS_CORRECTLY = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_PRECISION = {} if _ROUNDS_CORRECTLY else {"float_precision": "round_trip"}


def parse_with_pandas(rows: Rows, sample: list[Row], layout: Layout) -> Dataset | None:
    """Return the data set, or None if pandas refuses the file or the `sample` may have given a wrong layout."""
    start = line_start(rows.text, layout.first_line - 1)
    if _could_change(layout, rows, start):
        return None
    data_rows = [row.cells for row in sample if row.line >= layout.first_line]
    has_words = numbers([cells[layout.label] for cells in data_rows], layout.decimal) is None
    numeric = layout.features if has_words else [*layout.features, layout.label]
    # pandas would skip a mark of thousands wherever it stood in a number, so such columns are read as text.
    as_text = [j for j in numeric if not all(is_plain(cells[j], layout.decimal) for cells in data_rows)]
    if as_text and layout.is_decimal_assumed:
        return None

    frame = _frame(rows, start, layout, [*as_text, layout.label] if has_words else as_text)
    if frame is None or not _fits(frame, layout, rows.name):
        return None
    features = _values(frame[layout.features], as_text, layout.decimal)
    if has_words:
        labels = _words(frame[layout.label], layout, rows.name)
    else:
        labels = _values(frame[[layout.label]], as_text, layout.decimal)
    if features is None or labels is None:
        return None
    return unchecked(rows.name, features, labels.ravel(), layout.title(layout.label))


def _could_change(layout: Layout, rows: Rows, start: int) -> bool:
    """Return whether the layout may be wrong in a way that parsing from `start` would not show."""
    starts_in_quotes = rows.text.count('"', 0, start) % 2 == 1
    if starts_in_quotes or layout.first_line > EDGE_LINES:
        return True
    if layout.is_decimal_assumed and rows.delimiter == ";" and rows.text.find(".", start) >= 0:
        return True
    # A line such as 0,1,2,3 is a header only if no row has its last cell as a label.
    last_cell = re.compile(rf'(?m){re.escape(layout.header[-1])}[ \t"{re.escape(rows.delimiter)}]*$')
    return layout.header[0].isdecimal() and last_cell.search(rows.text, start) is not None


def _frame(rows: Rows, start: int, layout: Layout, as_text: list[int]) -> pd.DataFrame | None:
    """Return the lines from `start` on as pandas parses them, or None if it refuses them."""
    try:
        # pandas uses several cores only on a file. Its warning of mixed types is what `_values` checks.
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
            path = Path(folder, "table.csv")
            _write(rows, start, path, keep_minus=layout.label in as_text)
            frame: pd.DataFrame = pd.read_csv(
                path,
                engine="c",
                sep=rows.delimiter,
                decimal=layout.decimal,
                header=None,
                skipinitialspace=True,
                na_filter=False,
                dtype=dict.fromkeys(as_text, object),
                **_PRECISION,
            )
    except (ValueError, OverflowError, OSError):
        return None
    return frame


def _write(rows: Rows, start: int, path: Path, keep_minus: bool) -> None:
    """Write the lines from `start` on, without the empty rows at the end and with the minus sign that pandas knows."""
    with path.open("wb") as file:
        for position in range(start, len(rows.text), PIECE_SIZE):
            piece = rows.text[position : position + PIECE_SIZE]
            if position + PIECE_SIZE >= len(rows.text):
                piece = piece.rstrip(f" \t\n{rows.delimiter}")
            file.write((piece if keep_minus else piece.replace("−", "-")).encode())


def _fits(frame: pd.DataFrame, layout: Layout, name: str) -> bool:
    """Return whether the frame has the layout's columns, and nothing in any other."""
    if frame.shape[1] < len(layout.header):
        return False
    used = [*layout.features, layout.label]
    if layout.is_numbered:
        if frame[0].dtype.kind != "i":
            return False
        require_counting(frame[0].to_numpy(), name)
        used.append(0)
    return bool((frame.drop(columns=used) == "").all(axis=None))


def _values(frame: pd.DataFrame, as_text: list[int], decimal: str) -> Matrix | None:
    """Return the frame as a matrix, or None unless every cell is a finite number."""
    values = np.empty(frame.shape)
    for position, (j, cells) in enumerate(frame.items()):
        if cells.dtype.kind in "if":
            values[:, position] = cells.to_numpy()
        elif j in as_text and (column := numbers(cells.tolist(), decimal)) is not None:
            values[:, position] = column
        else:
            return None
    return values if np.isfinite(values).all() else None


def _words(column: pd.Series, layout: Layout, name: str) -> Matrix | None:
    """Return labels that are words, or None if a number among them could change the decimal mark."""
    if any(looks_numeric(word.strip()) and not word.strip().isdecimal() for word in column.unique()):
        return None
    return read_labels(column.to_numpy(), range(len(column)), layout.decimal, name, layout.title(layout.label))
