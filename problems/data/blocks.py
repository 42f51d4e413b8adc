"""A long text, cut at line ends into blocks that are read one at a time."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from problems.errors import InputError

Row = tuple[int, list[str]]  # the line number and the cells
SIZE = 2**21  # characters
EDGE_LINES = 60  # of the first and of the last block


@dataclass(frozen=True)
class Block:
    whole: str = field(repr=False, compare=False)
    start: int
    end: int
    line: int  # the number of its first
    lines: int

    @property
    def raw(self) -> str:
        return self.whole[self.start : self.end]

    @property
    def text(self) -> str:
        """Without a table's comments."""
        text = self.raw
        return re.sub(r"(?m)^#[^,;\t|\n]*$", "", text) if "#" in text else text

    def rows(self, delimiter: str, name: str) -> list[Row]:
        """Those that are not empty."""
        reader = csv.reader(io.StringIO(self.text), delimiter=delimiter, skipinitialspace=True)
        try:
            rows = [(self.line - 1 + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{name}, line {self.line - 1 + reader.line_num}: {error}") from None
        return [(line, cells) for line, cells in rows if any(cells)]


def _line_end(text: str, position: int) -> int:
    return text.find("\n", position) + 1 or len(text)


def _ends(text: str, start: int) -> Iterator[int]:
    """The first and the last block are short. pandas pays for each column of a block, so the others have many lines."""
    head, tail = start, len(text)
    for _ in range(EDGE_LINES):
        head, tail = _line_end(text, head), max(text.rfind("\n", 0, max(tail - 1, 0)) + 1, 0)
    size = max(SIZE, (head - start) // EDGE_LINES * min(SIZE // 500, 4000))
    yield from (_line_end(text, position - 1) for position in range(head, tail, size))
    yield from (max(head, tail), len(text))


def blocks(text: str, start: int = 0) -> list[Block]:
    """No block ends between quotes."""
    result, line = [], text.count("\n", 0, start) + 1
    for end in _ends(text, start):
        quotes = text.count('"', start, end) if text.find('"', start, end) >= 0 else 0
        while quotes % 2 and end < len(text):
            end, before = _line_end(text, end), end
            quotes += text.count('"', before, end)
        if end > start:
            result.append(Block(text, start, end, line, text.count("\n", start, end)))
            start, line = end, line + result[-1].lines
    return result
