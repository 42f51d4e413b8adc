"""From what a config writes under `data:` to the bytes of a data set, their origin and their hash."""

import difflib
import hashlib
import io
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import platformdirs

from problems.data import download
from problems.data.catalogue import BUNDLED, PUBLISHED, STAND_INS
from problems.data.dataset import Dataset
from problems.data.libsvm import is_libsvm, read_libsvm
from problems.data.table import read_table
from problems.data.text import decode, decompress
from problems.errors import InputError, UnavailableError

_ENDINGS = r"(\.(csv|tsv|txt|libsvm|svm))?(\.(xz|bz2|gz))?"


@dataclass(frozen=True)
class Source:
    """A data file's content. It travels to the workers, so they read exactly what was hashed."""

    name: str
    origin: str
    sha256: str  # of the decompressed bytes
    content: bytes = field(repr=False)
    target: str | None = None
    decimal: str | None = None

    def read(self) -> Dataset:
        text = decode(decompress(self.content, self.name), self.name)
        if is_libsvm(text) and not re.search(r"\.[ct]sv", self.name):
            if self.target is not None:
                raise InputError(f"{self.name} is in LIBSVM format, whose label comes first; delete `target:`")
            return read_libsvm(text, self.name)
        return read_table(text, self.name, self.target, self.decimal)


def find_source(reference: str, folder: Path, target: str | None = None, decimal: str | None = None) -> Source:
    """Find `openml:ID`, a file relative to `folder`, or a name. Raises UnavailableError if it cannot be had here."""
    return replace(_find(reference, folder), target=target, decimal=decimal)


def canonical_name(reference: str) -> str:
    return next((name for name in (*BUNDLED, *PUBLISHED) if name.casefold() == reference.casefold()), reference)


def _find(reference: str, folder: Path) -> Source:
    if reference.casefold().startswith("openml:"):
        number = reference[7:].strip()
        if not number.isdecimal():
            raise InputError(f"{reference!r} needs a numeric id, such as openml:1487")
        fetch = partial(download.from_openml, int(number))
        return _local_copy(f"openml-{number}") or _downloaded(f"openml-{number}", f"OpenML {number}", fetch)
    name, path = canonical_name(reference), folder / Path(reference).expanduser()
    if name in BUNDLED:
        return _source(name, "scikit-learn", _bundled(name))
    if path.is_file():
        return _source(reference, "file", _read(path))
    if local := _local_copy(name):
        return local
    if entry := PUBLISHED.get(name):
        if entry.openml_id:
            return _downloaded(name, f"OpenML {entry.openml_id}", partial(download.from_openml, entry.openml_id))
        return _downloaded(name, "LIBSVM", partial(download.from_libsvm, str(entry.libsvm_path)))
    nearest = difflib.get_close_matches(reference, [*BUNDLED, *PUBLISHED], 1)
    advice = f"Did you mean {nearest[0]!r}?" if nearest else "`splitbench list` shows the names"
    raise InputError(f"there is no file {path} and no data set named {reference!r}. {advice}")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _source(name: str, origin: str, content: bytes) -> Source:
    digest = hashlib.sha256(decompress(content, name)).hexdigest()
    return Source(name, "stand-in" if digest.startswith(STAND_INS) else origin, digest, content)


def _bundled(name: str) -> bytes:
    from sklearn import datasets

    loader, classes = BUNDLED[name]
    features, labels = getattr(datasets, loader)(return_X_y=True)
    if classes:
        kept = np.isin(labels, classes)
        features, labels = features[kept], labels[kept]
    if name.endswith("_scale"):
        span = np.ptp(features, axis=0)
        features = (2 * (features - features.min(axis=0)) - span) / np.where(span > 0, span, 1)
    text, header = io.BytesIO(), ",".join([*(f"x{j}" for j in range(features.shape[1])), "label"])
    np.savetxt(text, np.column_stack([features, labels]), "%.17g", ",", header=header, comments="")
    return text.getvalue()


def _local_copy(name: str) -> Source | None:
    root, pattern = os.environ.get("SPLITBENCH_DATA"), re.compile(re.escape(name) + _ENDINGS, re.IGNORECASE)
    for folder, _, files in sorted(os.walk(Path(root).expanduser())) if root else ():
        for file in sorted(filter(pattern.fullmatch, files)):
            return _source(name, "local copy", _read(Path(folder, file)))
    return None


def _downloaded(name: str, origin: str, fetch: Callable[[], bytes]) -> Source:
    """From the cache, where a file's name ends in its checksum, or else from the publisher."""
    cache = Path(os.environ.get("SPLITBENCH_CACHE") or platformdirs.user_cache_dir("splitbench"))
    for path in cache.glob(f"{name}.*"):
        content = _read(path)
        if path.suffix[1:] == hashlib.sha256(content).hexdigest():
            return _source(name, origin, content)
    try:
        if os.environ.get("SPLITBENCH_OFFLINE", "0").casefold() not in ("", "0", "false", "no"):
            raise UnavailableError("SPLITBENCH_OFFLINE forbids a download")
        content = fetch()
        source = _source(name, origin, content)
        if entry := PUBLISHED.get(name):
            rows, features = source.read().features.shape
            # LIBSVM files do not state their width, and an empty last column may or may not be written.
            if rows != entry.rows or abs(features - entry.features) > bool(entry.libsvm_path):
                raise UnavailableError(f"the download is {rows} × {features}, not {entry.rows} × {entry.features}")
    except (UnavailableError, InputError) as error:
        raise UnavailableError(
            f"{name} ({origin}) is not on this machine, and {error}. Put it, as {name}.csv or in LIBSVM format "
            f"as {name}, in the folder that SPLITBENCH_DATA names"
        ) from None
    try:
        cache.mkdir(parents=True, exist_ok=True)
        (cache / f"{name}.{hashlib.sha256(content).hexdigest()}").write_bytes(content)
    except OSError:
        pass  # without a cache, the next run downloads it again
    return source
