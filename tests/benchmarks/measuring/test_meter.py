"""Work is counted or unknown, and no solver can change what another sees."""

import inspect
import math
import threading

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator
from support import BUILT, SMALL, drive_instance, small

import splitbench
from benchmarks.measuring.metering import shapes
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.metering.meter import Meter
from benchmarks.measuring.metering.oracles import MEMBERS, Constant, Hidden, Oracle
from problems.structures import STRUCTURES, members_of
from splitbench import InputError, solve

ONE_STEP = {"max_iterations": 1}
TEN_STEPS = {"max_iterations": 10}


class Rotation:
    """A plug-in with data and methods of its own."""

    def __init__(self, **weights):
        self.start = np.ones(4)
        self.M = np.eye(4) + np.eye(4, k=1) - np.eye(4, k=-1)
        self.operator = aslinearoperator(self.M)
        self.blocks = {"first": [sp.csr_array(self.M)]}
        self.shape = (2, 2)
        self.weights = weights

    def forward(self, x):
        return self.M @ x

    def resolvent(self, x, step):
        return x

    def matvec(self, x):
        return self.M @ x

    def rows(self, x, chosen):
        return self.M[chosen] @ x

    def first_row(self):
        return self.M[0]


def doing(action):
    """A solver that applies `action` to the problem in each iteration, and stays at the start."""

    def solver(problem):
        while True:
            action(problem)
            yield problem.start

    return solver


def work(problem, action):
    return solve(problem, doing(action), TEN_STEPS).work


def arrays_in(value):
    if isinstance(value, np.ndarray):
        yield value
    elif sp.issparse(value):
        yield from arrays_in(list(vars(value).values()))
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from arrays_in(item)
    elif hasattr(value, "__dict__") and not inspect.isroutine(value):
        yield from arrays_in(vars(value))


def spoil(value):
    for array in arrays_in(value):
        array[...] = 0 if array.dtype.kind in "iu" else 7


def use(view, name, sizes):
    """Read a member of a view, and call it if it is a function. Return what it gave, with the arguments."""
    member = getattr(view, name)
    if not callable(member):
        return member, []
    z = view.start
    x = z[: sizes.x]
    y = z[sizes.x :] + 0.5
    rows = slice(0, sizes.y)
    by_name = {
        "resolvent": [z, 0.5],
        "prox": [x, 0.5],
        "smooth_prox": [x, 0.5],
        "dual_prox": [y, 0.5],
        "dual_prox_rows": [y, rows, 0.5],
        "linear_rows": [x, rows],
        "adjoint_rows": [y, rows],
        "adjoint": [y],
        "sample_forward": [z, [0]],
        "sweep": [x, y, 0.1, 0.1],
        "exchange": [x, 0],
        "lagrangian": [x, y, y + 1],
        "constraint_hessian": [x, y],
        "coefficients": [False],
        "standard_form": [],
        "linear_model": [],
        "charge": [1.0],
    }
    on_z = ("forward", "forward_with_growth", "project", "cocoercive", "monotone", "objective", "feasibility")
    arguments = by_name.get(name, [z] if name in on_z else [x])
    return member(*arguments), arguments


def everything(instance):
    """The numbers that each member gives a new solver."""
    view = Meter(instance).view
    return {name: [array.copy() for array in arrays_in(use(view, name, instance.sizes)[0])] for name in dir(view)}


@pytest.mark.parametrize("name", [*SMALL, *BUILT, "equilibrated"])
def test_no_member_of_a_bundled_problem_is_shared_or_escapes_the_count(name):
    problem = (
        splitbench.make_problem("program", **SMALL["program"], equilibrate=True) if name == "equilibrated" else None
    )
    instance = Instance(problem or small(name))
    before = everything(instance)
    run_before = drive_instance(instance, "extragradient", {"max_iterations": 3}, step=1e-3).trace["residual"]
    assert {"start", "forward", "resolvent"} <= before.keys()
    for member in before:
        meter = Meter(instance)
        given = use(meter.view, member, instance.sizes)
        counts = meter.tally.counts()
        is_counted = any(counts[column] for column in counts if column != "work") or counts["work"] > 0
        is_constant = isinstance(MEMBERS.get(member), Constant) or isinstance(given[0], bool | str)
        assert is_counted or is_constant or math.isnan(counts["work"]), member
        assert math.isnan(counts["work"]) == (meter.tally.uncounted() == [member])
        spoil(given)
    np.testing.assert_equal(everything(instance), before)
    assert drive_instance(instance, "extragradient", {"max_iterations": 3}, step=1e-3).trace["residual"] == run_before
    assert all(isinstance(MEMBERS[hidden], Hidden) for hidden in instance.names - before.keys())


def test_every_member_of_every_structure_is_declared():
    assert set().union(*map(members_of, STRUCTURES)) - {"charge"} <= MEMBERS.keys()


def test_one_declaration_makes_an_oracle_counted_checked_and_copied(monkeypatch):
    monkeypatch.setitem(MEMBERS, "first_row", Oracle(shapes.like_z, None, ("hessian_evals",), "row", 0.25))
    problem = Rotation()
    result = solve(problem, doing(lambda view: spoil(view.first_row())), TEN_STEPS)
    assert (result.row["hessian_evals"], result.row["other_evals"], result.work) == (10, 0, 2.5)
    assert np.array_equal(problem.M, Rotation().M)
    problem.first_row = lambda: np.ones(3)
    result = solve(problem, doing(lambda view: view.first_row()), TEN_STEPS)
    assert result.status == "error"
    assert "first_row must give a real array of shape (4,)" in result.message


def scaling_the_data(problem):
    problem.linear_model().matrix[:] *= 1e-9
    yield from proximal_gradient(problem)


def proximal_gradient(problem):
    x = problem.start
    while True:
        x = problem.resolvent(x - problem.forward(x) / problem.lipschitz, 1 / problem.lipschitz)
        yield x


def test_a_solver_that_scales_the_data_does_not_change_the_next_run():
    problem = splitbench.make_problem("lasso", m=21, n=10)
    before = solve(problem, "adapgm")
    solve(problem, scaling_the_data, ONE_STEP)
    after = solve(problem, "adapgm")
    assert (after.iterations, after.objective) == (before.iterations, before.objective)


def test_check_names_the_data_that_a_solver_wrote_into():
    def solver(problem: splitbench.Regression):
        return scaling_the_data(problem)

    failed = splitbench.check(solver).query("not passed")
    assert set(failed["check"]) == {"leaves its inputs alone"}
    assert failed["detail"].str.contains("problem.linear_model").all()


@pytest.mark.parametrize(
    ("member", "action"),
    [
        ("M", lambda view: view.M @ view.start),
        ("operator", lambda view: view.operator.matvec(view.start)),
        ("blocks", lambda view: view.blocks["first"][0] @ view.start),
        ("matvec", lambda view: view.matvec(view.start)),
    ],
)
def test_a_way_round_the_oracles_of_a_plug_in_leaves_work_unknown(member, action):
    problem = Rotation()
    result = solve(problem, doing(action), TEN_STEPS)
    assert math.isnan(result.work)
    assert result.trace["work"].isna().all()
    assert result.row["uncounted"] == member
    solve(problem, doing(lambda view: spoil([view.M, view.operator, view.blocks, view.first_row()])), ONE_STEP)
    assert np.array_equal(problem.M, Rotation().M)
    assert np.array_equal(problem.blocks["first"][0].toarray(), problem.M)


def test_a_plug_in_prices_its_own_members():
    problem = Rotation(matvec=1, rows=lambda x, chosen: len(chosen) / 4, M=0, multiply_add=1 / 16)
    assert work(problem, lambda view: view.matvec(view.start)) == 10
    assert work(problem, lambda view: view.rows(view.start, [0, 1, 3])) == 7.5
    assert work(problem, lambda view: view.rows(view.start, chosen=[2])) == 2.5
    assert work(problem, lambda view: (view.M, view.shape)) == 0
    assert work(problem, lambda view: (view.operator, view.charge(32))) == 20
    assert math.isnan(work(Rotation(), lambda view: view.charge(32)))
    assert math.isnan(work(Rotation(forward=math.nan), lambda view: view.forward(view.start)))


@pytest.mark.parametrize("price", [-1, math.inf, "1", lambda x: None])
def test_a_bad_price_is_named(price):
    result = solve(Rotation(matvec=price), doing(lambda view: view.matvec(view.start)), ONE_STEP)
    assert result.status == "error"
    assert "weight 'matvec'" in result.message


def test_a_matrix_that_is_kept_leaves_work_unknown():
    def keeping(problem):
        matrix = problem.hessian(problem.start[: problem.primal_size])
        while True:
            yield problem.start + 0 * matrix.sum()

    problem = small("program")
    assert math.isnan(solve(problem, keeping, TEN_STEPS).work)
    assert work(problem, lambda view: view.hessian(view.start[: view.primal_size])) == 10


def test_an_object_that_cannot_be_copied_is_not_used_for_another_solver(tmp_path):
    def locked():
        problem = Rotation()
        problem.state = {"matrix": problem.M, "lock": threading.Lock()}
        return problem

    def spoiling(problem):
        problem.state["matrix"][:] = 0
        yield problem.start

    config = {"problems": [locked], "solvers": [spoiling, {"name": "extragradient", "step": 0.1}], "stop": ONE_STEP}
    runs = splitbench.run(config, tmp_path)
    assert runs["residual"].iloc[1] == solve(Rotation(), "extragradient", ONE_STEP, step=0.1).residual


def test_a_value_beside_a_gradient_costs_what_both_together_cost():
    problem = small("lasso")

    def at_new_points(*names):
        points = iter(np.random.default_rng(0).random((10, problem.start.size)))

        def action(view):
            x = next(points)
            for name in names:
                getattr(view, name)(x.copy())

        return work(problem, action)

    together = at_new_points("value_and_gradient")
    assert at_new_points("value", "gradient") == at_new_points("gradient", "value") == together == 10
    assert at_new_points("value") == 5
    assert at_new_points("value", "gradient", "gradient") == 20

    def moving(view):
        x = view.start
        view.value(x)
        x += 1
        view.gradient(x)

    assert work(problem, moving) == 15


def test_a_budget_that_does_not_bind_is_named_in_the_run_and_in_the_ranking(tmp_path):
    def by_matrix(problem: splitbench.PrimalDual, step=0.2):
        matrix = problem.linear_matrix
        z = problem.start
        size = problem.primal_size
        while True:
            middle = problem.resolvent(z - step * np.r_[matrix.T @ z[size:], -matrix @ z[:size]], step)
            z = problem.resolvent(z - step * np.r_[matrix.T @ middle[size:], -matrix @ middle[:size]], step)
            yield z

    config = {
        "problems": [{"name": "matrix_game", **SMALL["matrix_game"]}],
        "solvers": [by_matrix, {"name": "extragradient", "step": 0.2}],
        "stop": {"max_work": 20, "max_iterations": 50},
    }
    runs = splitbench.run(config, tmp_path)
    assert runs["status"].tolist() == ["max_iterations", "max_work"]
    assert runs["work"].isna().tolist() == [True, False]
    assert runs["uncounted"].tolist() == ["linear_matrix", ""]
    assert runs["message"].str.contains("max_work did not bind").tolist() == [True, False]
    assert "did not bind by_matrix" in (tmp_path / "report.html").read_text()


def test_a_solver_sees_neither_the_answer_nor_private_attributes():
    view = Meter(Instance(small("lasso"))).view
    assert not any(hasattr(view, name) for name in ("optimum", "distance", "smooth", "weights", "_solution"))
    with pytest.raises(InputError, match="charge"):
        view.charge(-1)
