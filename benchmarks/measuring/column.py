"""What a column of runs.csv or traces.csv holds."""

from dataclasses import dataclass
from typing import Literal

METRIC_PREFIX = "metric."
DUALITY_GAP = f"{METRIC_PREFIX}duality_gap"  # of a game, where it judges a point better than the objective does


@dataclass(frozen=True)
class Column:
    """What a column holds.

    Attributes:
        kind: The type of its values. A `count` of oracle calls, a `cost`, a `time` and a `measure` are numbers. A
            measure describes the last point, so it stands however the run ended.
        meaning: Its line in the manual.
        best: Which end is better, if one is. A table marks that end in bold.
        title: Its heading in a table, where its name will not do.
        axis: Its name on an axis, where its name will not do.
    """

    kind: Literal["text", "flag", "number", "count", "cost", "time", "measure"]
    meaning: str
    best: Literal["lowest"] | None = None
    title: str = ""
    axis: str = ""


def metric_column(name: str) -> Column:
    """Return the declaration of a problem's own metric, which is a measure with no better end."""
    own_name = name.removeprefix(METRIC_PREFIX)
    return Column("measure", "A measure of the problem's own", title=own_name, axis=own_name)
