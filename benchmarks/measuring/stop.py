"""When a run ends."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

DEFAULT_SECONDS = 3600.0
DEFAULT_BUILD_SECONDS = 600.0
LEAST_SEARCH_SECONDS = 2.0  # the search for f* may always take this long
GAP_PATIENCE = 10  # and this many times longer where `gap` cannot do without it
SEARCH_SHARE = 0.5  # of the time for building an instance


@dataclass(frozen=True)
class Stop:
    """The keys under `stop:`, which docs/configs.md explains. A key that is not given is None."""

    residual: float | None = None
    certificate: float | None = None
    gap: float | None = None
    feasibility: float | None = None
    change: float | None = None
    max_iterations: int | None = None
    max_seconds: float | None = None
    max_memory: float | None = None  # in units of 2²⁰ bytes
    max_build_seconds: float | None = None
    max_work: float | None = None  # in evaluations of F
    further: tuple[tuple[str, float], ...] = ()  # the tolerances on other measures, with their names
    relative_residual: float | None = None

    @property
    def tolerance(self) -> float | None:
        """The tightest tolerance that the harness can verify. A relative one counts only after `Instance.absolute`."""
        tolerances = self.residual, self.certificate, self.gap, self.feasibility, *dict(self.further).values()
        return min(filter(None, tolerances), default=None)

    @cached_property
    def targets(self) -> dict[str, float]:
        """The tolerance on each measure that has one, from the cheapest to check."""
        implied = {"residual": self.residual_target, "gap": self.gap, "feasibility": self.feasibility_target}
        return {name: target for name, target in implied.items() if target} | dict(self.further)

    @property
    def residual_target(self) -> float:
        """The tolerance on the residual, or 0 if there is none.

        A certificate's tolerance holds for it too. So does that of `feasibility`, if nothing else asks for optimality.
        """
        implied = 0.0 if self.gap or self.further else self.feasibility or 0.0
        return min(filter(None, (self.residual, self.certificate)), default=implied)

    @property
    def feasibility_target(self) -> float:
        """The tolerance on the largest violation, or 0 if there is none. By default it is that of the others."""
        return self.feasibility or min(filter(None, (self.gap, self.residual_target)), default=0.0)

    @property
    def seconds(self) -> float:
        return self.max_seconds or DEFAULT_SECONDS

    @property
    def build_seconds(self) -> float:
        return self.max_build_seconds or DEFAULT_BUILD_SECONDS

    @property
    def search_seconds(self) -> float:
        """The time limit of the search for f*. It follows that of a run, unless `max_build_seconds` is given."""
        most = SEARCH_SHARE * self.build_seconds
        if self.max_build_seconds:
            return most
        return min(max(self.seconds, LEAST_SEARCH_SECONDS) * (GAP_PATIENCE if self.gap else 1), most)

    def given(self) -> dict[str, float]:
        """Return the keys that have a value. A cell's id depends on their order."""
        keys: dict[str, Any] = {}
        for name in self.__dataclass_fields__:
            keys |= dict(self.further) if name == "further" else {name: getattr(self, name)}
        return {key: value for key, value in keys.items() if value is not None}

    def updated(self, keys: Mapping[str, Any]) -> "Stop":
        """Return the rule with these `keys` on top. None removes a key."""
        keys = {key: value for key, value in (self.given() | dict(keys)).items() if value is not None}
        further = tuple((key, keys.pop(key)) for key in sorted(keys) if key not in self.__dataclass_fields__)
        return Stop(**keys, further=further)
