"""Fetches one data set with the `openml` package, and writes it as text.

It runs as a program of its own: the package keeps its server and its cache in globals, and configures logging.

Usage: python -m problems.data.openml_client SERVER ID TRIES FILE
"""

import hashlib
import re
import sys
import warnings
from pathlib import Path
from typing import Any, ClassVar

import openml
import requests

from problems.data.arff import arff_as_text
from problems.data.session import Session
from problems.data.text import decode
from problems.errors import InputError, UnavailableError

# The package's parser rounds sparse data to single precision, and cuts the fractions off in an `integer` attribute.
# It also respells true and false in a column that holds only one of them, which would change the set's hash.
_MISREAD = re.compile(r"(?im)^\s*(\{|@attribute\s.*(\sinteger\s*$|\{.*\btrue\b))")


class _Session(Session):
    """Takes the place of the package's own session, which it has no settings for, and keeps the last reply."""

    last_content: ClassVar[bytes] = b""

    def get(self, url: Any, *arguments: Any, **options: Any) -> requests.Response:
        reply = super().get(url, *arguments, **options)
        reply.encoding = "utf-8"
        _Session.last_content = reply.content
        return reply


def _from_frame(dataset: Any, ignored: set[str]) -> str | None:
    """Return the package's frame as CSV with its label last, or None if the package cannot give it as it is stated."""
    try:
        frame = dataset.get_data()[0].drop(columns=ignored, errors="ignore")
        label = dataset.default_target_attribute or frame.columns[-1]
        frame = frame[[*frame.columns.drop(label), label]]
    except Exception:  # its parser raises errors of many kinds
        return None
    if frame.empty or frame.isna().any(axis=None):  # the reader of tables names a missing value
        return None
    return str(frame.to_csv(index=False, lineterminator="\n"))


def fetch(identifier: int) -> str:
    """Return the data set as text, without the columns that its description says to ignore."""
    dataset = openml.datasets.get_dataset(identifier)
    try:
        dataset = openml.datasets.get_dataset(identifier, download_data=True)
    except openml.exceptions.OpenMLHashException:  # the package hashes the text, which fails unless it is UTF-8
        if hashlib.md5(_Session.last_content, usedforsecurity=False).hexdigest() != dataset.md5_checksum:
            raise
    text = decode(_Session.last_content, "its file")
    # A description may join the names by commas. A column's own name may hold one too.
    given = [*(dataset.ignore_attribute or ()), dataset.row_id_attribute or ""]
    ignored = {*given, *(name.strip(" \"'") for joined in given for name in joined.split(","))}
    if dataset.data_file and not _MISREAD.search(text) and (table := _from_frame(dataset, ignored)):
        return table
    return arff_as_text(text, dataset.default_target_attribute, ignored)


def main(server: str, identifier: str, tries: str, file: str) -> None:
    """Write the data set to the `file`, or else print the cause and exit with a status other than 0."""
    warnings.simplefilter("ignore")
    requests.Session = _Session  # type: ignore[misc]
    openml.config.server = server
    openml.config.apikey = ""
    openml.config.set_retry_policy("human", int(tries))
    try:
        Path(file).write_bytes(fetch(int(identifier)).encode())
    except Exception as error:
        is_ours = isinstance(error, InputError | UnavailableError | requests.ConnectionError)
        print(str(error) if is_ours else f"{type(error).__name__}: {error}".removesuffix(" - None"))
        sys.exit(1)


if __name__ == "__main__":
    main(*sys.argv[1:])
