"""How large a data file may be. Beyond these limits it would exhaust the memory before any run began."""

import os

from problems.errors import InputError

MOST_FEATURES = 50_000_000
_MEGABYTES = 1024


def most_bytes() -> int:
    given = os.environ.get("SPLITBENCH_MAX_FILE_MB") or str(_MEGABYTES)
    if not given.isdecimal():
        raise InputError(f"SPLITBENCH_MAX_FILE_MB is {given!r}; it must be a whole number of megabytes")
    return int(given) * 2**20


def require_small(size: int, name: str) -> None:
    if size > most_bytes():
        raise InputError(
            f"{name} is over the limit of {most_bytes() // 2**20} MB for a file, once expanded. "
            "If the memory allows, raise SPLITBENCH_MAX_FILE_MB"
        )


def require_few_features(count: int, name: str) -> None:
    if count > MOST_FEATURES:
        raise InputError(f"{name} has {count:,} features, which is over the limit of {MOST_FEATURES:,}")
