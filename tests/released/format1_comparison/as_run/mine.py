"""A plug-in solver for f + g, to try `splitbench compare` with."""

from collections.abc import Iterator

from splitbench import Composite, Vector


def inertial(problem: Composite, inertia: float = 0.5) -> Iterator[Vector]:
    x = previous = problem.start
    step = 1 / problem.smoothness
    while True:
        y = x + inertia * (x - previous)
        previous, x = x, problem.prox(y - step * problem.gradient(y), step)
        yield x
