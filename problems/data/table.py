"""Delimited text, as editors and spreadsheets save it. What could be read in two ways is refused."""

import csv
import io
import math
import re
from collections import Counter

import numpy as np

from problems.data.dataset import Dataset
from problems.errors import InputError
from problems.types import Matrix

Row = tuple[int, list[str]]  # the line number and the cells

_MISSING = {"", "?", "-", "--", "–", "—", ".", "na", "n/a", "nan", "null", "none", "inf", "-inf"}
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_ROW_NUMBERS = {"", "unnamed: 0"}


def read_table(text: str, name: str, target: str | None = None, decimal: str | None = None) -> Dataset:
    """The label is the last column, unless `target` gives another's name or number (from 1)."""
    delimiter, rows = _split(text, name)
    header, rows = _find_header(rows, name)
    columns = [
        j for j, title in enumerate(header) if title or any(cells[j] for _, cells in rows)
    ]  # spreadsheets pad with empty columns
    if any(header) and header[0].casefold() in _ROW_NUMBERS and 0 in columns:
        if [cells[0] for _, cells in rows] not in ([str(i + k) for i in range(len(rows))] for k in (0, 1)):
            raise InputError(f"{name}: the first column has no name. Name it if it is a feature, or else delete it")
        columns.remove(0)
    if len(columns) < 2:
        raise InputError(f"{name}: found one column; it needs features and a label, separated by , or ; or tabs")
    titles = [f"column {title!r}" if title else f"column {j + 1}" for j, title in enumerate(header)]
    label = columns[-1] if target is None else _find_target(header, target, name)
    decimal = decimal or _find_decimal(rows, delimiter, name)
    columns = [j for j in columns if j != label]
    features = np.empty((len(rows), len(columns)))
    for i, (line, cells) in enumerate(rows):
        numbers = [_number(cells[j], decimal) for j in columns]
        if None in numbers:
            j = columns[numbers.index(None)]
            fault = "a missing value" if _is_missing(cells[j]) else "not a number"
            raise InputError(
                f"{name}, line {line}, {titles[j]}: {cells[j]!r} is {fault}. Every feature must be a plain number; "
                "correct or delete it, or name this column with `target:` if it is the label"
            )
        features[i] = numbers
    labels = read_labels([(line, cells[label]) for line, cells in rows], decimal, name, titles[label])
    return Dataset(name, features, labels, titles[label])


def read_labels(cells: list[tuple[int, str]], decimal: str, name: str, column: str) -> Matrix:
    """Numbers if all of them are, and otherwise words, whatever their case."""
    for line, cell in cells:
        if _is_missing(cell) and cell.casefold() not in ("-", "none"):  # these two also name classes
            raise InputError(
                f"{name}, line {line}, {column}: {cell!r} is a missing value. Fill it in or delete the row"
            )
    numbers = [_number(cell, decimal) for _, cell in cells]
    if None not in numbers:
        return np.array(numbers, dtype=float)
    if 2 * numbers.count(None) < len(numbers) and len(set(numbers)) > 2:
        line, cell = cells[numbers.index(None)]
        raise InputError(f"{name}, line {line}, {column}: {cell!r} is not a number, as the other labels are")
    return np.array([cell.casefold() for _, cell in cells])


def _is_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING or bool(re.fullmatch(r"#[A-Z/0]+[!?]?", cell))


def _number(cell: str, decimal: str) -> float | None:
    cell = cell.replace("−", "-")
    if decimal == ",":
        cell = cell.translate({ord(","): ".", ord("."): ","})
    if not _PLAIN.fullmatch(cell):
        if not re.fullmatch(r"[+-]?[1-9]\d{0,2}([, \xa0\u202f'’]\d{3})+(\.\d+)?", cell):
            return None
        cell = re.sub(r"[^\d.+-]", "", cell)
    number = float(cell)
    return number if math.isfinite(number) else None


def _looks_numeric(cell: str) -> bool:
    return _number(cell, ".") is not None or _number(cell, ",") is not None


def _split(text: str, name: str) -> tuple[str, list[Row]]:
    """The delimiter is the first of tab, ;, |, comma and blank that most lines hold outside quotes."""
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text)
    if declared:
        text = "\n" + text[declared.end() :]
    text = re.sub(r"(?m)\A(\s*#.*\n)+|^#[^,;\t|\n]*$", lambda found: "\n" * found[0].count("\n"), text)
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in text.split("\n") if re.search(r"\d", line)][-50:]
    delimiter = next((d for d in "\t;|," if 2 * sum(d in line.rstrip("\t") for line in lines) > len(lines)), " ")
    delimiter = declared[1] if declared else delimiter
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{name}, line {reader.line_num}: {error}") from None
    return delimiter, [(line, cells) for line, cells in rows if any(cells)]


def _find_header(rows: list[Row], name: str) -> tuple[list[str], list[Row]]:
    """Skip a title, take a header if there is one, and give every row the same number of cells."""

    def used(cells: list[str]) -> int:
        return max(j for j, cell in enumerate(cells) if cell) + 1

    def is_data(cells: list[str]) -> bool:
        return _looks_numeric(next(cell for cell in cells if cell)) or 2 * sum(map(_looks_numeric, cells)) >= width

    if not rows:
        raise InputError(f"{name} holds no data")
    width = Counter(used(cells) for _, cells in reversed(rows)).most_common(1)[0][0]
    while len(rows) > 1 and used(rows[0][1]) < width and not _looks_numeric(next(filter(None, rows[0][1]))):
        if is_data(rows[1][1]) and used(rows[0][1]) > 2:
            break  # a header that is too short, not a title
        rows = rows[1:]
    # With two columns, "Exported, 2026" has the shape of data; the header below it shows that it is a title.
    while len(rows) > 2 and not any(map(_looks_numeric, rows[1][1])) and not _looks_numeric(rows[0][1][0]):
        if not is_data(rows[2][1]) or used(rows[1][1]) != width or is_data(rows[0][1]) == is_data(rows[1][1]):
            break
        rows = rows[1:]
    width = max(width, used(rows[0][1]))
    for line, cells in rows:
        if used(cells) > width or len(cells) < width:
            raise InputError(f"{name}, line {line}: {used(cells)} values, where {width} are expected")
    rows = [(line, cells[:width]) for line, cells in rows]
    (line, first), rest = rows[0], rows[1:]
    if not rest:
        raise InputError(f"{name} holds only line {line}; it needs at least two rows of data")
    numeric = [j for j in range(width) if any(_looks_numeric(cells[j]) for _, cells in rest[:20])]
    words = [j for j in numeric if not _looks_numeric(first[j]) and not _is_missing(first[j])]
    counts = any(first[: width - 1] == [str(j + k) for j in range(width - 1)] for k in (0, 1)) and width > 3
    if not numeric or (words and not any(_looks_numeric(first[j]) for j in numeric)):
        return first, rest
    if counts and (words or first[-1] not in {cells[-1] for _, cells in rest}):
        return first, rest  # columns named 0, 1, 2, …, as pandas writes them
    if words:
        raise InputError(
            f"{name}, line {line}: {first[words[0]]!r} stands among numbers, so this is neither a header nor data. "
            "Correct the value, or give every column a name that is not a number"
        )
    if width - 1 not in numeric and len(rest) > 2 and first[-1].casefold() not in {c[-1].casefold() for _, c in rest}:
        raise InputError(
            f"{name}, line {line}: the label {first[-1]!r} occurs nowhere else. If this line is a header, give every "
            "column a name that is not a number"
        )
    return [""] * width, rows


def _find_target(header: list[str], target: str, name: str) -> int:
    matches = [j for j, title in enumerate(header) if title == target]
    matches = matches or [j for j, title in enumerate(header) if title.casefold() == target.casefold()]
    if len(matches) == 1:
        return matches[0]
    if not matches and target.isdecimal() and 1 <= int(target) <= len(header):
        return int(target) - 1
    names = ", ".join(filter(None, header[:20])) or "none"
    raise InputError(
        f"{name}: {len(matches) or 'no'} columns are named {target!r}. Give `target:` a number from 1 to "
        f"{len(header)}, or one of the names ({names})"
    )


def _find_decimal(rows: list[Row], delimiter: str, name: str) -> str:
    """The decimal mark, from the cells that can be read in only one way."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}
    for line, cells in rows:
        for mark, other in (".,", ",."):
            if mark in proof:
                continue
            for cell in cells:
                if mark in cell and _MAYBE_GROUPED.fullmatch(cell):
                    doubt.setdefault(mark, (line, cell))
                elif mark in cell and _number(cell, mark) is not None and _number(cell, other) is None:
                    proof.setdefault(mark, (line, cell))
    if len(proof) == 2:
        (line, cell), (other_line, other_cell) = proof.values()
        raise InputError(
            f"{name}: line {line} has {cell!r} but line {other_line} has {other_cell!r}; use one decimal mark"
        )
    if proof:
        return next(iter(proof))
    unclear = doubt.get(",") or (doubt.get(".") if delimiter == ";" else None)
    if unclear:
        raise InputError(
            f"{name}, line {unclear[0]}: {unclear[1]!r} may be a decimal or a number of thousands. "
            "Write `decimal: comma` or `decimal: point` beside `data:`"
        )
    return "."
