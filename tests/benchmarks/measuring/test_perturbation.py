"""`perturb:`: what the solver sees, against the same problem written down in the other units."""

import numpy as np
import pytest
from numpy.linalg import norm
from support import small, solver

import splitbench
from benchmarks.measuring.driver import Run
from benchmarks.measuring.metering.instance import Instance
from benchmarks.measuring.metering.meter import Meter
from benchmarks.measuring.metering.oracles import MEMBERS, Hidden
from benchmarks.measuring.metering.perturbation import perturbed_view
from benchmarks.measuring.outcome import Perturbation, Settings
from benchmarks.measuring.stop import Stop
from splitbench import L1, QCQP, InputError, LeastSquares, Minimise

RESCALED = {name for name, member in MEMBERS.items() if member.rescale}
RNG = np.random.default_rng(0)
A, R = RNG.standard_normal((2, 5, 3))
B = RNG.uniform(1, 2, 5)
WRITTEN = {
    "lasso": lambda c: Minimise(LeastSquares(c**0.5 * A, c**0.5 * B), L1(0.1 * c)),
    "three terms": lambda c: Minimise(LeastSquares(c**0.5 * A, c**0.5 * B), L1(0.1 * c), L1(0.3, c * B), c * R),
    "qp": lambda c: QCQP(c * A.T @ A, c * B[:3], [], c * R, c * B, lower=-1),
    "qcqp": lambda c: QCQP(c * A.T @ A, c * B[:3], [c**0.5 * R], c * R, c * B, lower=-1, factored=True),
}


def arguments(name, problem):
    z = np.random.default_rng(1).uniform(0.1, 2, problem.start.size)
    x, y = np.split(z, [3])
    rows = slice(1, 4)
    special = {
        "resolvent": (z, 0.02),
        "prox": (x, 0.02),
        "smooth_prox": (x, 0.02),
        "dual_prox": (y, 0.02),
        "dual_prox_rows": (y[rows], rows, 0.02),
        "adjoint": (y,),
        "adjoint_rows": (y[rows], rows),
        "linear_rows": (x, rows),
        "sweep": (x, y / 10, 0.002, 0.003),
        "lagrangian": (x, y, y / 3),
        "constraint_hessian": (x, y),
        "sample_forward": (z, np.array([0, 2])),
        "coefficients": (True,),
        "standard_form": (),
        "linear_model": (),
    }
    takes_z = name in ("forward", "forward_with_growth", "cocoercive", "monotone", "project", "objective")
    return special.get(name, (z,) if takes_z else (x,))


def numbers(value):
    if isinstance(value, tuple | list):
        return np.concatenate([[], *map(numbers, value)])
    if len(getattr(value, "shape", ())) == 2:
        value = value @ np.eye(value.shape[1])
    return [] if isinstance(value, str) else np.ravel(value).astype(float)


@pytest.mark.parametrize("kind", WRITTEN)
def test_each_member_is_that_of_the_problem_written_in_the_other_units(kind):
    instance = Instance(WRITTEN[kind](1))
    seen = perturbed_view(Meter(instance).view, Perturbation(units=9), instance.start)
    written = Meter(Instance(WRITTEN[kind](9))).view
    names = set(dir(written)) & RESCALED - {"charge", "feasibility", "primal_shape"}
    assert len(names) > 15
    for name in names:
        ours, theirs = getattr(seen, name), getattr(written, name)
        if callable(ours):
            ours, theirs = ours(*arguments(name, written)), theirs(*arguments(name, written))
        np.testing.assert_allclose(numbers(ours), numbers(theirs), rtol=1e-6, atol=1e-9, err_msg=name)


def test_every_member_but_those_of_a_network_can_be_rescaled():
    visible = {name for name, member in MEMBERS.items() if not isinstance(member, Hidden)}
    assert visible - RESCALED == {"exchange", "laplacian_norm"}


def perturbed(problem, method, **keys):
    instance = Instance(small(problem))
    stop = instance.absolute(Stop(relative_residual=1e-4, max_work=5000))
    method = solver(method) if isinstance(method, str) else method
    with np.errstate(all="ignore"):
        return Run(instance, stop, Settings(perturbation=Perturbation(**keys)), lambda _: None).drive(method)


@pytest.mark.parametrize(("problem", "method"), [("lasso", "fista"), ("qcqp", "afbf"), ("matrix_game", "vu_condat")])
@pytest.mark.parametrize("units", [1024, 1 / 1024])
def test_a_method_without_units_takes_the_same_steps_and_its_certificate_stands(problem, method, units):
    own, other = perturbed(problem, method).row, perturbed(problem, method, units=units).row
    assert other["status"] != "unverified"
    assert (other["work"], other["residual"]) == (own["work"], pytest.approx(own["residual"], rel=1e-9))


def test_a_fixed_step_does_depend_on_the_units():
    def fixed(problem):
        x = problem.start
        while True:
            yield (x := problem.resolvent(x - 0.1 * problem.forward(x), 0.1))

    endings = [perturbed("interpolation", fixed, units=units).row["status"] for units in (1, 1024, 1 / 1024)]
    assert endings == ["converged", "diverged", "max_work"]


def test_a_far_start_is_held_to_the_accuracy_of_the_problems_own():
    starts = []

    def watched(problem):
        starts.append(problem.start)
        yield from solver("fista")(problem)

    near, far = perturbed("interpolation", watched), perturbed("interpolation", watched, start=100)
    assert norm(starts[1] - starts[0]) == pytest.approx(100)
    assert far.trace["residual"][0] > 10 * near.trace["residual"][0]
    assert far.row["residual"] <= 1e-4 * near.trace["residual"][0]


def test_a_member_that_cannot_be_rescaled_is_not_guessed():
    assert perturbed("consensus", "fbhf_distributed", units=2).row["status"] == "unsupported"


def test_a_perturbed_run_is_named_so_and_matches_no_plain_one(run, without_figures):
    config = {"problems": [{"name": "lasso", "m": 20, "n": 10}], "solvers": ["fista"], "stop": {"residual": 1e-3}}
    plain = run(config, "plain")
    other = run(config | {"perturb": {"start": 5}}, "plain")
    assert other.attrs["reused"] == 0
    assert (other["instance"][0], other["perturbation"][0]) == ("lasso m=20 n=10 (start=5)", "start=5")
    assert run(config, "again", perturb={"units": 1})["run"][0] == plain["run"][0] != other["run"][0]
    with pytest.raises(InputError, match="share no instance"):
        splitbench.report("plain", against="again")
    with pytest.raises(InputError, match="units: -1 will not do"):
        run(config, perturb={"units": -1})
