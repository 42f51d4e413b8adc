"""The two ways in which a solver gives its iterates: it yields them, or it passes them to a `callback`.

Either way the solver's clock stops, and the driver's `observe` sees the iterate. Where `observe` returns an `Ending`,
the solver is not resumed. Only a solver that samples has iterates that are passed over.
"""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from benchmarks.measuring.metering.clock import Clock
from benchmarks.measuring.outcome import Ending
from benchmarks.measuring.progress import shape_as_point
from problems.arrays import as_array, is_foreign
from problems.errors import InputError
from solvers.contract import Iterate

CALLBACK = "callback"
_READY = {np.ndarray, np.float64, float, int, type(None)}


class _RunEnded(BaseException):
    """Unwinds a solver from inside its callback. It is no `Exception`, so a library's handlers let it through."""


def takes_callback(solver: Callable[..., Any]) -> bool:
    """Tell whether the harness is to supply the `callback` of this `solver`."""
    is_given = CALLBACK in getattr(solver, "keywords", ())
    return not (is_given or inspect.isgeneratorfunction(solver)) and CALLBACK in inspect.signature(solver).parameters


def _waited_for(value: Any) -> Any:
    return as_array("what the solver yielded", value) if is_foreign(value) else value


def _computed(item: Any) -> Any:
    """Return `item` with NumPy's arrays for other libraries'. Those of JAX or Dask may not have been computed yet."""
    if type(item) is np.ndarray:
        return item
    if not isinstance(item, Iterate):
        return _waited_for(item)
    return item if _READY.issuperset(map(type, item)) else Iterate(*map(_waited_for, item))


class Feed:
    """Runs one solver, and hands its iterates to `observe`.

    Args:
        observe: Takes an iterate, and returns an `Ending` if the run is over.
        skips: Takes an iterate on the clock, and tells whether `observe` need not see it.
        clock: The clock for the solver's iterations.
        setup: The clock for what it does before it returns a generator.
    """

    def __init__(
        self, observe: Callable[[Any], Ending | None], skips: Callable[[Any], bool], clock: Clock, setup: Clock
    ) -> None:
        self._observe = observe
        self._skips = skips
        self._clock = clock
        self._setup = setup
        self._ending: Ending | None = None
        self._error: Exception | None = None
        self._is_listening = True
        self._last_point: Any = None

    def run(self, solver: Callable[..., Any], problem: Any) -> Ending | str | None:
        """Run `solver` on `problem`. Return how `observe` ended the run, or else the solver's own last word, if any."""
        if takes_callback(solver):
            result = self._call_back(solver, problem)
            if not isinstance(result, Iterator):
                return self._ending or self._take_result(result, problem.start.size)
        else:
            with self._setup:
                result = solver(problem)
        if not isinstance(result, Iterator):
            raise InputError(
                f"the solver returned a {type(result).__name__}; it must `yield` its iterates, or take a `callback`"
            )
        return self._pull(result)

    def _pull(self, iterates: Iterator[Any]) -> Ending | str | None:
        while True:
            try:
                with self._clock:
                    while self._skips(item := _computed(next(iterates))):
                        pass
            except StopIteration as end:
                return end.value if isinstance(end.value, str) else None
            if ending := self._observe(item):
                return ending

    def _call_back(self, solver: Callable[..., Any], problem: Any) -> Any:
        """Call the solver, and return its result. What a library makes of the unwinding is of no account."""
        result = None
        self._clock.start()
        try:
            result = _computed(solver(problem, callback=self._callback))
        except BaseException as error:
            if self._is_listening or isinstance(error, KeyboardInterrupt):
                raise
        finally:
            if self._is_listening:
                self._clock.stop()
            self._is_listening = False
        if self._error:
            raise self._error
        return None if self._ending else result

    def _callback(self, item: Any, *_: Any) -> None:
        """Observe one iterate. Some libraries pass more arguments after it."""
        if self._is_listening and not self._skips(item := _computed(item)):
            self._clock.stop()
            self._is_listening = False
            try:
                self._ending = self._observe(item)
                self._last_point = np.array(item.point if isinstance(item, Iterate) else item)
            except Exception as error:
                self._error = error
            if not (self._ending or self._error):
                self._is_listening = True
                self._clock.start()
        if self._ending or self._error:
            raise _RunEnded

    def _take_result(self, result: Any, size: int) -> Ending | str | None:
        """Take a returned point as the last iterate, unless the callback has had it. Take returned text as a word."""
        if result is None or isinstance(result, str):
            return result
        point = result.point if isinstance(result, Iterate) else result
        shape = shape_as_point(point)
        if not (shape == (size,) or (shape and isinstance(point, np.ndarray))):
            return f"the solver returned a {type(result).__name__}, which is not a point"
        return None if np.array_equal(point, self._last_point) else self._observe(result)
