"""What a solver may yield, raise and declare."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from problems.errors import InputError
from problems.types import Function, Vector


class Iterate(NamedTuple):
    """One iteration's result, for a solver that has more to report than the point."""

    point: Vector
    certificate: float | None = None  # the norm of an element of (F + C)(point)
    step: float | None = None
    trials: int = 0  # line-search trials in this iteration
    state: Vector | None = None  # the sequence whose relative change is watched, if it is not the point


Iterates = Iterator[Iterate]


class SolverStopped(Exception):
    """The solver cannot go on. The run ends as `stopped`, with this message."""


def require(holds: bool, condition: str, outside_theory: bool) -> None:
    if not (holds or outside_theory):
        raise InputError(f"convergence is proved only for {condition}; write `outside_theory: true` to run it anyway")


def at_most_one(**parameters: float | None) -> None:
    if sum(value is not None for value in parameters.values()) > 1:
        raise InputError(f"give only one of {' and '.join(parameters)}")


def checked_by(check: Callable[..., None]) -> Callable[[Function], Function]:
    """Declare a check of the parameters that needs no instance, so that a config is refused before it runs."""

    def declare(solver: Function) -> Function:
        solver.check_parameters = check  # type: ignore[attr-defined]
        return solver

    return declare


def one_shot(solver: Function) -> Function:
    """Declare that a solver yields once and compiles nothing, so that it gets no warm-up run."""
    solver.one_shot = True  # type: ignore[attr-defined]
    return solver
