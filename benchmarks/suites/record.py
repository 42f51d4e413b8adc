"""comparison.json, which says what a comparison's folder holds."""

import json
from pathlib import Path
from typing import NamedTuple

from benchmarks import FORMAT
from benchmarks.results.store import check_format, write_file
from benchmarks.suites.catalogue import Suite, find_suite
from problems.errors import InputError

RECORD = "comparison.json"
TIMED = "timed"  # the folder in which the new solver and its rivals ran side by side


class Record(NamedTuple):
    """A comparison. Each of its finished `suites` has a folder of runs, named by its key.

    Attributes:
        label: The new solver's name in those runs.
        is_timed: Whether the rivals ran here too.
        commands: What repeats each run that was not solved, by its id.
        unlike_stored: Under each suite's key, the instances that were built otherwise than for its baselines.
        pending: The keys of the folders whose runs are still going, or were interrupted.
    """

    label: str
    suites: list[Suite]
    is_timed: bool
    commands: dict[str, str]
    unlike_stored: dict[str, list[str]]
    pending: list[str]


def write_record(folder: Path, record: Record) -> None:
    content = {"format": FORMAT, **record._asdict(), "suites": [suite.key for suite in record.suites]}
    write_file(folder / RECORD, json.dumps(content, indent=1) + "\n")


def load_record(folder: Path) -> Record:
    path = folder / RECORD
    try:
        content = json.loads(path.read_bytes())
        check_format(content["format"], path)
        suites = [find_suite(key) for key in content["suites"]]
        unlike = {key: list(labels) for key, labels in dict(content["unlike_stored"]).items()}
        pending = list(map(str, content.get("pending", ())))
        return Record(
            str(content["label"]), suites, bool(content["is_timed"]), dict(content["commands"]), unlike, pending
        )
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is damaged ({error}); run the comparison again to rewrite it") from None
