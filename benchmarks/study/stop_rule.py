"""The keys under `stop:`."""

import re
from dataclasses import replace
from typing import Any

from benchmarks.measuring.checking.measures import STOP_KEYS
from benchmarks.measuring.column import METRIC_PREFIX
from benchmarks.measuring.stop import Stop
from benchmarks.study.nodes import Node
from benchmarks.study.parameters import Parameter
from problems.types import Count, Positive

_MEGABYTES = {"k": 1 / 1024, "m": 1.0, "g": 1024.0, "t": 1024.0**2}
_REAL = Parameter(Positive | None, None)
_WHOLE = Parameter(Count | None, None)


def updated_stop(stop: Stop, node: Node | None) -> Stop:
    """Return the rule with the keys of a `stop:` mapping on top. A value of `null` removes a key."""
    if node is None:
        return stop
    values: dict[str, Any] = {}
    typed = [key.strip() for key in node.value] if isinstance(node.value, dict) else []
    metrics = [METRIC_PREFIX + key[len(METRIC_PREFIX) :] for key in typed if key.casefold().startswith(METRIC_PREFIX)]
    for key, item in node.fields((*STOP_KEYS, *metrics), "{residual: 1e-6, max_seconds: 60}").items():
        if item.value is None and item.line:
            raise item.error("the value is missing; give a number, or delete the key")
        size = re.fullmatch(r"(.*\d)\s*([kmgt])(i?b)?", str(item.value).casefold()) if key == "max_memory" else None
        if size:
            values[key] = _REAL.convert(replace(item, value=size[1])) * _MEGABYTES[size[2]]
        else:
            values[key] = (_WHOLE if key == "max_iterations" else _REAL).convert(item)
    return stop.updated(values)
