"""How a table is written: its delimiter, header, label and decimal mark. What could be read in two ways is refused."""

import csv
import itertools
import re
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from problems.data.cells import OTHER_MARK, folded, is_missing, looks_numeric, number
from problems.data.limits import require_few_features
from problems.data.rows import Row
from problems.errors import InputError
from problems.types import Vector

DELIMITERS = "\t;|,"  # the comma is last, since it may be a decimal mark
DELIMITER_LINES = 50  # how many of the last lines decide the delimiter
DELIMITER_CHARACTERS = 2**20  # as far as they lie within these
TYPE_ROWS = 20  # how many rows below the first decide whether a column holds numbers
FEWEST_COUNTING_COLUMNS = 4  # in a narrower table, a first row of 0, 1 is too likely to be data
FEWEST_ROWS_FOR_A_REPEAT = 4  # in a shorter table, a label may well occur only once
_UNNAMED = {"", "unnamed: 0"}  # what pandas and spreadsheets write above row numbers
_NAME_THE_MARK = "Write `decimal: comma` or `decimal: point` beside `data:`"
_DECIMAL_COMMA = re.compile(r"[+−-]?[\d.]*\d,\d+([eE][+-]?\d+)?")
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


class Layout(NamedTuple):
    """Where a table's data stand. Columns are counted from 0.

    Attributes:
        decimal: The decimal mark.
        header: The title of each column, which may be empty.
        first_line: The line on which the data begin.
        features: The columns of the features.
        label: The column of the label.
        is_numbered: Whether the first column has no name, so that it must count the rows.
        is_decimal_assumed: Whether the decimal mark is a point only because nothing shows which it is.
    """

    decimal: str
    header: list[str]
    first_line: int
    features: list[int]
    label: int
    is_numbered: bool
    is_decimal_assumed: bool

    def title(self, j: int) -> str:
        """Return what a message calls the column `j`."""
        return f"column {self.header[j]!r}" if self.header[j] else f"column {j + 1}"


def _has_decimal_commas(line: str, decimal: str | None) -> bool:
    """Tell whether the commas of a `line` stand inside numbers that blanks separate, as in 170,5 165,2."""
    words = line.split()
    numbers = [word for word in words if "," in word]
    if decimal == "." or len(words) < 2 or not all(_DECIMAL_COMMA.fullmatch(word) for word in numbers):
        return False
    return decimal == "," or len(numbers) > 1 or all(map(looks_numeric, words))


def find_delimiter(text: str, decimal: str | None = None) -> str:
    """Return the first of the `DELIMITERS` that a typical line of numbers holds, or else a blank.

    The sniffer gets one line, since a title or a short row among several would make it give up.
    """
    numeric = deque(re.finditer(r"(?m)^[^\d\n]*\d.*", text[-DELIMITER_CHARACTERS:]), DELIMITER_LINES)
    lines = [re.sub('"[^"]*"|["\']', "q", line[0]).strip(" ").rstrip("\t") for line in numeric]
    lines = [line.replace(",", ".") if _has_decimal_commas(line, decimal) else line for line in lines]
    lines.sort(key=lambda line: len(set(line) & set(DELIMITERS)))
    sniffer = csv.Sniffer()
    sniffer.preferred = list(DELIMITERS)
    try:
        return sniffer.sniff(lines[len(lines) // 2] if lines else "", DELIMITERS).delimiter
    except csv.Error:
        return " "


def find_layout(rows: Iterable[Row], delimiter: str, name: str, target: str | None, decimal: str | None) -> Layout:
    """Return the layout of a table, or raise an error that names the line which has none.

    Args:
        rows: Its rows. They are gone through several times.
        delimiter: The character between two cells.
        name: What messages call the file.
        target: The name or the number of the label's column. The default is the last column.
        decimal: The decimal mark, if the user has named it.
    """
    widths = Counter(row.width for row in rows)
    if not widths:
        raise InputError(f"{name} holds no data")
    require_few_features(max(widths) - 1, name)
    usual_width = max(reversed(widths), key=widths.__getitem__)  # a title is above the data, so the later wins a tie
    top = _below_title(rows, usual_width)
    width = max(usual_width, top[0].width)

    def from_line(line: int) -> Iterator[Row]:
        return (row for row in rows if row.line >= line)

    for row in from_line(top[0].line):
        if row.width > width or len(row.cells) < width:
            raise InputError(f"{name}, line {row.line}: {row.width} values, where {width} are expected")
    if len(top) == 1:
        raise InputError(f"{name} holds only line {top[0].line}; it needs at least two rows of data")
    has_header = _is_header(top, width, from_line(top[1].line), name)
    header = top[0].cells[:width] if has_header else [""] * width
    first_line = top[1].line if has_header else top[0].line

    # Spreadsheets pad with empty columns.
    columns = [j for j, title in enumerate(header) if title or any(row.cells[j] for row in from_line(first_line))]
    is_numbered = any(header) and header[0].casefold() in _UNNAMED and 0 in columns
    if is_numbered:
        if not all(re.fullmatch(r"0|[1-9][0-9]*", row.cells[0]) for row in from_line(first_line)):
            raise _unnamed_column(name)
        columns.remove(0)
    if len(columns) < 2:
        raise InputError(f"{name}: found one column; it needs features and a label, separated by , or ; or tabs")
    label = columns[-1] if target is None else _find_target(header, target, name)
    decimal = decimal or find_decimal(from_line(first_line), delimiter, name, _NAME_THE_MARK)
    features = [j for j in columns if j != label]
    return Layout(decimal or ".", header, first_line, features, label, is_numbered, is_decimal_assumed=not decimal)


def _begins_with_number(row: Row) -> bool:
    return looks_numeric(next(filter(None, row.cells)))


def _below_title(rows: Iterable[Row], width: int) -> list[Row]:
    """Return the first rows below any title, in a table of this `width`."""
    remaining = iter(rows)
    top = deque(itertools.islice(remaining, TYPE_ROWS + 1))

    def drop_first() -> None:
        top.popleft()
        top.extend(itertools.islice(remaining, 1))

    def is_data(row: Row) -> bool:
        return _begins_with_number(row) or 2 * sum(map(looks_numeric, row.cells)) >= width

    while len(top) > 1 and top[0].width < width and not _begins_with_number(top[0]):
        if is_data(top[1]) and top[0].width > 2:
            break  # a header that is too short, not a title
        drop_first()
    # With two columns, "Exported, 2026" has the shape of data. The header below it shows that it is a title.
    while len(top) > 2 and not any(map(looks_numeric, top[1].cells)) and not looks_numeric(top[0].cells[0]):
        if not is_data(top[2]) or top[1].width != width or is_data(top[0]) == is_data(top[1]):
            break
        drop_first()
    return list(top)


def _is_header(top: list[Row], width: int, below: Iterator[Row], name: str) -> bool:
    """Return whether the first of the `top` rows is a header. `below` has all the rows after it."""
    line, first = top[0]
    last = width - 1

    def label_recurs(normalised: Callable[[str], str]) -> bool:
        return any(normalised(row.cells[last]) == normalised(first[last]) for row in below)

    numeric = [j for j in range(width) if any(looks_numeric(row.cells[j]) for row in top[1:])]
    words = [j for j in numeric if not looks_numeric(first[j]) and not is_missing(first[j])]
    if not numeric or (words and not any(looks_numeric(first[j]) for j in numeric)):
        return True
    # pandas names columns 0, 1, 2 and so on.
    is_counting = width >= FEWEST_COUNTING_COLUMNS and any(
        first[:last] == [str(j + base) for j in range(last)] for base in (0, 1)
    )
    if is_counting and (words or not label_recurs(str)):
        return True
    if words:
        raise InputError(
            f"{name}, line {line}: {first[words[0]]!r} stands among numbers, so this is neither a header nor data. "
            "Correct the value, or give every column a name that is not a number"
        )
    if last not in numeric and len(top) >= FEWEST_ROWS_FOR_A_REPEAT and not is_counting and not label_recurs(folded):
        raise InputError(
            f"{name}, line {line}: the label {first[last]!r} occurs nowhere else. If this line is a header, give "
            "every column a name that is not a number"
        )
    return False


def _unnamed_column(name: str) -> InputError:
    return InputError(f"{name}: the first column has no name. Name it if it is a feature, or else delete it")


def require_counting(row_numbers: Vector, name: str) -> None:
    """Raise an error unless the values of a first column without a name count the rows from 0 or from 1."""
    if row_numbers[0] not in (0, 1) or (np.diff(row_numbers) != 1).any():
        raise _unnamed_column(name)


def _find_target(header: list[str], target: str, name: str) -> int:
    matches = [j for j, title in enumerate(header) if title == target]
    matches = matches or [j for j, title in enumerate(header) if folded(title) == folded(target)]
    if len(matches) == 1:
        return matches[0]
    if not matches and target.isdecimal() and 1 <= int(target) <= len(header):
        return int(target) - 1
    names = ", ".join(filter(None, header[:20])) or "none"
    raise InputError(
        f"{name}: {len(matches) or 'no'} columns are named {target!r}. Give `target:` a number from 1 to "
        f"{len(header)}, or one of the names ({names})"
    )


def find_decimal(rows: Iterator[Row], delimiter: str, name: str, advice: str) -> str | None:
    """Return the decimal mark, from the cells that can be read in only one way, or None if no cell shows it.

    Where the numbers can be read in two ways, the error ends with the `advice`.
    """
    clear: dict[str, tuple[int, str]] = {}  # for each mark, the first line and cell in which it is the decimal mark
    unclear: dict[str, tuple[int, str]] = {}  # and the first in which it may also group thousands
    for line, cells in rows:
        for mark, other in OTHER_MARK.items():
            if mark in clear or mark not in "".join(cells):
                continue
            for cell in cells:
                if mark in cell and _MAYBE_GROUPED.fullmatch(cell):
                    unclear.setdefault(mark, (line, cell))
                elif mark in cell and number(cell, mark) is not None and number(cell, other) is None:
                    clear.setdefault(mark, (line, cell))
    if len(clear) == 2:
        (line, cell), (other_line, other_cell) = clear.values()
        raise InputError(
            f"{name}: line {line} has {cell!r} but line {other_line} has {other_cell!r}; use one decimal mark"
        )
    if clear:
        return next(iter(clear))
    example = unclear.get(",") or (unclear.get(".") if delimiter == ";" else None)
    if example:
        raise InputError(
            f"{name}, line {example[0]}: {example[1]!r} may be a decimal or a number of thousands. {advice}"
        )
    return None
