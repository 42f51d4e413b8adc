"""Constants of an instance, such as norms: computed once, and charged to every solver that reads them."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from problems.ledger import charge_constants, off_the_clock

T = TypeVar("T")
CONSTANT_PREFIX = "_constant_"


class constant(Generic[T]):
    """A cached property whose cost goes into the `setup_seconds` of each solver that reads it.

    Args:
        compute: The method that computes the value. It takes `self` alone.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self.compute = compute
        self.key = CONSTANT_PREFIX + compute.__name__
        self.__doc__ = compute.__doc__

    def __get__(self, instance: Any, owner: type | None = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        if self.key not in instance.__dict__:
            instance.__dict__[self.key] = off_the_clock(lambda: self.compute(instance))
        value: T
        value, costs = instance.__dict__[self.key]
        charge_constants(costs)
        return value
