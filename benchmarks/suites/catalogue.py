"""The suites, and which of them a solver fits."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from benchmarks import CONFIGS
from benchmarks.study.nodes import match_name, nearest
from problems.errors import InputError
from problems.structures import FiniteSum, members_of

STORED = Path(__file__).with_name("stored")
INSTANCES = "instances.json"
FITTING_SHARE = 2 / 3  # of a suite's instances, which must offer a solver's structure


@dataclass(frozen=True)
class Suite:
    """One version of a suite: a `config` of its instances and its rivals, and a folder of their `baselines`.

    Attributes:
        is_for_sampling: Whether its budgets suit a solver that takes thousands of steps in each epoch.
    """

    name: str
    version: int
    config: Path
    baselines: Path
    is_for_sampling: bool = False

    def __str__(self) -> str:
        return f"{self.name} v{self.version}"

    @property
    def key(self) -> str:
        return f"{self.name}_{self.version}"

    @property
    def config_name(self) -> str:
        """What a command calls its config."""
        return self.config.stem if self.config.parent == CONFIGS else str(self.config)

    @cached_property
    def instances(self) -> dict[str, dict[str, Any]]:
        """The `family`, the `members` and the `signature` of each instance when the baselines ran, by its label."""
        found: dict[str, dict[str, Any]] = json.loads((self.baselines / INSTANCES).read_bytes())
        return found

    @property
    def families(self) -> dict[str, str]:
        """The family of each instance."""
        return {label: known["family"] for label, known in self.instances.items()}

    def offering(self, structure: type) -> list[str]:
        """Return the instances that offer the `structure`."""
        wanted = members_of(structure)
        return [label for label, known in self.instances.items() if wanted <= set(known["members"].split())]


def _bundled(name: str, version: int, is_for_sampling: bool = False) -> Suite:
    key = f"{name}_{version}"
    return Suite(name, version, CONFIGS / f"suite_{key}.yaml", STORED / key, is_for_sampling)


# A new version is added after the old one, which stays.
SUITES = (
    *(_bundled(name, 1) for name in ("inclusions", "composite", "primal_dual", "programs")),
    _bundled("finite_sums", 1, is_for_sampling=True),
)
LATEST = {suite.name: suite for suite in SUITES}


def find_suite(word: Any) -> Suite:
    """Return the latest version of a suite, or the one that a name such as composite_1 asks for."""
    if isinstance(word, Suite):
        return word
    known = LATEST | {suite.key: suite for suite in SUITES}
    name = match_name(str(word), known)
    if name is None:
        raise InputError(f"there is no suite `{word}`. {nearest(str(word), LATEST)}")
    return known[name]


def _no_fit(structure: type, suites: Sequence[Suite]) -> InputError:
    offered = [set(known["members"].split()) for suite in suites for known in suite.instances.values()]
    lacking = min((sorted(members_of(structure) - members) for members in offered), key=len)
    where = f"the suite {suites[0].name}" if len(suites) == 1 else "any suite"
    fitting = [name for name, suite in LATEST.items() if suite.offering(structure)]
    advice = f"It fits {', '.join(fitting)}" if fitting else "Compare it in a config of your own, with `splitbench run`"
    return InputError(
        f"the solver needs the structure {structure.__name__}, which no instance of {where} offers: the closest lacks "
        f"{', '.join(lacking)}. {advice}"
    )


def fitting_suites(structure: type, names: Sequence[Any] = ()) -> list[Suite]:
    """Return the suites with these `names`, or else those that a solver which needs the `structure` fits.

    If it fits none, that is the suite in which it can run most instances.
    """
    if names:
        chosen = list(dict.fromkeys(map(find_suite, names)))
        for suite in chosen:
            if not suite.offering(structure):
                raise _no_fit(structure, [suite])
        return chosen
    samples = members_of(FiniteSum) <= members_of(structure)
    suites = [suite for suite in LATEST.values() if suite.is_for_sampling or not samples]
    shares = {suite: len(suite.offering(structure)) / len(suite.instances) for suite in suites}
    if not any(shares.values()):
        raise _no_fit(structure, suites)
    return [suite for suite in suites if shares[suite] >= FITTING_SHARE] or [max(suites, key=shares.__getitem__)]
