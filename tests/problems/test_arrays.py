"""The gate for users' arrays: each input builds the right problem, or is refused by argument and entry."""

import os
import subprocess
import sys
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pandas as pd
import programs
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from programs import PLAIN, G, P, Q, plain
from support import SMALL, drive, optimum, small

from splitbench import (
    L1,
    QCQP,
    Ball,
    Box,
    Dataset,
    ElasticNet,
    GroupNorm,
    Growth,
    InputError,
    LeastSquares,
    Logistic,
    Minimise,
    QuadraticForm,
    Simplex,
    SquaredL2,
    VariationalInequality,
)

pytestmark = pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
SPARSE = [
    getattr(sp, f"{name}_{kind}")
    for name in ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")
    for kind in ("array", "matrix")
]


def read_only(array):
    array = np.array(array)
    array.flags.writeable = False
    return array


SPELLINGS = [
    np.array,
    np.matrix,
    np.asfortranarray,
    read_only,
    lambda a: a.tolist(),
    lambda a: a.astype(int),
    lambda a: a.astype("f4"),
    lambda a: a.astype(">f8"),
    lambda a: a.astype(object),
    lambda a: np.vectorize(Fraction)(a) if a.size else a,
    lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    lambda a: a[:, None] if a.ndim == 1 else a,
    lambda a: pd.Series(a) if a.ndim == 1 else pd.DataFrame(a),
    np.ma.array,
    *(lambda a, kind=kind: kind(np.atleast_2d(a)) if a.size else a for kind in SPARSE),
]


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_is_the_same_problem(spelling):
    problem = plain(**{name: spelling(value) for name, value in PLAIN.items() if name != "matrices"})
    assert optimum(problem) == pytest.approx(programs.PLAIN_OPTIMUM, abs=1e-7)


@pytest.mark.parametrize(
    ("build", "expected"),
    [
        (lambda: plain(limits=[2, np.inf]), -8.9642857),
        (lambda: plain(matrices=[np.eye(3)], linear=G[::-1], limits=[np.inf, 2]), -8.9642857),
        (lambda: plain(linear=[], limits=[], equalities=([], [])), -10.305556),
        (lambda: plain(lower=None, upper=[None, 9, np.inf]), programs.PLAIN_OPTIMUM),
        (programs.single_precision, -30.929592),
        (programs.one_fixed, 1.0),
    ],
)
def test_values(build, expected):
    assert optimum(build()) == pytest.approx(expected, abs=1e-6)
    assert drive(build(), "auto", {"residual": 1e-6}).row["objective"] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["afbf", "tseng", "fbhf", "agraal", "clarabel", "scs", "slsqp", "trust_constr"])
def test_an_infinite_limit_is_no_constraint_for_any_solver(name):
    row = drive(plain(limits=[2, np.inf]), name, {"residual": 1e-5}).row
    assert (row["status"], row["objective"]) == ("converged", pytest.approx(-8.9642857, abs=1e-3))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lower": [0, 2, 0], "upper": [1, -1, 1]}, r"lower\[1\] = 2 is above upper\[1\] = -1"),
        ({"lower": np.inf}, r"lower\[0\] is inf"),
        ({"equalities": ([[1, 1, 1]], [1, 0])}, r"equalities\[0\] has 1 rows, but equalities\[1\] has 2"),
        ({"upper": [1, 2]}, "upper has 2 entries, but objective_vector has 3"),
        ({"start": [1, 2]}, "start has 2 entries, but objective_vector has 3"),
        ({"objective_vector": [-8, np.nan, -3]}, r"objective_vector\[1\] is nan"),
        ({"linear": [[1, 1, 1], [1, None, 0]]}, r"linear\[1, 1\] is None"),
        ({"linear": sp.csc_array([[1, 1, 1], [1, 0, np.inf]])}, r"linear\[1, 2\] is inf"),
        ({"linear": sp.csr_array(([1.0], [7], [0, 1, 1]), shape=(2, 3))}, "linear is not a valid sparse matrix"),
        ({"limits": [2, -np.inf]}, r"limits\[1\] is -inf"),
        ({"limits": ["2", "1"]}, "limits holds text"),
        ({"objective_vector": Q * 1j}, "objective_vector is complex"),
        ({"matrices": P}, "a list of matrices"),
        *(({"objective_matrix": scale * np.triu(P)}, "give both triangles") for scale in (1e-12, 1, 1e12)),
        ({"objective_matrix": np.eye(3) + 1e-9 * np.eye(3, k=1)}, "give both triangles"),
        ({"objective_matrix": np.diag([2, -2, 1])}, "objective_matrix has a negative eigenvalue"),
        ({"objective_matrix": np.diag([1e9, -1, 1])}, "objective_matrix has a negative eigenvalue"),
        ({"matrices": [[[0, 1e-9], [1e-9, 0]]]}, r"matrices\[0\] has a negative eigenvalue"),
        ({"matrices": [P, sp.csr_array([[1.0, 2], [2, 1]])]}, r"matrices\[1\] has a negative eigenvalue"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        plain(**changes)


def test_a_large_sparse_matrix_is_tested_for_convexity_too():
    size = 4000
    chain = sp.diags_array([-1.0, 2, -1], offsets=[-1, 0, 1], shape=(size, size))
    assert QCQP(chain @ chain, np.ones(size), [], [], []).warning == ""
    with pytest.raises(InputError, match="negative eigenvalue"):
        QCQP(chain @ chain - 0.1 * sp.eye_array(size), np.ones(size), [], [], [])


def test_negative_eigenvalues_from_rounding_pass_and_coarse_ones_give_no_optimum():
    factor = np.random.default_rng(0).standard_normal((3, 30))
    exact = factor.T @ factor
    assert np.linalg.eigvalsh(exact)[0] < 0
    boxed = {"objective_vector": np.ones(30), "matrices": [], "linear": [], "limits": [], "lower": -1, "upper": 1}
    assert np.isfinite(optimum(QCQP(exact, **boxed)))
    row = drive(QCQP(exact.astype("f4"), **boxed), "auto", {"residual": 1e-4}, is_settled=True).row
    assert np.isnan(row["optimum"])
    assert "objective_matrix is slightly indefinite" in row["message"]


def spoiled(rng, array):
    """Another shape, type or entry, which may happen to be valid still."""
    array = np.array(array, dtype=object if rng.random() < 0.3 else float)
    choice = rng.integers(8)
    if choice < 3 and array.size:
        bad = [np.nan, np.inf, -np.inf, *([None, "1", 1j, [1.0]] if array.dtype == object else [])]
        array[tuple(rng.integers(array.shape))] = bad[rng.integers(len(bad))]
        return array
    if choice < 6:
        return rng.integers(-2, 3, rng.integers(0, 6, rng.integers(0, 4))).astype(float)
    others = [
        None,
        "text",
        {},
        array.astype(complex),
        [[1.0], [1.0, 2.0]],
        np.array([], "M8[s]"),
        sp.eye_array(5),
        10**400,
    ]
    return others[rng.integers(len(others))]


def random_arguments(rng):
    n = rng.integers(1, 5)
    m = rng.integers(0, 4)
    k = rng.integers(0, 3)
    e = rng.integers(0, 3)
    is_factored = bool(rng.integers(2))

    def whole(*shape):
        return rng.integers(-3, 4, shape).astype(float)

    factors = [whole(2, n) for _ in range(1 + min(k, m))]
    arrays = {"Q": factors[0].T @ factors[0], "b": whole(n), "linear": whole(m, n), "limits": whole(m)}
    arrays |= {"E": whole(e, n), "e": whole(e), "lower": whole(n) - 7, "upper": whole(n) + 7, "start": whole(n)}
    return arrays | {i: one if is_factored else one.T @ one for i, one in enumerate(factors[1:])}, is_factored


def expected_forward(given, is_factored, z):
    """By the plain formula, from arguments that were accepted."""

    def plain_array(value):
        return np.array(value.toarray() if sp.issparse(value) else value, dtype=float)

    b = plain_array(given["b"]).ravel()
    x = z[: b.size]
    y = z[b.size :]
    limits = np.concatenate([plain_array(given[name]).ravel() for name in ("limits", "e")])
    gradients = np.vstack([plain_array(given[name]).reshape(-1, b.size) for name in ("linear", "E")])
    values = gradients @ x - limits
    for i in (key for key in given if isinstance(key, int)):
        matrix = plain_array(given[i])
        matrix = matrix.reshape(-1, b.size).T @ matrix.reshape(-1, b.size) if is_factored else np.atleast_2d(matrix)
        image = np.pad(matrix, (0, b.size - len(matrix))) @ x
        gradients[i] += image
        values[i] += x @ image / 2
    gradients[np.isinf(limits)] = 0
    values[np.isinf(limits)] = -1
    return np.concatenate([np.atleast_2d(plain_array(given["Q"])) @ x + b + y @ gradients, -values])


def test_any_arguments_build_the_right_problem_or_are_refused():
    rng = np.random.default_rng(0)
    outcomes = []
    for _ in range(1500):
        arrays, is_factored = random_arguments(rng)
        given = {name: SPELLINGS[rng.integers(len(SPELLINGS))](array) for name, array in arrays.items()}
        victims = [list(arrays)[i] for i in rng.integers(len(arrays), size=rng.integers(3))]
        given |= {name: spoiled(rng, arrays[name]) for name in victims}
        matrices = [value for key, value in given.items() if isinstance(key, int)]
        keywords = {name: given[name] for name in ("lower", "upper", "start")} | {"factored": is_factored}
        try:
            problem = QCQP(
                given["Q"],
                given["b"],
                matrices,
                given["linear"],
                given["limits"],
                equalities=(given["E"], given["e"]),
                **keywords,
            )
        except InputError:
            assert victims
            outcomes.append("refused")
            continue
        z = rng.standard_normal(problem.start.size)
        assert_allclose(problem.forward(z), expected_forward(given, is_factored, z), atol=1e-10)
        assert_allclose(problem.forward_with_growth(z)[0], problem.forward(z), atol=1e-10)
        assert np.isfinite(problem.resolvent(z, 1.0)).all()
        assert np.isfinite(problem.start).all()
        outcomes.append("built")
    assert min(outcomes.count("built"), outcomes.count("refused")) > 400


def test_any_terms_build_a_sound_form_or_are_refused():
    rng = np.random.default_rng(2)
    outcomes = []
    shapes = {"A": (4, 3), "b": 4, "L": (2, 3), "M": (3, 3), "start": 3, "weight": 3, "centre": 2}
    for _ in range(600):
        arrays = {name: rng.integers(1, 4, shape).astype(float) for name, shape in shapes.items()}
        arrays |= {"labels": np.array([0.0, 1, 1, 0]), "groups": np.array([0.0, 1, 0]), "Q": np.eye(3)}
        given = {name: SPELLINGS[rng.integers(len(SPELLINGS))](array) for name, array in arrays.items()}
        given["groups"] = arrays["groups"]  # as a row or a column, it would be lists of indices
        victims = list(rng.choice(list(arrays), rng.integers(5)))
        at = SimpleNamespace(**given | {name: spoiled(rng, arrays[name]) for name in victims})
        smooth = [(LeastSquares, at.A, at.b), (Logistic, at.A, at.labels), (QuadraticForm, at.Q, at.weight)]
        inner = [(L1, at.weight), (Box, None, at.weight), (GroupNorm, at.groups), (ElasticNet, at.weight), (Simplex,)]
        outer = [(L1, 1, at.centre), (Ball, 1, at.centre), (SquaredL2, 1, at.centre)]
        try:
            f, g, h = (
                kind(*rest) for kind, *rest in (terms[rng.integers(len(terms))] for terms in (smooth, inner, outer))
            )
            forms = [Minimise(f, g, start=at.start), Minimise(f, g, h, at.L), VariationalInequality(at.M, g, at.start)]
        except InputError:
            assert victims
            outcomes.append("refused")
            continue
        for form in forms:
            moved = form.resolvent(form.start - form.forward(form.start), 1.0)
            assert moved.shape == form.start.shape
            assert np.isfinite(moved).all()
        outcomes.append("built")
    assert min(outcomes.count("built"), outcomes.count("refused")) > 100


def test_any_data_set_is_sound_or_refused():
    rng = np.random.default_rng(1)
    built = 0
    for _ in range(500):
        arrays = [rng.integers(3, size=(4, 2)).astype(float), rng.integers(2, size=4).astype(float)]
        is_spoiled = rng.random(2) < 0.4
        given = [
            spoiled(rng, a) if bad else SPELLINGS[rng.integers(len(SPELLINGS))](a)
            for a, bad in zip(arrays, is_spoiled, strict=True)
        ]
        try:
            data = Dataset("mine", *given)
        except InputError:
            assert is_spoiled.any()
            continue
        assert np.isfinite(data.features.sum())
        assert data.labels.shape == data.features.shape[:1]
        built += 1
    assert 100 < built < 400


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.parametrize("change", [-1, 50])
def test_no_oracle_reads_past_a_vector_of_the_wrong_length(name, change):
    problem = small(name)
    if name == "pseudo_monotone":  # it has no kernel, and is defined in every dimension
        assert problem.forward(np.ones(3)).size == 3
        return
    with pytest.raises(ValueError, match=r"length|shape|dimension|size"):
        problem.forward(np.full(problem.start.size + change, 0.5))


@pytest.mark.slow
def test_the_properties_hold_with_bounds_checks_in_the_kernels(tmp_path):
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path)}
    command = [sys.executable, "-m", "pytest", "-q", __file__, "-k", "any_arguments or any_terms or reads_past"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]


def plugin(**members):
    return SimpleNamespace(
        **{"start": np.zeros(2), "forward": lambda x: x - 1, "resolvent": lambda x, step: x} | members
    )


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ({"start": np.zeros(2, complex)}, "the problem's start is complex"),
        ({"start": [0, np.nan]}, r"the problem's start\[1\] is nan"),
        (
            {"forward": lambda x: x - 3j},
            "forward must give a real array of shape .2,., but gave an array of complex128",
        ),
        ({"forward": lambda x: x[:, None]}, r"forward must give .* shape \(2, 1\)"),
        ({"resolvent": lambda x, step: x.sort()}, "resolvent must give .* but gave None"),
        ({"objective": lambda x: x}, "objective must give one real number"),
        ({"primal_size": 3}, "primal_size is 3"),
    ],
)
def test_what_a_plugin_gives_at_its_start_is_checked(members, message):
    with pytest.raises(InputError, match=message):
        drive(plugin(**members), "tseng", {"residual": 1e-6})


@pytest.mark.parametrize(
    ("name", "members", "message"),
    [
        ("tseng", {"forward": lambda x: x[:1] if x.any() else x - 1}, "forward must give"),
        ("afbf", {"forward_with_growth": lambda x: (np.ones(9), Growth(1.0))}, "forward_with_growth must give"),
        ("afbf", {"forward_with_growth": lambda x: (x - 1, 1.0)}, "a Growth after Fz, but gave a float"),
        ("forward_backward", {"forward_cocoercivity": -1}, "forward_cocoercivity is -1"),
    ],
)
def test_what_a_plugin_gives_later_is_checked(name, members, message):
    row = drive(plugin(**members), name, {"residual": 1e-6}).row
    assert row["status"] == "error"
    assert message in row["message"]


def test_a_member_outside_any_structure_is_the_authors_own():
    def method(problem):
        yield np.append(problem.gradient(np.zeros(1)), problem.value(None)[0])

    problem = plugin(gradient=lambda part: part + 1, value=lambda _: [1.0])
    assert drive(problem, method, {"residual": 1e-6}).row["status"] == "converged"
