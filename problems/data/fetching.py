"""Where a file's bytes come from: a path, SPLITBENCH_DATA, the cache or a download."""

import contextlib
import hashlib
import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path

import platformdirs

from problems.data.catalogue import STAND_INS
from problems.data.files import File
from problems.data.limits import require_small
from problems.data.text import decompress
from problems.errors import InputError, UnavailableError


def hashed(name: str, origin: str, content: bytes) -> File:
    """Return the `content` as a file. A known stand-in is labelled as one, whatever its `origin`."""
    digest = hashlib.sha256(decompress(content, name)).hexdigest()
    return File(name, "stand-in" if digest.startswith(STAND_INS) else origin, digest, content)


def file_bytes(path: Path) -> bytes:
    """Return the bytes at `path`, unless the file is over the limit."""
    try:
        require_small(path.stat().st_size, str(path))
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def read_file(name: str, origin: str, path: Path) -> File:
    """Return the file at `path`, under this `name` and `origin`."""
    return hashed(name, origin, file_bytes(path))


def local_copy(name: str, pattern: str) -> File | None:
    """Return the first file under SPLITBENCH_DATA whose name matches the `pattern`, under this `name`."""
    root = os.environ.get("SPLITBENCH_DATA")
    wanted = re.compile(pattern, re.IGNORECASE)
    for folder, _, files in sorted(os.walk(Path(root).expanduser())) if root else ():
        for file in sorted(filter(wanted.fullmatch, files)):
            return read_file(name, "local copy", Path(folder, file))
    return None


def cache_folder() -> Path:
    return Path(os.environ.get("SPLITBENCH_CACHE") or platformdirs.user_cache_dir("splitbench"))


def downloaded(
    name: str, origins: Mapping[str, Callable[[], bytes]], check: Callable[[File], None] | None = None
) -> File:
    """Return the file `name` from the cache, or else from the first of the `origins` whose copy passes the `check`.

    A cached file's name ends in its checksum. Before that stands the number of its origin, unless that is the first.
    """
    cache = cache_folder()
    stems = {origin: f"{name}~{k}" if k else name for k, origin in enumerate(origins)}
    for origin, stem in stems.items():
        for path in cache.glob(f"{stem}.*"):
            content = file_bytes(path)
            if path.suffix[1:] == hashlib.sha256(content).hexdigest():
                return hashed(name, origin, content)
    is_offline = os.environ.get("SPLITBENCH_OFFLINE", "0").casefold() not in ("", "0", "false", "no")
    causes = ["SPLITBENCH_OFFLINE forbids a download"] if is_offline else []
    for origin in () if is_offline else origins:
        try:
            file = hashed(name, origin, origins[origin]())
            if check:
                check(file)
        except (UnavailableError, InputError) as error:
            causes.append(str(error))
            continue
        with contextlib.suppress(OSError):  # without a cache, the next run downloads it again
            cache.mkdir(parents=True, exist_ok=True)
            (cache / f"{stems[origin]}.{hashlib.sha256(file.content).hexdigest()}").write_bytes(file.content)
        return file
    raise UnavailableError(f"{name} ({next(iter(origins))}) is not on this machine, and {'; and '.join(causes)}")
