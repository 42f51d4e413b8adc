"""A block of a table whose layout is known, read by pandas."""

import io
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from problems.data.blocks import Block
from problems.data.cells import number, numbers
from problems.types import Matrix

_ROUNDS_CORRECTLY = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_PRECISION = {} if _ROUNDS_CORRECTLY else {"float_precision": "round_trip"}
_OTHER_MARK = {".": ",", ",": "."}


class Layout(NamedTuple):
    delimiter: str
    decimal: str
    header: list[str]
    first_line: int  # of the data
    features: list[int]
    label: int
    has_words: bool  # whether some label is not a number
    is_numbered: bool  # the first column has no name, so it must count the rows

    def title(self, j: int) -> str:
        return f"column {self.header[j]!r}" if self.header[j] else f"column {j + 1}"


class Part(NamedTuple):
    """A block's data."""

    features: Matrix
    labels: Matrix  # as text if `has_words`
    lines: Matrix  # the rows' line numbers
    row_numbers: Matrix


def some_cell_holds(mark: str, text: str, delimiter: str) -> bool:
    """The delimiter is part of a cell only between quotes."""
    if mark != delimiter:
        return mark in text
    if '"' not in text:
        return False
    codes = np.frombuffer(text.encode(), np.uint8)
    return bool((np.logical_xor.accumulate(codes == ord('"')) & (codes == ord(mark))).any())


def _thousands(text: str, layout: Layout) -> str | None:
    """The mark of groups, if there is one and it always stands right. pandas would skip it anywhere in a number."""
    mark = _OTHER_MARK[layout.decimal]
    if not some_cell_holds(mark, text, layout.delimiter):
        return None
    cells = "\n".join(text.split('"')[1::2]) if mark == layout.delimiter else text
    group, edge = re.escape(mark), "[^0-9.,]"
    before = "|".join(
        f"(?<={lead}{group})" for lead in (*(f"{edge}[1-9][0-9]{{{k}}}" for k in (1, 0, 2)), f"{group}...")
    )
    after = rf"[0-9]{{3}}(?:{group}|(?:{re.escape(layout.decimal)}[0-9]++)?+[^0-9.,eE])"
    return None if re.search(f"{group}(?!(?:{before}){after})", f"\n{cells}\n") else mark


def _filled_lines(block: Block, delimiter: str) -> tuple[str, Matrix]:
    """The lines that are not empty, and their numbers."""
    text, blank = block.text, f' \t"{delimiter}'
    if text[0] not in blank + "\n" and not re.search(f"\n[{re.escape(blank)}]*+\n", text):
        return text, np.arange(block.line, block.line + block.lines)
    lines = text.split("\n")
    kept = [i for i, line in enumerate(lines) if line.lstrip(blank)]
    return "\n".join([lines[i] for i in kept]), np.array(kept) + block.line


def _frame(text: str, layout: Layout) -> Any:
    """A column is text unless it holds only plain numbers."""
    return pd.read_csv(
        io.BytesIO(text.replace("−", "-").encode()),
        sep=layout.delimiter,
        decimal=layout.decimal,
        thousands=_thousands(text, layout),
        header=None,
        skipinitialspace=True,
        na_filter=False,
        low_memory=False,
        dtype={layout.label: object} if layout.has_words else None,
        **_PRECISION,
    )


def _numbers(frame: Any, decimal: str) -> Matrix | None:
    is_plain = np.array([kind.kind in "if" for kind in frame.dtypes])
    if is_plain.all():
        return frame.to_numpy(float)
    values = numbers(list(map(str, frame.loc[:, ~is_plain].to_numpy(object).ravel().tolist())), decimal)
    if values is None:
        return None
    result = np.empty(frame.shape)
    result[:, is_plain], result[:, ~is_plain] = frame.loc[:, is_plain], values.reshape(len(frame), -1)
    return result


def _are_doubtful(words: set[str], text: str, decimal: str) -> bool:
    """Whether a label is missing, may have had its minus sign replaced, or speaks for the other decimal mark."""
    other = _OTHER_MARK[decimal]
    marked = [word.strip() for word in words if other in word]
    return (
        "" in words
        or ("−" in text and "-" in "".join(words))
        or any(number(word, decimal) is None and number(word, other) is not None for word in marked)
    )


def read_plain(block: Block, layout: Layout) -> Part | None:
    """None unless the block plainly fits the layout."""
    if not layout.delimiter.isascii() or not block.text:
        return None
    text, lines = _filled_lines(block, layout.delimiter)
    try:
        frame = _frame(text, layout)
    except (ValueError, OverflowError):
        return None
    if len(frame) != lines.size or frame.shape[1] < len(layout.header):
        return None
    numeric = layout.features if layout.has_words else [*layout.features, layout.label]
    unused = sorted(set(frame.columns) - {*numeric, layout.label} - ({0} if layout.is_numbered else set()))
    if (unused and (frame[unused] != "").any(axis=None)) or (layout.is_numbered and frame[0].dtype.kind != "i"):
        return None
    values = _numbers(frame[numeric], layout.decimal)
    if values is None or not np.isfinite(values).all():
        return None
    labels = frame[layout.label].to_numpy(object, copy=True) if layout.has_words else values[:, -1]
    if layout.has_words and _are_doubtful(set(labels), text, layout.decimal):
        return None
    row_numbers = frame[0].to_numpy(float) if layout.is_numbered else np.empty(0)
    return Part(values[:, : len(layout.features)], labels, lines, row_numbers)
