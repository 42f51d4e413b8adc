"""Keeps the paths of the user's machine out of a results folder, which may go to an anonymous referee."""

import contextlib
import itertools
import os
import re
from pathlib import Path
from typing import Any

from benchmarks.hashing import digest
from benchmarks.results.files import write_file
from problems.data.fetching import cache_folder

_ROOT = re.compile(r"""(?<![^\s"'`=(\[{,])/""")  # a slash that begins a word
LONGEST_PATH = 4096
TAG_DIGITS = 6


def _short(folder: Path) -> str:
    """Name a folder from the working folder or from ~. Any other gets a tag, so that two are still told apart."""
    folder = folder.resolve()
    known = {Path.home().resolve(): ("~",), Path.cwd(): ()}
    for base in [folder, *folder.parents][:-1]:
        if base in known:
            return "".join(f"{part}/" for part in (*known[base], *folder.relative_to(base).parts))
    return f".../{digest(str(folder))[:TAG_DIGITS]}/"


def _text_without_paths(text: str) -> str:
    """Shorten each absolute path. Only the disk can tell one from other text, and where one with blanks ends."""
    pieces = []
    done = 0
    for root in _ROOT.finditer(text):
        ends = (slash.end() for slash in re.compile("/").finditer(text, root.end(), root.end() + LONGEST_PATH))
        folders = list(itertools.takewhile(os.path.isdir, (text[root.start() : end] for end in ends)))
        if root.start() >= done and folders and folders[-1].strip("/."):
            pieces += [text[done : root.start()], _short(Path(folders[-1]))]
            done = root.start() + len(folders[-1])
    return "".join([*pieces, text[done:]])


def without_paths(value: Any) -> Any:
    """Return a text, or the dicts and lists that hold some, with each absolute path shortened."""
    if isinstance(value, dict):
        return {without_paths(key): without_paths(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [without_paths(item) for item in value]
    if not isinstance(value, str | Path) or "/" not in (text := str(value)):
        return value
    # A path may also end at the home folder, whose name is the user's.
    home = re.escape(str(Path.home()).rstrip("/") or "~")
    return _text_without_paths(re.sub(rf"(?<![\w.]){home}(?![\w./-])", "~", text))


def token_for(path: str) -> str:
    """Return a word by which this machine alone finds the `path` again. The path stays in the user's cache."""
    token = digest(path)
    if path_of(token) != path:
        with contextlib.suppress(OSError):  # without a cache, the path is forgotten
            write_file(cache_folder() / "paths" / token, os.fsencode(path))
    return token


def path_of(token: str) -> str | None:
    file = cache_folder() / "paths" / token
    return os.fsdecode(file.read_bytes()) if token.isalnum() and os.path.isfile(file) else None
