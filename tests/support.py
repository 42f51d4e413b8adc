"""Small instances of every problem, and ways to run a solver without the harness."""

import functools
import importlib
import itertools
import os
from pathlib import Path

import numpy as np
import pytest

import solvers
from benchmarks.cell import Settings
from benchmarks.driver import Run
from benchmarks.instance import Instance
from benchmarks.optimum import certified_optimum
from benchmarks.stop import Stop
from problems.errors import UnavailableError
from splitbench import make_problem

ROOT = Path(__file__).parent.parent
SMALL = {
    "qcqp": {"n": 40, "m": 6},
    "mkl_svm": {"data": "wine_0_1", "max_train": 30},
    "linear_fractional": {"n": 20},
    "quadratic_fractional": {"n": 10},
    "holder_regression": {"m": 30, "n": 8},
    "minimax": {"n": 6, "groups": 3},
    "norm_power": {"n": 6},
    "pseudo_monotone": {"n": 6},
    "linear_inequalities": {"m": 8, "p": 4},
    "entropy": {"m": 8, "level": -0.7},
    "obstacle": {"n": 7},
    "hinge_risk": {"data": "wine_0_1_scale", "weight": 1},
    "consensus": {},
    "logistic": {"data": "wine_0_1_scale"},
    "cubic": {"data": "wine_0_1_scale"},
    "lasso": {"m": 21, "n": 10},
    "dual_svm": {"data": "wine_0_1_scale", "cost": 0.1},
    "lad": {"data": "diabetes_scale"},
    "sqrt_lasso": {"data": "diabetes_scale", "weight": 1},
}


@functools.cache
def small(name):
    return make_problem(name, **SMALL[name])


def on_shared_data(name, **parameters):
    try:
        return make_problem(name, **parameters)
    except UnavailableError:
        pytest.skip(f"{parameters['data']} is not under SPLITBENCH_DATA")


def shared_file(pattern):
    found = sorted(Path(os.environ["SPLITBENCH_DATA"]).rglob(pattern)) if "SPLITBENCH_DATA" in os.environ else []
    return found[0] if found else pytest.skip(f"{pattern} is not under SPLITBENCH_DATA")


def solver(name):
    return getattr(importlib.import_module(solvers.MODULES[name]), name)


def take(iterates, count):
    return list(itertools.islice(iterates, count))


def optimum(problem):
    return certified_optimum(Instance(problem))[0]


def drive(problem, method, stop, trace=10, **parameters):
    instance = Instance(problem)
    if "gap" in stop:
        instance.optimum, instance.optimum_gap = certified_optimum(instance)
    method = solver(method) if isinstance(method, str) else method
    with np.errstate(all="ignore"):
        run = Run(instance, Stop(**stop), Settings(trace=trace), lambda *_: None)
        return run.drive(functools.partial(method, **parameters))


def random_points(problem, count, seed=0):
    """Points of dom C, at distances from the start that span four orders of magnitude."""
    rng = np.random.default_rng(seed)
    noise = rng.standard_normal((count, problem.start.size)) * 10 ** rng.uniform(-3, 1, (count, 1))
    return [problem.project(problem.start + row) for row in noise]
