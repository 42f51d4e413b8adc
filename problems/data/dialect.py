"""How a table is written: its delimiter, header, label and decimal mark. What could be read in two ways is refused."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator

from problems.data.blocks import Block, Row
from problems.data.cells import folded, is_missing, looks_numeric, number
from problems.errors import InputError

_MAYBE_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


def find_delimiter(blocks: list[Block]) -> str:
    """The first of tab, ;, |, comma and blank that most of the last lines hold outside quotes."""
    numbered = (line for block in reversed(blocks) for line in block.text.split("\n")[::-1] if re.search(r"\d", line))
    lines = [re.sub(r'"[^"]*"', "q", line).strip(" ") for line in itertools.islice(numbered, 50)]
    return next((d for d in "\t;|," if 2 * sum(d in line.rstrip("\t") for line in lines) > len(lines)), " ")


def used(cells: list[str]) -> int:
    return next(j for j in range(len(cells), 0, -1) if cells[j - 1])


def of_width(rows: list[Row], width: int, name: str) -> list[Row]:
    for line, cells in rows:
        if used(cells) > width or len(cells) < width:
            raise InputError(f"{name}, line {line}: {used(cells)} values, where {width} are expected")
    return [(line, cells[:width]) for line, cells in rows]


def find_header(rows: list[Row], name: str, others: Callable[[str], Iterable[Row]]) -> tuple[list[str], list[Row]]:
    """Skip a title, take a header if there is one, and give every row the same number of cells.

    `others` gives the rest of the file's rows, or at least those that end in a word.
    """

    def recurs(label: str, spelled: Callable[[str], str]) -> bool:
        later = itertools.chain(rest, others(label if spelled is str else ""))
        return any(len(cells) >= width and spelled(cells[width - 1]) == spelled(label) for _, cells in later)

    def is_data(cells: list[str]) -> bool:
        return looks_numeric(next(cell for cell in cells if cell)) or 2 * sum(map(looks_numeric, cells)) >= width

    if not rows:
        raise InputError(f"{name} holds no data")
    width = Counter(used(cells) for _, cells in reversed(rows)).most_common(1)[0][0]
    while len(rows) > 1 and used(rows[0][1]) < width and not looks_numeric(next(filter(None, rows[0][1]))):
        if is_data(rows[1][1]) and used(rows[0][1]) > 2:
            break  # a header that is too short, not a title
        rows = rows[1:]
    # With two columns, "Exported, 2026" has the shape of data; the header below it shows that it is a title.
    while len(rows) > 2 and not any(map(looks_numeric, rows[1][1])) and not looks_numeric(rows[0][1][0]):
        if not is_data(rows[2][1]) or used(rows[1][1]) != width or is_data(rows[0][1]) == is_data(rows[1][1]):
            break
        rows = rows[1:]
    width = max(width, used(rows[0][1]))
    rows = of_width(rows, width, name)
    (line, first), rest = rows[0], rows[1:]
    if not rest:
        raise InputError(f"{name} holds only line {line}; it needs at least two rows of data")
    numeric = [j for j in range(width) if any(looks_numeric(cells[j]) for _, cells in rest[:20])]
    words = [j for j in numeric if not looks_numeric(first[j]) and not is_missing(first[j])]
    counts = any(first[: width - 1] == [str(j + k) for j in range(width - 1)] for k in (0, 1)) and width > 3
    if not numeric or (words and not any(looks_numeric(first[j]) for j in numeric)):
        return first, rest
    if counts and (words or not recurs(first[-1], str)):
        return first, rest  # columns named 0, 1, 2, …, as pandas writes them
    if words:
        raise InputError(
            f"{name}, line {line}: {first[words[0]]!r} stands among numbers, so this is neither a header nor data. "
            "Correct the value, or give every column a name that is not a number"
        )
    if width - 1 not in numeric and len(rest) > 2 and not recurs(first[-1], folded):
        raise InputError(
            f"{name}, line {line}: the label {first[-1]!r} occurs nowhere else. If this line is a header, give every "
            "column a name that is not a number"
        )
    return [""] * width, rows


def find_target(header: list[str], target: str, name: str) -> int:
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


def find_decimal(rows: list[Row], others: Iterable[list[Row]], delimiter: str, name: str) -> str:
    """The decimal mark, from the cells that can be read in only one way. `others` are read only while there is none."""
    proof: dict[str, tuple[int, str]] = {}
    doubt: dict[str, tuple[int, str]] = {}

    def until_proved() -> Iterator[Row]:
        remaining = iter(others)
        while not proof and (more := next(remaining, None)) is not None:
            yield from more

    for line, cells in itertools.chain(rows, until_proved()):
        for mark, other in (".,", ",."):
            if mark in proof:
                continue
            for cell in cells:
                if mark in cell and _MAYBE_GROUPED.fullmatch(cell):
                    doubt.setdefault(mark, (line, cell))
                elif mark in cell and number(cell, mark) is not None and number(cell, other) is None:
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
