"""Whether a solver computed its iterates first and gave them afterwards, which makes its cost curve vertical."""

from typing import NamedTuple

from benchmarks.measuring.metering.tally import Tally

FEWEST_ITERATES = 3
# A library that reads the coefficients calls no oracle, so only the clock can show it.
FEWEST_TIMED_ITERATES = 10
TIME_RATIO = 50  # of the time until the first iterate to the time for all the others

REPLAY_NOTE = (
    "all of its cost came before its first iterate, so its curves say nothing; if it collects a library's iterates "
    "and yields them afterwards, take a `callback` and pass that to the library"
)


class Spent(NamedTuple):
    """What a run has spent so far."""

    calls: float
    multiply_adds: float | None
    seconds: float


def spent(tally: Tally, seconds: float) -> Spent:
    """Return what `tally` and `seconds` show. Projections are left out, since a wrapper may project each point."""
    return Spent(sum(calls for name, calls in tally.calls.items() if name != "project"), tally.multiply_adds, seconds)


def is_replayed(first: Spent, last: Spent, iterations: int) -> bool:
    """Tell whether all the `iterations` were paid for in advance, from the spending at the `first` and the `last`."""
    if iterations < FEWEST_ITERATES or (last.calls, last.multiply_adds) != (first.calls, first.multiply_adds):
        return False
    is_sudden = iterations >= FEWEST_TIMED_ITERATES and first.seconds > TIME_RATIO * (last.seconds - first.seconds)
    return first.calls >= iterations - 1 or is_sudden
