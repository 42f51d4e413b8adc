"""The LIBSVM text format. scikit-learn's reader refuses unsorted indices and names no line in its errors."""

import contextlib
import math
import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.data.cells import read_labels
from problems.data.dataset import Dataset, unchecked
from problems.data.limits import MOST_FEATURES
from problems.errors import InputError
from problems.types import Matrix, Vector

BLOCK_SIZE = 2**21  # how many characters are parsed at once, which bounds the memory that parsing takes
MOST_DIGITS = 18  # a longer index does not fit into 64 bits
_LINE = re.compile(r"^[ \t]*[^\s#,;:]+(,\d+)*([ \t]+(qid|\d+):[^\s:;]+)+[ \t]*(#.*)?$", re.MULTILINE)
_PAIRS = re.compile(rf"(?:\s*+[0-9]{{1,{MOST_DIGITS}}}+:[0-9.eE+-]++(?!\S))*+\s*+", re.ASCII)


class Block(NamedTuple):
    """Some whole lines of a file, with the number of the first."""

    text: str
    line: int


class Part(NamedTuple):
    """The rows of a block: the label, line and number of entries of each, and then all their entries."""

    labels: list[str]
    lines: list[int]
    lengths: list[int]
    columns: Matrix
    values: Vector


def is_libsvm(text: str) -> bool:
    """Return whether some line is a label followed by entries such as 3:0.25."""
    if (first := text.find(":")) < 0:
        return False
    end = text.find("\n", text.rfind(":")) + 1 or len(text)
    return _LINE.search(text, text.rfind("\n", 0, first) + 1, end) is not None


def read_libsvm(text: str, name: str) -> Dataset:
    """Return the data set in a LIBSVM file. Its indices start at 1, unless an index 0 occurs."""
    parts = [_at_once(block) or _by_fields(block, name) for block in _blocks(text)]
    labels = [label for part in parts for label in part.labels]
    lines = [line for part in parts for line in part.lines]
    starts = np.cumsum([0, *(length for part in parts for length in part.lengths)])
    indices = np.concatenate([part.columns for part in parts])
    values = np.concatenate([part.values for part in parts])
    parts.clear()
    indices -= min(indices.min(initial=1), 1)
    features = sp.csr_array((values, indices, starts), shape=(len(labels), int(indices.max(initial=0)) + 1))
    features.sort_indices()
    features.eliminate_zeros()
    return unchecked(name, features, read_labels(labels, lines, ".", name, "the label"))


def _blocks(text: str) -> Iterator[Block]:
    start = 0
    line = 1
    while start < len(text):
        end = text.find("\n", start + BLOCK_SIZE) + 1 or len(text)
        yield Block(text[start:end], line)
        line += text.count("\n", start, end)
        start = end


def _at_once(block: Block) -> Part | None:
    """Parse a block with NumPy, or return None if one of its lines needs a closer look."""
    text = re.sub(r"#.*", "", block.text)
    if "qid:" in text:
        text = re.sub(r"[ \t]qid:\S*", "", text)
    fields = {i: line.split(None, 1) for i, line in enumerate(text.split("\n"), block.line) if line.strip()}
    labels = [row[0] for row in fields.values()]
    rests = ["".join(row[1:]) for row in fields.values()]
    lengths = [rest.count(":") for rest in rests]
    pairs = " ".join(rests)
    if re.search("[:,]", "".join(labels)) or not _PAIRS.fullmatch(pairs) or not any(lengths):
        return None
    try:
        columns, values = np.loadtxt([pairs.replace(":", " ")]).reshape(-1, 2).T
    except ValueError:
        return None
    if columns.max() > MOST_FEATURES or not np.isfinite(values).all():
        return None
    places = np.sort(np.repeat(np.arange(len(lengths)) * (MOST_FEATURES + 1.0), lengths) + columns, kind="stable")
    return Part(labels, list(fields), lengths, columns.astype(int), values.copy()) if np.diff(places).all() else None


def _by_fields(block: Block, name: str) -> Part:
    """Parse a block one entry at a time, and raise an error that names the first faulty line."""
    labels = []
    lines = []
    lengths = []
    columns: list[int] = []
    values: list[float] = []
    for number, line in enumerate(block.text.split("\n"), block.line):
        fields = line.partition("#")[0].split()
        if not fields:
            continue
        if ":" in fields[0]:
            raise InputError(f"{name}, line {number}: the label is missing before {fields[0]!r}")
        if re.fullmatch(r"\d+(,\d+)+", fields[0]):
            raise InputError(f"{name}, line {number}: the row has several labels, {fields[0]}; keep one for each row")
        entries = [_entry(field, f"{name}, line {number}") for field in fields[1:] if field.partition(":")[0] != "qid"]
        if len(dict(entries)) < len(entries):
            raise InputError(f"{name}, line {number}: an index occurs twice")
        labels.append(fields[0])
        lines.append(number)
        lengths.append(len(entries))
        columns += [column for column, _ in entries]
        values += [value for _, value in entries]
    return Part(labels, lines, lengths, np.array(columns, dtype=int), np.array(values))


def _entry(field: str, place: str) -> tuple[int, float]:
    index, _, text = field.partition(":")
    if index.isdecimal() and (len(index) > MOST_DIGITS or int(index) > MOST_FEATURES):
        raise InputError(f"{place}: the index {index} is over the limit of {MOST_FEATURES:,} features")
    with contextlib.suppress(ValueError):
        column = int(index)
        value = float(text)
        if 0 <= column <= MOST_FEATURES and math.isfinite(value) and "_" not in field:
            return column, value
    raise InputError(f"{place}: {field!r} is not index:number, such as 3:0.25")
