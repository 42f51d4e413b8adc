"""The public API of splitbench. Names load on first use, so that importing it costs nothing."""

import importlib
import importlib.util
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from benchmarks.api import cells, compare, figure, report, reproduce, rerun, run, table
    from benchmarks.results.tables import load_runs, load_solutions, load_traces
    from benchmarks.running.conformance import check
    from benchmarks.running.in_process import Result, solve
    from benchmarks.study.catalogue import list_problems, list_solvers, make_problem
    from problems.constants import constant
    from problems.data.dataset import Dataset
    from problems.errors import InputError, UnavailableError
    from problems.forms.minimise import Minimise
    from problems.forms.monotone import MonotoneInclusion
    from problems.forms.pictures import psnr, ssim
    from problems.forms.qcqp import QCQP
    from problems.forms.saddle_point import SaddlePoint
    from problems.forms.variational import VariationalInequality
    from problems.structures import (
        Classification,
        Cocoercive,
        Coefficients,
        Composite,
        FiniteSum,
        Growth,
        GrowthBounded,
        Inclusion,
        Lagrangian,
        LinearModel,
        Lipschitz,
        Network,
        Polyhedral,
        PrimalDual,
        Program,
        Quadratic,
        Regression,
        Separable,
        Split,
        StandardForm,
    )
    from problems.terms.adapters import Blocks
    from problems.terms.huber import Huber
    from problems.terms.least_squares import LeastSquares
    from problems.terms.logistic import Logistic
    from problems.terms.norms import L1, ElasticNet, GroupNorm, SquaredL2
    from problems.terms.sets import AffineSet, Ball, Box, L1Ball, Simplex
    from problems.terms.smooth import Linear, QuadraticForm, Smooth
    from problems.terms.spectral import EigenvalueBounds, NuclearNorm
    from problems.types import Vector
    from solvers.contract import Iterate, NoSolution

__all__ = [
    "L1",
    "QCQP",
    "AffineSet",
    "Ball",
    "Blocks",
    "Box",
    "Classification",
    "Cocoercive",
    "Coefficients",
    "Composite",
    "Dataset",
    "EigenvalueBounds",
    "ElasticNet",
    "FiniteSum",
    "GroupNorm",
    "Growth",
    "GrowthBounded",
    "Huber",
    "Inclusion",
    "InputError",
    "Iterate",
    "L1Ball",
    "Lagrangian",
    "LeastSquares",
    "Linear",
    "LinearModel",
    "Lipschitz",
    "Logistic",
    "Minimise",
    "MonotoneInclusion",
    "Network",
    "NoSolution",
    "NuclearNorm",
    "Polyhedral",
    "PrimalDual",
    "Program",
    "Quadratic",
    "QuadraticForm",
    "Regression",
    "Result",
    "SaddlePoint",
    "Separable",
    "Simplex",
    "Smooth",
    "Split",
    "SquaredL2",
    "StandardForm",
    "UnavailableError",
    "VariationalInequality",
    "Vector",
    "cells",
    "check",
    "compare",
    "constant",
    "figure",
    "list_problems",
    "list_solvers",
    "load_runs",
    "load_solutions",
    "load_traces",
    "main",
    "make_problem",
    "psnr",
    "report",
    "reproduce",
    "rerun",
    "run",
    "solve",
    "ssim",
    "table",
]

_HOMES = {
    "benchmarks.api": ("cells", "compare", "figure", "report", "reproduce", "rerun", "run", "table"),
    "benchmarks.study.catalogue": ("list_problems", "list_solvers", "make_problem"),
    "benchmarks.running.conformance": ("check",),
    "benchmarks.results.tables": ("load_runs", "load_solutions", "load_traces"),
    "problems.constants": ("constant",),
    "problems.data.dataset": ("Dataset",),
    "problems.errors": ("InputError", "UnavailableError"),
    "problems.forms.qcqp": ("QCQP",),
    "benchmarks.running.in_process": ("Result", "solve"),
    "problems.forms.minimise": ("Minimise",),
    "problems.forms.monotone": ("MonotoneInclusion",),
    "problems.forms.saddle_point": ("SaddlePoint",),
    "problems.forms.pictures": ("psnr", "ssim"),
    "problems.forms.variational": ("VariationalInequality",),
    "problems.terms.adapters": ("Blocks",),
    "problems.terms.least_squares": ("LeastSquares",),
    "problems.terms.logistic": ("Logistic",),
    "problems.terms.norms": ("L1", "ElasticNet", "GroupNorm", "SquaredL2"),
    "problems.terms.sets": ("AffineSet", "Ball", "Box", "L1Ball", "Simplex"),
    "problems.terms.huber": ("Huber",),
    "problems.terms.spectral": ("EigenvalueBounds", "NuclearNorm"),
    "problems.terms.smooth": ("Linear", "QuadraticForm", "Smooth"),
    "problems.types": ("Vector",),
    "solvers.contract": ("Iterate", "NoSolution"),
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
    module = next((home for home, names in _HOMES.items() if name in names), "problems.structures")
    return getattr(_import(module), name)


def __dir__() -> list[str]:
    return __all__


def main(*leading: str) -> None:
    """Run the `splitbench` command.

    Args:
        *leading: Arguments to put before those on the command line.
    """
    try:
        app = _import("benchmarks.cli").app
    except ImportError as error:
        raise SystemExit(f"splitbench: {error}") from None
    app([*leading, *sys.argv[1:]], prog_name="splitbench")


if __name__ == "__main__":
    main()
