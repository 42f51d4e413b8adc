"""The LIBSVM text format. scikit-learn's reader refuses unsorted indices and names no line in its errors."""

import math
import re
from array import array

import numpy as np
import scipy.sparse as sp

from problems.data.dataset import Dataset
from problems.data.table import read_labels
from problems.errors import InputError


def is_libsvm(text: str) -> bool:
    return re.search(r"^[ \t]*[^\s#,;:]+([ \t]+(qid|\d+):[^\s:;]+)+[ \t]*(#.*)?$", text, re.MULTILINE) is not None


def read_libsvm(text: str, name: str) -> Dataset:
    """Indices start at 1, unless an index 0 occurs."""
    labels: list[tuple[int, str]] = []
    starts, columns, values = [0], array("q"), array("d")
    for number, line in enumerate(text.split("\n"), 1):
        fields = line.partition("#")[0].split()
        if not fields:
            continue
        if ":" in fields[0]:
            raise InputError(f"{name}, line {number}: the label is missing before {fields[0]!r}")
        labels.append((number, fields[0]))
        for field in fields[1:]:
            index, _, value = field.partition(":")
            if index == "qid":
                continue
            try:
                columns.append(int(index))
                values.append(float(value))
                valid = 0 <= columns[-1] < 2**31 - 1 and math.isfinite(values[-1]) and "_" not in field
            except (ValueError, OverflowError):
                valid = False
            if not valid:
                raise InputError(f"{name}, line {number}: {field!r} is not index:number, such as 3:0.25")
        if len(set(columns[starts[-1] :])) < len(columns) - starts[-1]:
            raise InputError(f"{name}, line {number}: an index occurs twice")
        starts.append(len(columns))
    indices = np.array(columns)
    indices -= min(indices.min(initial=1), 1)
    shape = len(labels), int(indices.max(initial=0)) + 1
    features = sp.csr_array((np.array(values), indices, starts), shape=shape)
    features.sort_indices()
    features.eliminate_zeros()
    return Dataset(name, features, read_labels(labels, ".", name, "the label"))
