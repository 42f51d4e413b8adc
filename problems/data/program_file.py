"""A program's file, and how it is parsed."""

import math
from dataclasses import dataclass, replace

from problems.data.files import File
from problems.data.lp_format import is_lp, read_lp
from problems.data.mps import read_mps
from problems.data.program import ProgramData, read_mat
from problems.data.text import decode, decompress


@dataclass(frozen=True)
class ProgramFile(File):
    """An MPS, QPS, LP or .mat file. `published` is its optimal value, if it is a member of a standard set."""

    published: float = math.nan

    @property
    def annotations(self) -> object:
        return self.published

    def read(self) -> ProgramData:
        content = decompress(self.content, self.name)
        if content.startswith(b"MATLAB"):
            return replace(read_mat(content, self.name), published=self.published)
        text = decode(content, self.name)
        return replace((read_lp if is_lp(text) else read_mps)(text, self.name), published=self.published)
