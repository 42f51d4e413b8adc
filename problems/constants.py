"""Constants of an instance, such as norms: computed once, and charged to every solver that reads them."""

from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any, Generic, TypeVar

T = TypeVar("T")
CONSTANT_PREFIX = "_constant_"


@dataclass
class Ledger:
    read: dict[tuple[int, str], float] = field(default_factory=dict)  # seconds that each constant took
    computing: float = 0.0  # all seconds that this process has spent on constants or on compiling


LEDGER = Ledger()


class constant(Generic[T]):
    """A cached property whose cost goes into the `setup_seconds` of each solver that reads it."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.key = CONSTANT_PREFIX + compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        if self.key not in instance.__dict__:
            instance.__dict__[self.key] = self._timed(instance)
        value: T
        value, costs = instance.__dict__[self.key]
        LEDGER.read.update(costs)
        return value

    def _timed(self, instance: Any) -> tuple[T, dict[tuple[int, str], float]]:
        outer, LEDGER.read = LEDGER.read, {}
        began, nested = perf_counter(), LEDGER.computing
        try:
            value = self.compute(instance)
        finally:
            inner, LEDGER.read = LEDGER.read, outer
        own = perf_counter() - began - (LEDGER.computing - nested)
        LEDGER.computing += own
        return value, {**inner, (id(instance), self.key): own}
