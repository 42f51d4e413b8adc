"""The LIBSVM text format. scikit-learn's reader refuses unsorted indices and names no line in its errors."""

import contextlib
import math
import re
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.data.blocks import Block, blocks
from problems.data.cells import read_labels
from problems.data.dataset import Dataset, unchecked
from problems.data.limits import MOST_FEATURES
from problems.errors import InputError
from problems.types import Matrix, Vector

_LINE = re.compile(r"^[ \t]*[^\s#,;:]+(,\d+)*([ \t]+(qid|\d+):[^\s:;]+)+[ \t]*(#.*)?$", re.MULTILINE)
_PAIRS = re.compile(r"(?:\s*+[0-9]{1,18}+:[0-9.eE+-]++(?!\S))*+\s*+", re.ASCII)


class Part(NamedTuple):
    """A block's rows."""

    labels: list[str]
    lines: list[int]
    lengths: list[int]
    columns: Matrix
    values: Vector


def is_libsvm(text: str) -> bool:
    if (first := text.find(":")) < 0:
        return False
    end = text.find("\n", text.rfind(":")) + 1 or len(text)
    return _LINE.search(text, text.rfind("\n", 0, first) + 1, end) is not None


def read_libsvm(text: str, name: str) -> Dataset:
    """Indices start at 1, unless an index 0 occurs."""
    parts = [_at_once(block) or _by_fields(block, name) for block in blocks(text)]
    labels, lines = [label for part in parts for label in part.labels], [line for part in parts for line in part.lines]
    starts = np.cumsum([0, *(length for part in parts for length in part.lengths)])
    indices, values = np.concatenate([part.columns for part in parts]), np.concatenate([part.values for part in parts])
    parts.clear()
    indices -= min(indices.min(initial=1), 1)
    features = sp.csr_array((values, indices, starts), shape=(len(labels), int(indices.max(initial=0)) + 1))
    features.sort_indices()
    features.eliminate_zeros()
    return unchecked(name, features, read_labels(labels, lines, ".", name, "the label"))


def _at_once(block: Block) -> Part | None:
    """None unless every line is plainly right."""
    text = re.sub(r"#.*", "", block.raw)
    if "qid:" in text:
        text = re.sub(r"[ \t]qid:\S*", "", text)
    fields = {i: line.split(None, 1) for i, line in enumerate(text.split("\n"), block.line) if line.strip()}
    labels, rests = [row[0] for row in fields.values()], ["".join(row[1:]) for row in fields.values()]
    lengths, pairs = [rest.count(":") for rest in rests], " ".join(rests)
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
    labels, lines, lengths, columns, values = [], [], [], list[int](), list[float]()
    for number, line in enumerate(block.raw.split("\n"), block.line):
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
    if index.isdecimal() and (len(index) > 18 or int(index) > MOST_FEATURES):
        raise InputError(f"{place}: the index {index} is over the limit of {MOST_FEATURES:,} features")
    with contextlib.suppress(ValueError):
        column, value = int(index), float(text)
        if 0 <= column <= MOST_FEATURES and math.isfinite(value) and "_" not in field:
            return column, value
    raise InputError(f"{place}: {field!r} is not index:number, such as 3:0.25")
