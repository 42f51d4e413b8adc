"""The CSV file under `published:`, read as editors and spreadsheets save it."""

import contextlib
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from benchmarks.measuring.columns import COUNTS, RUN_COLUMNS, is_parameter
from benchmarks.study.nodes import match_name
from benchmarks.study.presentation import number_column
from problems.data.cells import is_missing, looks_numeric, number
from problems.data.dialect import find_decimal
from problems.data.rows import Row, Rows
from problems.data.text import decode, decompress
from problems.errors import InputError

KEYS = ("instance", "label")
DELIMITERS = ",;\t| "
_WHOLE = ("iterations", "line_search_evals", *COUNTS)
_GROUPED = re.compile(r"[1-9]\d{0,2},\d{3}")


class PublishedRow(NamedTuple):
    line: int
    instance: str
    label: str
    values: dict[str, float]  # by the columns of runs.csv; an empty cell has no entry


class PublishedTable(NamedTuple):
    """The `rows` of a file, the title and comments above them (`about`), and the columns that were `ignored`."""

    rows: list[PublishedRow]
    about: str
    ignored: list[str]


def _titles(row: Row) -> list[str]:
    return [match_name(cell, KEYS) or cell for cell in row.cells]


def _find_header(text: str, name: str) -> tuple[Rows, Row]:
    """Return the rows under the delimiter that gives a header with both `KEYS`, and that header."""
    for delimiter in DELIMITERS:
        rows = Rows(text, delimiter, name)
        with contextlib.suppress(InputError):  # as it may be with a wrong delimiter
            if header := next((row for row in rows if set(KEYS) <= set(_titles(row))), None):
                return rows, header
    raise InputError(f"{name} needs a header with the columns `instance` and `label`, as in: instance,label,iterations")


def _cell(row: Row, j: int) -> str:
    return row.cells[j] if j < len(row.cells) else ""


def _columns(header: Row, body: list[Row], name: str) -> tuple[dict[int, str], list[str]]:
    """Return the column of runs.csv at each place that has one, and the titles of the others."""
    columns: dict[int, str] = {}
    ignored = []
    for j, title in enumerate(_titles(header)):
        try:
            column = title if title in KEYS else number_column(title if "." in title else "_".join(title.split()))
        except InputError as error:
            is_other = not title or is_parameter(title) or title.startswith("Unnamed") or match_name(title, RUN_COLUMNS)
            cells = [cell for row in body if not is_missing(cell := _cell(row, j))]
            if cells and all(map(looks_numeric, cells)) and not is_other:
                raise InputError(f"{name}, line {header.line}: {error}") from None
            ignored += [title] if title else []
            continue
        if column in columns.values():
            raise InputError(f"{name}, line {header.line}: the column `{column}` is there twice; keep one")
        columns[j] = column
    if len(columns) == len(KEYS):
        raise InputError(f"{name}, line {header.line}: there is no column of numbers, such as `iterations` or `work`")
    return columns, ignored


def _decimal_mark(body: list[Row], columns: dict[int, str], rows: Rows) -> str:
    """Return the mark that the numbers show. Between commas, a count such as "3,914" is plainly in thousands."""

    def telling(row: Row) -> Iterator[str]:
        for j, column in columns.items():
            is_thousands = rows.delimiter == "," and column in _WHOLE and _GROUPED.fullmatch(_cell(row, j))
            if column not in KEYS and not is_thousands:
                yield _cell(row, j)

    advice = f"Write `published: {{file: {rows.name}, decimal: comma}}`, or the same with `point`"
    if mark := find_decimal((Row(row.line, list(telling(row))) for row in body), rows.delimiter, rows.name, advice):
        return mark
    if rows.delimiter != ",":  # a count such as 3.914 is then as doubtful as any such number between semicolons
        counts = (Row(row.line, [_cell(row, j) for j in columns if columns[j] in _WHOLE]) for row in body)
        find_decimal(counts, ";", rows.name, advice)
    return "."


def _read_row(row: Row, columns: dict[int, str], decimal: str, name: str) -> PublishedRow:
    cells = {column: _cell(row, j) for j, column in columns.items()}
    instance, label = (cells.pop(key).removeprefix("'") for key in KEYS)
    if not (instance and label):
        raise InputError(f"{name}, line {row.line}: every row needs its `instance` and its `label`")
    values = {}
    for column, cell in cells.items():
        if (value := number(cell, decimal)) is not None:
            values[column] = value
        elif not is_missing(cell):
            raise InputError(
                f"{name}, line {row.line}, column `{column}`: {cell!r} is not a number; correct it, or leave it empty"
            )
    return PublishedRow(row.line, instance, label, values)


def _is_comment(row: Row, is_name: Callable[[str], object]) -> bool:
    """Tell a comment, or a row that is commented out, from a row that begins with a name such as #1."""
    first = row.cells[0]
    return first.startswith("#") and not (row.width > 1 and (is_name(first) or first[1:].isdecimal()))


def read_published(
    content: bytes, name: str, decimal: str | None, is_name: Callable[[str], object] = lambda _: False
) -> PublishedTable:
    """Return the table in the `content` of the file `name`. The `decimal` mark is found unless it is given.

    `is_name` tells whether the config has an instance or a solver that is called so.
    """
    rows, header = _find_header(decode(decompress(content, name), name), name)
    above = [line.strip(f'{DELIMITERS}#"') for line in rows.text.split("\n")[: header.line - 1]]
    about = " ".join(line for line in above if line and not line.startswith("sep="))
    body = [row for row in rows if row.line > header.line and not _is_comment(row, is_name)]
    if not body:
        raise InputError(f"{name} has no row below its header")
    for row in body:
        if row.width > header.width:
            raise InputError(f"{name}, line {row.line}: {row.width} values, where the header has {header.width}")
    columns, ignored = _columns(header, body, name)
    mark = decimal or _decimal_mark(body, columns, rows)
    return PublishedTable([_read_row(row, columns, mark, name) for row in body], about, ignored)
