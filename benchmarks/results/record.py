"""The record of the files that we wrote in a folder.

A line is added before each file is written. So a command may end at any moment, and a report may be drawn while a run
goes on, without any of our files being taken for the user's.
"""

import contextlib
import itertools
import json
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks.results.files import write_file
from benchmarks.results.upgrades import earlier_files
from problems.errors import InputError

RECORD = ".written.jsonl"
_HEADER = b'"The files that splitbench wrote here: the name, the purpose and the SHA-256 of each."\n'


class Written(NamedTuple):
    """What a file is for, and its last two hashes, since we may have been stopped before the last was written."""

    purpose: str
    hashes: tuple[str, ...]


def _line(name: str, written: Written) -> bytes:
    return json.dumps([name, written.purpose, *written.hashes]).encode() + b"\n"


class Record:
    def __init__(self, folder: Path) -> None:
        self._path = folder / RECORD
        self._entries: dict[str, Written] = {}
        self._size: int | None = None

    @property
    def entries(self) -> dict[str, Written]:
        """The files by their names in the folder. They are read again if another process has added to them."""
        size = self._path.stat().st_size if self._path.is_file() else 0
        if size != self._size:
            self._size = size
            self._entries = dict(self._read() if size else self._upgraded())
        return self._entries

    def _upgraded(self) -> Iterator[tuple[str, Written]]:
        return ((name, Written(purpose, (known,))) for name, purpose, known in earlier_files(self._path.parent))

    def _read(self) -> Iterator[tuple[str, Written]]:
        header, *lines = self._path.read_bytes().splitlines()
        if header != _HEADER.rstrip():
            raise InputError(f"{self._path} is not the record that splitbench keeps under that name; move it away")
        for line in lines:
            with contextlib.suppress(ValueError, TypeError):  # a full disk may have cut it short
                name, purpose, *hashes = map(str, json.loads(line))
                yield name, Written(purpose, tuple(hashes))

    def add(self, name: str, purpose: str, known: str) -> None:
        last = self.entries[name].hashes[-1:] if name in self.entries else ()
        written = Written(purpose, tuple(dict.fromkeys([*(one for one in last if one != known), known])))
        if not self._size:
            self._rewrite(self._entries)
        with self._path.open("ab") as file:
            self._size = (self._size or 0) + file.write(_line(name, written))
        self._entries[name] = written

    def _rewrite(self, entries: dict[str, Written]) -> None:
        content = b"".join([_HEADER, *itertools.starmap(_line, entries.items())])
        write_file(self._path, content)
        self._entries = entries
        self._size = len(content)

    def tidy(self) -> None:
        """Leave one line for each file that is still there. The caller holds the folder's lock."""
        if self.entries and self._size:
            self._rewrite({name: one for name, one in self._entries.items() if (self._path.parent / name).exists()})
