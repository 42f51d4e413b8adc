"""What a bundled solver or problem declares beside its function, in its module's `DECLARATIONS`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Declaration:
    """Its functions are called with all the parameters, by keyword."""

    title: str = ""  # its name in the literature
    sources: tuple[str, ...] = ()  # keys of benchmarks/reports/references.bib
    check: Callable[..., None] | None = None  # refuses parameters, where that needs no instance
    has_step_ratio: bool = False  # its speed rests on a ratio of primal and dual steps, which needs tuning
    is_one_shot: bool = False  # it yields once and compiles nothing, so it gets no warm-up run
    library: str = ""  # the module that it calls, which is imported off the clock
    spelling: Callable[..., dict[str, Any]] | None = None  # one way to write parameters that can be written in several
    size: Callable[..., float] | None = None  # an instance's bytes, so that one too large is refused unbuilt
