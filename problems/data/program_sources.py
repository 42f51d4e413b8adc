"""From a program's file name, or its name in a standard set, to its bytes."""

import csv
import difflib
import math
import re
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from typing import Annotated, NamedTuple

from problems.data import download
from problems.data.catalogue import Copy
from problems.data.fetching import downloaded, local_copy, read_file
from problems.data.program import ProgramData
from problems.data.program_file import ProgramFile
from problems.errors import InputError, UnavailableError

SMALL = 1000  # the most rows, and the most variables, of an instance among `small`


class Member(NamedTuple):
    is_small: bool
    optimum: float
    sha256: str  # of the file as published
    content: str  # how the checksum of its decompressed bytes begins


@dataclass(frozen=True)
class Collection:
    table: str
    repository: str
    commit: str
    path: str  # with {} for the name
    endings: str  # of a local copy

    def members(self) -> dict[str, Member]:
        return _members(self.table)

    def names(self, word: str) -> list[str]:
        """Return the instances that a name, `small` or `all` stands for."""
        members = self.members()
        wanted = word.casefold()
        if wanted in ("small", "all"):
            return [name for name, member in members.items() if member.is_small or wanted == "all"]
        known = {name.casefold(): name for name in members}
        if wanted not in known:
            nearest = difflib.get_close_matches(wanted, known, 1)
            advice = f" Did you mean {known[nearest[0]]}?" if nearest else ""
            raise InputError(f"{self.table} has no instance {word!r}; give a name, `small` or `all`.{advice}")
        return [known[wanted]]


@cache
def _members(table: str) -> dict[str, Member]:
    lines = Path(__file__).with_name(f"{table}.csv").read_text(encoding="utf-8").splitlines()
    members = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        is_small = max(int(row["rows"]), int(row["columns"])) <= SMALL
        members[row["name"]] = Member(is_small, float(row["optimum"]), row["sha256"], row["content"])
    return members


MAROS_MESZAROS = Collection(
    "maros_meszaros",
    "qpsolvers/maros_meszaros_qpbenchmark",
    "0cae37f473c2fd0a762e537a61bd4db5b31ff00c",
    "data/{}.mat",
    r"\.mat",
)
NETLIB = Collection(
    "netlib", "coin-or-tools/Data-Netlib", "f1cc423067407d55d579c9c35fb01edf860dbc24", "{}.mps.gz", r"\.mps(\.gz)?"
)
MarosMeszaros = Annotated[ProgramData, MAROS_MESZAROS]
Netlib = Annotated[ProgramData, NETLIB]


def find_program(reference: str, folder: Path, collection: Collection | None, copy: Path | None = None) -> ProgramFile:
    """Find a file relative to `folder`, or a member of a set, of which a `copy` may be at hand.

    Raise UnavailableError if it cannot be had here.
    """
    if collection is None:
        return ProgramFile(**vars(read_file(reference, "file", folder / Path(reference).expanduser())))
    member = collection.members()[reference]
    path = collection.path.format(reference)
    fetch = partial(download.from_github, Copy(collection.repository, collection.commit, path, member.sha256))
    local = (
        read_file(reference, "file", copy) if copy else local_copy(reference, re.escape(reference) + collection.endings)
    )
    try:
        file = local or downloaded(reference, {collection.repository: fetch})
    except UnavailableError as error:
        raise UnavailableError(f"{error}. Put {Path(path).name} in the folder that SPLITBENCH_DATA names") from None
    # Another file of that name need not have the published optimum.
    return ProgramFile(**vars(file), published=member.optimum if file.sha256.startswith(member.content) else math.nan)
