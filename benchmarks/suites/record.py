"""comparison.json, which says what a comparison's folder holds."""

from typing import NamedTuple

from benchmarks import FORMAT
from benchmarks.results.files import reading
from benchmarks.results.folder import Folder, json_text
from benchmarks.results.names import COMPARISON, Purpose
from benchmarks.suites.catalogue import Suite, find_suite

TIMED = "timed"  # the folder in which the new solver and its rivals ran side by side


class Comparison(NamedTuple):
    """A comparison. Each of its finished `suites` has a folder of runs, named by its key.

    Attributes:
        label: The new solver's name in those runs.
        is_timed: Whether the rivals ran here too.
        commands: What repeats each run that was not solved, by its id.
        unlike_stored: Under each suite's key, the instances that were built otherwise than for its baselines.
    """

    label: str
    suites: list[Suite]
    is_timed: bool
    commands: dict[str, str]
    unlike_stored: dict[str, list[str]]


def write_comparison(folder: Folder, comparison: Comparison) -> None:
    content = {"format": FORMAT, **comparison._asdict(), "suites": [suite.key for suite in comparison.suites]}
    folder.write(COMPARISON, json_text(content), Purpose.SETTINGS)


def load_comparison(folder: Folder) -> Comparison:
    with reading(folder.path / COMPARISON):
        content = folder.read_json(COMPARISON)
        suites = [find_suite(key) for key in content["suites"]]
        unlike = {key: list(labels) for key, labels in dict(content["unlike_stored"]).items()}
        return Comparison(str(content["label"]), suites, bool(content["is_timed"]), dict(content["commands"]), unlike)
