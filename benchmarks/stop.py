"""When a run ends."""

import re
from dataclasses import dataclass, replace
from typing import Any

from benchmarks.nodes import Node
from benchmarks.parameters import Parameter
from problems.types import Count, Positive

TOLERANCES = ("residual", "certificate", "gap", "feasibility", "change")
DEFAULT_SECONDS = 3600.0
# In stored rows, this message tells a run that ended on `change` from one that gave up, so its words must stay.
SMALL_CHANGE = "the relative change is small, which proves nothing; see `residual`"
_MEGABYTES = {"k": 1 / 1024, "m": 1.0, "g": 1024.0, "t": 1024.0**2}
_REAL, _WHOLE = Parameter(Positive | None, None), Parameter(Count | None, None)


@dataclass(frozen=True)
class Stop:
    residual: float | None = None
    certificate: float | None = None
    gap: float | None = None
    feasibility: float | None = None
    change: float | None = None
    max_iterations: int | None = None
    max_seconds: float | None = None
    max_memory: float | None = None  # in units of 2²⁰ bytes
    max_build_seconds: float | None = None

    @property
    def tolerance(self) -> float | None:
        """The tightest tolerance that the harness can verify."""
        return min(filter(None, (self.residual, self.certificate, self.gap, self.feasibility)), default=None)

    @property
    def seconds(self) -> float:
        return self.max_seconds or DEFAULT_SECONDS

    @property
    def build_seconds(self) -> float:
        return self.max_build_seconds or 600.0

    def given(self) -> dict[str, float]:
        return {key: value for key, value in vars(self).items() if value is not None}

    def updated(self, node: Node | None) -> "Stop":
        """With the keys of a `stop:` mapping on top. `null` removes one."""
        if node is None:
            return self
        values: dict[str, Any] = {}
        for key, item in node.fields(vars(self), "{residual: 1e-6, max_seconds: 60}").items():
            if item.value is None and item.line:
                raise item.error("the value is missing; give a number, or delete the key")
            size = re.fullmatch(r"(.*\d)\s*([kmgt])(i?b)?", str(item.value).casefold()) if key == "max_memory" else None
            if size:
                values[key] = _REAL.convert(replace(item, value=size[1])) * _MEGABYTES[size[2]]
            else:
                values[key] = (_WHOLE if key == "max_iterations" else _REAL).convert(item)
        return replace(self, **values)
