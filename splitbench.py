"""The public API of splitbench. Names load on first use, so that importing it costs nothing."""

import importlib
import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from benchmarks.api import cells, report, run
    from benchmarks.catalogue import list_problems, list_solvers, make_problem
    from benchmarks.conformance import check
    from benchmarks.reproduce import reproduce
    from benchmarks.results import load_runs, load_traces
    from problems.constants import constant
    from problems.data.dataset import Dataset
    from problems.errors import InputError, UnavailableError
    from problems.qcqp import QCQP
    from problems.structures import (
        Cocoercive,
        Coefficients,
        Composite,
        Growth,
        GrowthBounded,
        Inclusion,
        Lagrangian,
        Lipschitz,
        Network,
        PrimalDual,
        Program,
        Quadratic,
        Separable,
        Split,
    )
    from problems.types import Vector
    from solvers.contract import Iterate

__all__ = [
    "QCQP", "Cocoercive", "Coefficients", "Composite", "Dataset", "Growth", "GrowthBounded", "Inclusion", "InputError",
    "Iterate", "Lagrangian", "Lipschitz", "Network", "PrimalDual", "Program", "Quadratic", "Separable", "Split",
    "UnavailableError", "Vector", "cells", "check", "constant", "list_problems", "list_solvers", "load_runs",
    "load_traces", "main", "make_problem", "report", "reproduce", "run",
]  # fmt: skip

_HOMES = {
    "benchmarks.api": ("cells", "report", "run"),
    "benchmarks.catalogue": ("list_problems", "list_solvers", "make_problem"),
    "benchmarks.conformance": ("check",),
    "benchmarks.reproduce": ("reproduce",),
    "benchmarks.results": ("load_runs", "load_traces"),
    "problems.constants": ("constant",),
    "problems.data.dataset": ("Dataset",),
    "problems.errors": ("InputError", "UnavailableError"),
    "problems.qcqp": ("QCQP",),
    "problems.types": ("Vector",),
    "solvers.contract": ("Iterate",),
}


def _import(module: str) -> Any:
    for package in ("benchmarks", "problems", "solvers"):
        spec = importlib.util.find_spec(package)
        if spec and Path(spec.origin or "").resolve() != Path(__file__).resolve().parent / package / "__init__.py":
            raise ImportError(
                f"{spec.origin or package} shadows splitbench's own package `{package}`. Rename it, start Python "
                "with -P, or use the `splitbench` command"
            )
    return importlib.import_module(module)


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'splitbench' has no attribute {name!r}")
    return getattr(
        _import(next((home for home, names in _HOMES.items() if name in names), "problems.structures")), name
    )


def __dir__() -> list[str]:
    return __all__


def main(*leading: str) -> None:
    """The `splitbench` command, with these arguments before those on the command line."""
    try:
        app = _import("benchmarks.cli").app
    except ImportError as error:
        raise SystemExit(f"splitbench: {error}") from None
    app([*leading, *sys.argv[1:]], prog_name="splitbench")


if __name__ == "__main__":
    main()
