"""What work leaves out: a new solver's processor time, beside that of one rival that ran on the same machine."""

from typing import NamedTuple

import pandas as pd

from benchmarks.analysis.cases import times_compare
from benchmarks.analysis.costs import FLOORS, WIDEST_TIE, Cost, Standing, shifted_geometric_mean, standing
from benchmarks.analysis.scores import MARGINS
from benchmarks.measuring.status import is_solved

FAR_APART = 3.0  # from this factor in the time for an evaluation, the order by work may be wrong against any rival


class Timing(NamedTuple):
    """Geometric means of a solver's figures over the `rival`'s. Any of them may be NaN.

    Attributes:
        pace: The time for each evaluation.
        work: The work, on the tasks that both solved.
        time: The time on those.
    """

    rival: str
    pace: float
    work: float
    time: float

    @property
    def tells_another_story(self) -> bool:
        """Whether time orders the two otherwise than work does, or their times for an evaluation are far apart."""

        def differs(margin: float) -> bool:
            return standing(Cost(self.pace), Cost(1.0), margin) in (Standing.AHEAD, Standing.BEHIND)

        by_work, by_time = (standing(Cost(getattr(self, by)), Cost(1.0), MARGINS[by]) for by in ("work", "time"))
        return differs(FAR_APART) or (differs(WIDEST_TIE) and by_work is not by_time)


def timing(own: pd.DataFrame, rival: pd.DataFrame) -> Timing | None:
    """Compare the runs of two solvers, or return None if their times do not compare."""
    if rival.empty or not times_compare(pd.concat([own, rival])):
        return None

    def figures(runs: pd.DataFrame) -> pd.DataFrame:
        runs = runs.set_index("task")
        seconds = (runs["cpu_seconds"] + runs["setup_seconds"]).astype(float).clip(lower=FLOORS["total_seconds"])
        work = runs["work"].astype(float).clip(lower=FLOORS["work"])
        solved = is_solved(runs)
        return pd.DataFrame({"pace": seconds / work, "work": work.where(solved), "time": seconds.where(solved)})

    ours, theirs = figures(own), figures(rival)
    ratios = ((ours[name] / theirs[name]).dropna().to_numpy() for name in ours)
    return Timing(rival["label"].iloc[0], *(shifted_geometric_mean(values, 0.0) for values in ratios))
