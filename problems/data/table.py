"""Delimited text, as editors and spreadsheets save it.

The first and the last lines settle the layout, and pandas reads the rest. A block that pandas does not find to fit is
read cell by cell, and the layout is settled again with its rows. So a file of any length gets the same messages.
"""

import re
from collections.abc import Iterator

import numpy as np

from problems.data import dialect
from problems.data.blocks import Block, Row, blocks
from problems.data.cells import is_missing, number, numbers, read_labels
from problems.data.dataset import Dataset, unchecked
from problems.data.limits import require_few_features
from problems.data.plain_block import Layout, Part, read_plain, some_cell_holds
from problems.errors import InputError

_ROW_NUMBERS = {"", "unnamed: 0"}


def read_table(text: str, name: str, target: str | None = None, decimal: str | None = None) -> Dataset:
    """The label is the last column, unless `target` gives another's name or number (from 1)."""
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text)
    start = declared.end() if declared else 0
    comments = re.compile(r"(\s*#.*\n)+").match(text, start)
    table = _Table(blocks(text, comments.end() if comments else start), name, declared[1] if declared else None)
    data = None
    while data is None:
        data = _read(table, target, decimal)
    return data


def _read(table: "_Table", target: str | None, decimal: str | None) -> Dataset | None:
    """None if a block has changed the layout."""
    name, layout = table.name, table.layout(target, decimal)
    most_rows = sum(min(block.lines + 1, (block.end - block.start) // len(layout.features)) for block in table.blocks)
    features, filled, rest = np.empty((most_rows, len(layout.features))), 0, []
    for block in table.blocks:
        if block in table.sample:
            part = _by_cells(table.sample[block], layout, name)
        elif plain := read_plain(block, layout):
            part = plain
        else:
            table.add_to_sample(block)
            if table.layout(target, decimal) != layout:
                return None
            part = _by_cells(table.sample.pop(block), layout, name)
        features[filled : filled + len(part.lines)] = part.features
        filled += len(part.lines)
        rest.append((part.labels.copy(), part.lines, part.row_numbers))
    labels, lines, row_numbers = map(np.concatenate, zip(*rest, strict=True))
    if layout.is_numbered and not (row_numbers[0] in (0, 1) and (np.diff(row_numbers) == 1).all()):
        raise _unnamed(name)
    title = layout.title(layout.label)
    if layout.has_words:
        labels = read_labels(labels, lines, layout.decimal, name, title)
    return unchecked(name, features[:filled], labels, title)


def _unnamed(name: str) -> InputError:
    return InputError(f"{name}: the first column has no name. Name it if it is a feature, or else delete it")


class _Table:
    """The blocks, and the rows of those that have been read cell by cell."""

    def __init__(self, parts: list[Block], name: str, delimiter: str | None) -> None:
        self.blocks, self.name, self.delimiter = parts, name, delimiter or dialect.find_delimiter(parts)
        self.sample: dict[Block, list[Row]] = {}
        for block in parts:
            if sum(map(len, self.sample.values())) < 30:
                self.add_to_sample(block)
        if parts:
            self.add_to_sample(parts[-1])

    def add_to_sample(self, block: Block) -> None:
        self.sample[block] = block.rows(self.delimiter, self.name)

    def _others(self) -> Iterator[Block]:
        return (block for block in self.blocks if block not in self.sample)

    def _ending_in(self, word: str) -> Iterator[Row]:
        ending = re.compile(rf'(?m){re.escape(word)}[ \t"{re.escape(self.delimiter)}]*$')
        for block in self._others():
            if ending.search(block.raw):
                yield from block.rows(self.delimiter, self.name)

    def _marked(self) -> Iterator[list[Row]]:
        """The other blocks that could settle the decimal mark, if any could put it in doubt."""

        def has_comma(text: str) -> bool:
            return some_cell_holds(",", text, self.delimiter)

        if self.delimiter == ";" or any(has_comma(block.raw) for block in self._others()):
            for block in self._others():
                if "." in block.raw or has_comma(block.raw):
                    yield block.rows(self.delimiter, self.name)

    def layout(self, target: str | None, decimal: str | None) -> Layout:
        name, rows = self.name, [row for block in self.blocks for row in self.sample.get(block, ())]
        require_few_features(max((len(cells) for _, cells in rows), default=0) - 1, name)
        header, rows = dialect.find_header(rows, name, self._ending_in)
        # Spreadsheets pad with empty columns.
        columns = [j for j, title in enumerate(header) if title or any(cells[j] for _, cells in rows)]
        is_numbered = any(header) and header[0].casefold() in _ROW_NUMBERS and 0 in columns
        if is_numbered:
            if not all(re.fullmatch(r"0|[1-9][0-9]*", cells[0]) for _, cells in rows):
                raise _unnamed(name)
            columns.remove(0)
        if len(columns) < 2:
            raise InputError(f"{name}: found one column; it needs features and a label, separated by , or ; or tabs")
        label = columns[-1] if target is None else dialect.find_target(header, target, name)
        decimal = decimal or dialect.find_decimal(rows, self._marked(), self.delimiter, name)
        features = [j for j in columns if j != label]
        has_words = numbers([cells[label] for _, cells in rows], decimal) is None
        return Layout(self.delimiter, decimal, header, rows[0][0], features, label, has_words, is_numbered)


def _by_cells(rows: list[Row], layout: Layout, name: str) -> Part:
    rows = [(line, cells) for line, cells in rows if line >= layout.first_line]
    features = np.empty((len(rows), len(layout.features)))
    for i, (line, cells) in enumerate(rows):
        values = numbers([cells[j] for j in layout.features], layout.decimal)
        found = [number(cells[j], layout.decimal) for j in layout.features] if values is None else []
        if None in found:
            j = layout.features[found.index(None)]
            fault = "a missing value" if is_missing(cells[j]) else "not a number"
            raise InputError(
                f"{name}, line {line}, {layout.title(j)}: {cells[j]!r} is {fault}. Every feature must be a plain "
                "number; correct or delete it, or name this column with `target:` if it is the label"
            )
        features[i] = found or values
    words = [cells[layout.label] for _, cells in rows]
    labels = np.array(words, dtype=object) if layout.has_words else np.array([number(w, layout.decimal) for w in words])
    row_numbers = np.array([cells[0] for _, cells in rows if layout.is_numbered], dtype=float)
    return Part(features, labels, np.array([line for line, _ in rows], dtype=int), row_numbers)
