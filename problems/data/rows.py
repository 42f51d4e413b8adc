"""The rows of a table with their line numbers, from which its layout is found and its faults are named."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from problems.errors import InputError

EDGE_LINES = 60  # how many lines at each end of a file are taken as a sample of it


class Row(NamedTuple):
    line: int
    cells: list[str]

    @property
    def width(self) -> int:
        """Return the number of cells, without the empty ones at the end."""
        return next(j for j in range(len(self.cells), 0, -1) if self.cells[j - 1])


@dataclass(frozen=True)
class Rows:
    """The rows of `text` that are not empty. Each pass splits the text anew, so that it takes little memory.

    Attributes:
        text: The file's text.
        delimiter: The character between two cells.
        name: What messages call the file.
    """

    text: str
    delimiter: str
    name: str

    def __iter__(self) -> Iterator[Row]:
        lines = (match[0] for match in re.finditer(r".*\n|.+", self.text))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        try:
            for raw in reader:
                cells = [cell.strip() for cell in raw]
                if any(cells):
                    yield Row(reader.line_num, cells)
        except csv.Error as error:
            raise InputError(f"{self.name}, line {reader.line_num}: {error}") from None

    def sample(self) -> list[Row]:
        """Return the rows of the first and of the last lines. The last are numbered as if they followed the first."""
        head_end = line_start(self.text, EDGE_LINES)
        tail_start = len(self.text)
        for _ in range(EDGE_LINES):
            tail_start = self.text.rfind("\n", 0, max(tail_start - 1, 0)) + 1
        edges = self.text[:head_end] + self.text[max(head_end, tail_start) :]
        return list(Rows(edges, self.delimiter, self.name))


def line_start(text: str, count: int) -> int:
    """Return the position in `text` after its first `count` lines."""
    position = 0
    for _ in range(count):
        position = text.find("\n", position) + 1 or len(text)
    return position
