"""From what a config writes under `data:` to the bytes of a data set, their origin and their hash."""

import difflib
import io
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from problems.data import download
from problems.data.catalogue import BUNDLED, COPIES, PUBLISHED
from problems.data.data_file import DataFile
from problems.data.fetching import downloaded, hashed, local_copy, read_file
from problems.data.files import File
from problems.errors import InputError, UnavailableError

_ENDINGS = r"(\.(csv|tsv|txt|libsvm|svm))?(\.(xz|bz2|gz))?"


def find_source(reference: str, folder: Path, target: str | None = None, decimal: str | None = None) -> DataFile:
    """Find `openml:ID`, a file relative to `folder`, or a name. Raise UnavailableError if it cannot be had here."""
    return DataFile(**vars(_find(reference, folder)), target=target, decimal=decimal)


def canonical_name(reference: str) -> str:
    return next((name for name in (*BUNDLED, *PUBLISHED) if name.casefold() == reference.casefold()), reference)


def _find(reference: str, folder: Path) -> File:
    if reference.casefold().startswith("openml:"):
        number = reference.partition(":")[2].strip()
        if not number.isdecimal():
            raise InputError(f"{reference!r} needs a numeric id, such as openml:1487")
        fetch = {f"OpenML {number}": partial(download.from_openml, int(number))}
        return _local_copy(f"openml-{number}") or _downloaded(f"openml-{number}", fetch)
    name = canonical_name(reference)
    path = folder / Path(reference).expanduser()
    if name in BUNDLED:
        return hashed(name, "scikit-learn", _bundled(name))
    if path.is_file():
        return read_file(reference, "file", path)
    if local := _local_copy(name):
        return local
    if entry := PUBLISHED.get(name):
        if entry.openml_id:
            return _downloaded(name, {f"OpenML {entry.openml_id}": partial(download.from_openml, entry.openml_id)})
        publisher = partial(download.from_libsvm, str(entry.libsvm_path))
        pinned = COPIES[name]
        return _downloaded(
            name, {"LIBSVM": publisher, f"copy in {pinned.repository}": partial(download.from_github, pinned)}
        )
    nearest = difflib.get_close_matches(reference, [*BUNDLED, *PUBLISHED], 1)
    advice = f"Did you mean {nearest[0]!r}?" if nearest else "`splitbench list` shows the names"
    raise InputError(f"there is no file {path} and no data set named {reference!r}. {advice}")


def _bundled(name: str) -> bytes:
    from sklearn import datasets

    loader, classes = BUNDLED[name]
    features, labels = getattr(datasets, loader)(return_X_y=True)
    if classes:
        kept = np.isin(labels, classes)
        features = features[kept]
        labels = labels[kept]
    if name.endswith("_scale"):
        span = np.ptp(features, axis=0)
        features = (2 * (features - features.min(axis=0)) - span) / np.where(span > 0, span, 1)
    text = io.BytesIO()
    header = ",".join([*(f"x{j}" for j in range(features.shape[1])), "label"])
    np.savetxt(text, np.column_stack([features, labels]), "%.17g", ",", header=header, comments="")
    return text.getvalue()


def _local_copy(name: str) -> File | None:
    return local_copy(name, re.escape(name) + _ENDINGS)


def _check_shape(file: File) -> None:
    if entry := PUBLISHED.get(file.name):
        rows, features = DataFile(**vars(file)).parsed.features.shape
        # LIBSVM files do not state their width, and an empty last column may or may not be written.
        if rows != entry.rows or abs(features - entry.features) > bool(entry.libsvm_path):
            raise UnavailableError(f"the download is {rows} × {features}, not {entry.rows} × {entry.features}")


def _downloaded(name: str, origins: Mapping[str, Callable[[], bytes]]) -> File:
    try:
        return downloaded(name, origins, _check_shape)
    except UnavailableError as error:
        raise UnavailableError(
            f"{error}. Put it, as {name}.csv or in LIBSVM format as {name}, in the folder that SPLITBENCH_DATA names"
        ) from None
