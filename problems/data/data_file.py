"""A data set's file, and how it is parsed."""

import copy
import re
from dataclasses import dataclass
from functools import cached_property

from problems.data.dataset import Dataset
from problems.data.files import File
from problems.data.text import decode, decompress
from problems.errors import InputError


@dataclass(frozen=True)
class DataFile(File):
    """A table or a LIBSVM file. `target` names a table's label column, and `decimal` is its decimal mark."""

    target: str | None = None
    decimal: str | None = None

    @property
    def identity(self) -> object:
        return self.sha256, self.target, self.decimal

    def read(self) -> Dataset:
        """Return a copy, which a problem may change. The text is parsed once, and the workers are sent the arrays."""
        return copy.deepcopy(self.parsed)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"parsed": self.parsed, "content": b""}

    @cached_property
    def parsed(self) -> Dataset:
        from problems.data.libsvm import is_libsvm, read_libsvm  # with pandas, which a worker is spared
        from problems.data.table import read_table

        text = decode(decompress(self.content, self.name), self.name)
        if not re.search(r"\.[ct]sv", self.name) and is_libsvm(text):
            if self.target is not None:
                raise InputError(f"{self.name} is in LIBSVM format, whose label comes first; delete `target:`")
            return read_libsvm(text, self.name)
        return read_table(text, self.name, self.target, self.decimal)
