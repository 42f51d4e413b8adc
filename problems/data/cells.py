"""What a cell of a data file means: a number under a decimal mark, a missing value, or a label."""

import contextlib
import math
import re
import unicodedata
from collections.abc import Sequence

import numpy as np
import pandas as pd

from problems.errors import InputError
from problems.types import Matrix, Vector

OTHER_MARK = {".": ",", ",": "."}
_MISSING = {"", "?", "-", "--", "–", "—", ".", "na", "n/a", "nan", "null", "none", "inf", "-inf"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SHAPES = str.maketrans("23456789", "11111111")
_GROUP_MARKS = " \xa0\u202f'’"


def folded(word: str) -> str:
    """Return a form of the word that ignores letter case and how its accents are encoded."""
    return unicodedata.normalize("NFC", unicodedata.normalize("NFD", word).casefold())


def is_missing(cell: str) -> bool:
    """Return whether the cell is a usual mark of a missing value, or a spreadsheet's error such as #DIV/0!."""
    return cell.casefold() in _MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cell))


def _with_point(cell: str, decimal: str) -> str:
    """Return the cell with a point as its decimal mark and a hyphen as its minus sign."""
    cell = cell.replace("−", "-")
    return cell.translate(str.maketrans(OTHER_MARK)) if decimal == "," else cell


def is_plain(cell: str, decimal: str) -> bool:
    """Return whether the cell is a number without marks of thousands."""
    return _PLAIN.fullmatch(_with_point(cell, decimal)) is not None


def number(cell: str, decimal: str) -> float | None:
    """Return the cell's value under this decimal mark, or None if it is not a finite number."""
    cell = _with_point(cell, decimal)
    if not _PLAIN.fullmatch(cell):
        if not re.fullmatch(r"[+-]?[1-9]\d{0,2}([, \xa0\u202f'’]\d{3})+(\.\d+)?", cell):
            return None
        cell = re.sub(r"[^\d.+-]", "", cell)
    value = float(cell)
    return value if math.isfinite(value) else None


def looks_numeric(cell: str) -> bool:
    """Return whether the cell is a number under either decimal mark."""
    return number(cell, ".") is not None or number(cell, ",") is not None


def numbers(cells: Sequence[str], decimal: str) -> Vector | None:
    """Return the values of all the cells, or None if one of them is not a number.

    This is `number` for many cells. It checks each pattern of digits and marks once, since many cells share one.
    """
    text = "\n".join(cells).replace("−", "-")
    if text.count("\n") != len(cells) - 1:
        return None
    if re.search(rf"[^0-9{decimal}eE+\n-]", text):
        # Only a leading zero tells a decimal from a group of thousands.
        shapes = set(re.sub(r"(?<=\d)0", "1", "\n".join(set(text.translate(_SHAPES).split("\n")))).split("\n"))
        if any(number(re.sub(r"[eE][+-]?[01]+", "e1", shape.strip()), decimal) is None for shape in shapes):
            return None
        for mark in _GROUP_MARKS + OTHER_MARK[decimal]:
            text = text.replace(mark, "")
    with contextlib.suppress(ValueError):
        values = np.array(text.replace(",", ".").split("\n"), dtype=float)
        return values if np.isfinite(values).all() else None
    return None


def read_labels(
    cells: Sequence[str] | Matrix, lines: Sequence[int] | Matrix, decimal: str, name: str, column: str
) -> Matrix:
    """Return the labels as numbers if all of them are numbers, and otherwise as words in lower case.

    Args:
        cells: The label of each row.
        lines: The line of each row, for messages.
        decimal: The decimal mark.
        name: What messages call the file.
        column: What messages call the label's column.
    """
    codes, distinct = pd.factorize(np.array(cells, dtype=object))
    if (values := numbers(list(distinct), decimal)) is not None:
        return values[codes]
    words = [cell.strip() for cell in distinct]

    def refusal(code: int, fault: str) -> InputError:
        return InputError(f"{name}, line {lines[int(np.argmax(codes == code))]}, {column}: {words[code]!r} {fault}")

    for code, word in enumerate(words):
        if is_missing(word) and word.casefold() not in ("-", "none"):  # these two also name classes
            raise refusal(code, "is a missing value. Fill it in or delete the row")
    found = [number(word, decimal) for word in words]
    if None not in found:
        return np.array(found, dtype=float)[codes]
    if 2 * np.array([value is None for value in found])[codes].sum() < codes.size and len(set(found)) > 2:
        raise refusal(found.index(None), "is not a number, as the other labels are")
    return np.array([folded(word) for word in words])[codes]
