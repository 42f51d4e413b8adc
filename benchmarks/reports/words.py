"""Counts, names and intervals as a sentence has them."""

from collections.abc import Sequence

from benchmarks.analysis.costs import Ratio
from benchmarks.digits import number, span

MOST_NAMES = 3


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def in_a_row(parts: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def listed_names(names: Sequence[str]) -> str:
    """Write the first few `names`, and count the rest."""
    return in_a_row([*names[:MOST_NAMES], f"{len(names) - MOST_NAMES} more"] if len(names) > MOST_NAMES else names)


def range_text(ratio: Ratio) -> str:
    """Write the interval of a `ratio`. Of one that is too wide, write only an end that keeps 1 out, if it has one."""
    if ratio.has_range:
        return span([ratio.low, ratio.high], 2)
    if ratio.low > 1:
        return f"over {number(ratio.low, 2)}"
    return f"under {number(ratio.high, 2)}" if ratio.high < 1 else ""
