"""A plug-in solver."""

from collections.abc import Iterator

from splitbench import Inclusion, Vector


def extragradient(problem: Inclusion, step: float = 1e-2) -> Iterator[Vector]:
    x = problem.start
    while True:
        y = problem.resolvent(x - step * problem.forward(x), step)
        x = problem.resolvent(x - step * problem.forward(y), step)
        yield x
