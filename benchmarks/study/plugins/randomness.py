"""Makes every draw of a plug-in repeatable, also from a generator that it leaves unseeded."""

import random
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from benchmarks.study.plugins.imports import is_standard

_ENTROPY = random.Random(0)  # stands in for that of the system


def seed_generators(seed: int, purpose: str) -> None:
    """Seed the global generators. Those that are made without a seed draw other numbers for each `purpose`."""
    from numba import _helperlib  # a kernel that calls np.random.seed would first have to be loaded

    random.seed(seed)
    np.random.seed(seed)
    for state in (_helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()):
        _helperlib.rnd_seed(state, seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(seed)
    _ENTROPY.seed(f"{purpose} {seed}")


def position() -> object:
    """Return something that changes whenever a global generator is used, or a new one is made without a seed."""
    state: Any = np.random.get_state()
    torch = sys.modules.get("torch")
    return random.getstate(), _ENTROPY.getstate(), bytes(state[1]), state[2:], torch and torch.get_rng_state().tolist()


@contextmanager
def without_entropy() -> Iterator[None]:
    """Let `default_rng()`, `random.Random()` and their like start from what `seed_generators` was given."""
    source: Any = np.random.bit_generator
    generator: Any = random.Random
    randbits, seed = source.randbits, generator.seed

    def repeatable_seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        caller = sys._getframe(2 if sys._getframe(1).f_code.co_name == "__init__" else 1)
        is_own = a is None and not is_standard(caller.f_code.co_filename)  # names of temporary files must differ
        seed(self, _ENTROPY.getrandbits(128) if is_own else a, version)

    source.randbits, generator.seed = _ENTROPY.getrandbits, repeatable_seed
    try:
        yield
    finally:
        source.randbits, generator.seed = randbits, seed
