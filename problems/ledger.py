"""The ledger of one run: the seconds that do not belong on its clock, and the constants that it must pay for."""

import math
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from time import perf_counter, process_time
from typing import Self, TypeVar

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Cost:
    """The seconds that one constant took. It is equal only to itself, so a ledger takes it once."""

    seconds: float


class Ledger:
    """Takes note of what happens inside a `with` block. A run opens its ledger only while its clock is going.

    Attributes:
        costs: The costs of the constants that were read.
        setup_seconds: The sum of those costs.
        set_aside: The seconds that were spent on computing constants, on compiling, and on copies for the solver.
        cpu_set_aside: The same on the CPU clock.
        seconds_left: Tells how much of the run's time limit is left.
        imprecise: The types of the arrays that were passed in less than double precision, by what they were.
    """

    def __init__(self) -> None:
        self.costs: set[Cost] = set()
        self.setup_seconds = 0.0
        self.set_aside = 0.0
        self.cpu_set_aside = 0.0
        self.seconds_left: Callable[[], float] = lambda: math.inf
        self.imprecise: dict[str, str] = {}
        self._outer: list[tuple[Ledger, ...]] = []

    def __enter__(self) -> Self:
        outer = _OPEN.get()
        self._outer.append(outer)
        others = [ledger for ledger in outer if ledger is not self] if outer else ()
        _OPEN.set((*others, self))
        return self

    def __exit__(self, *_: object) -> None:
        _OPEN.set(self._outer.pop())


# The open ledgers of this thread, with the innermost last. There are several when a solver calls `solve`.
_OPEN: ContextVar[tuple[Ledger, ...]] = ContextVar("open ledgers", default=())


def seconds_left() -> float:
    """Return how much time the open runs have left. Outside a run, that is infinite."""
    return min((ledger.seconds_left() for ledger in _OPEN.get()), default=math.inf)


def charge_constants(costs: Iterable[Cost]) -> None:
    """Add `costs` to the set-up time of the innermost run, unless it has paid them already."""
    for ledger in _OPEN.get()[-1:]:
        for cost in costs:
            if cost not in ledger.costs:
                ledger.costs.add(cost)
                ledger.setup_seconds += cost.seconds


def note_precision(name: str, kind: str) -> None:
    """Tell the innermost run that the array with this `name` had entries of this `kind`, such as float32."""
    for ledger in _OPEN.get()[-1:]:
        ledger.imprecise[name] = kind


def now() -> tuple[float, float]:
    """Read the wall clock and the CPU clock."""
    return perf_counter(), process_time()


def set_aside(since: tuple[float, float]) -> None:
    """Take the time `since` a reading off every clock, as no method is to blame for a compiler or a debugger."""
    seconds, cpu_seconds = (end - began for end, began in zip(now(), since, strict=True))
    for ledger in _OPEN.get():
        ledger.set_aside += seconds
        ledger.cpu_set_aside += cpu_seconds


def off_the_clock(compute: Callable[[], T]) -> tuple[T, frozenset[Cost]]:
    """Call `compute` off the innermost run's clock. Return its result, and its cost with those of what it read."""
    outer = _OPEN.get()[-1] if _OPEN.get() else Ledger()
    aside, cpu_aside = outer.set_aside, outer.cpu_set_aside
    began, cpu_began = now()
    with Ledger() as inner:
        value = compute()
    outer.cpu_set_aside = cpu_aside + process_time() - cpu_began
    elapsed = perf_counter() - began
    outer.set_aside = aside + elapsed
    return value, frozenset({*inner.costs, Cost(max(elapsed - inner.set_aside, 0.0))})
