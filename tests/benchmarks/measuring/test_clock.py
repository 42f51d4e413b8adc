"""What is on a solver's clock, with a time that moves only when a test moves it."""

import numba
import pytest
from numba.core import event

from benchmarks.measuring import clock
from problems import constants


@pytest.fixture
def spend(monkeypatch):
    spent = []
    for module in (clock, constants):
        monkeypatch.setattr(module, "perf_counter", lambda: float(sum(spent)))
    monkeypatch.setattr(constants.LEDGER, "computing", 0.0)
    monkeypatch.setattr(constants.LEDGER, "read", {})
    return spent.append


def test_compilation_is_off_the_clock(spend):
    class SlowCompiler(event.Listener):
        def on_start(self, _):
            compiled.append(spend(100))

        def on_end(self, _):
            pass

    compiled, timer = [], clock.Clock()
    with event.install_listener("numba:compile", SlowCompiler()):
        timer.timed(lambda: (spend(1), numba.njit(lambda x: x + 1)(1), spend(2)))
    assert compiled
    assert timer.seconds == 3


def test_a_constant_is_set_up_time_and_the_harness_is_free(spend):
    class Problem:
        @constants.constant
        def norm(self):
            spend(10)

    timer = clock.Clock()
    timer.timed(lambda: (spend(1), Problem().norm))
    spend(100)
    timer.timed(lambda: spend(2))
    assert timer.seconds == 3
    assert list(constants.LEDGER.read.values()) == [10]
