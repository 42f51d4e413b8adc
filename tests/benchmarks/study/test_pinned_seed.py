"""A problem's `seed` pins its instance, so that the cells' seeds vary the solver alone."""

import numpy as np
import pytest
from made_up import kinds
from support import SMALL

import splitbench
from benchmarks.papers.methods import seed_note
from benchmarks.reports import notes

PINNED = {"name": "lasso", "m": 20, "n": 10, "seed": 3}
STOP = {"residual": 1e-4}


def jittery(problem, seed, share=1.0):
    step = share * np.random.default_rng(seed).uniform(0.5, 1) / problem.lipschitz
    x = problem.start
    while True:
        x = problem.resolvent(x - step * problem.forward(x), step)
        yield x


def test_the_instance_is_that_of_the_pinned_seed_and_the_solver_gets_the_cells(run):
    runs = run({"problems": [PINNED], "solvers": [jittery], "seeds": "0-2", "stop": STOP})
    instance = splitbench.make_problem("lasso", 3, m=20, n=10)
    assert list(runs["optimum"]) == pytest.approx(3 * [instance.optimum])
    assert list(runs["iterations"]) == [splitbench.solve(instance, jittery, STOP, seed=k).iterations for k in range(3)]
    assert runs["iterations"].nunique() == 3
    assert (runs["instance_id"].nunique(), set(runs["problem.seed"]), set(runs["seeded"])) == (1, {3}, {False})
    assert seed_note(runs) == "One random instance."


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize(("pins", "pairs"), [(3, 4), ([3, 4], 2)])
def test_seeds_are_repeats_and_only_instances_are_independent(run, pins, pairs):
    solvers = ["forward_backward", {"name": jittery, "share": 0.5}]
    run({"problems": [PINNED | {"seed": pins}], "solvers": solvers, "seeds": "0-3", "stop": STOP})
    ranking = splitbench.report("out", by="work")
    assert ranking["pairs"].iloc[1] == pairs
    assert (notes.ONE_INSTANCE in kinds(ranking.attrs["notes"])) == (pins == 3)


def test_a_plug_in_that_draws_from_the_global_generator_is_pinned_too(run):
    def drawn():
        return splitbench.Minimise(splitbench.LeastSquares(None, np.random.rand(3)), splitbench.L1())

    config = {"problems": [{"name": drawn, "seed": [1, 2]}], "solvers": ["fista"], "seeds": [0, 5], "stop": STOP}
    expected = [np.square(np.random.RandomState(seed).rand(3)).sum() / 2 for seed in (1, 1, 2, 2)]
    assert list(run(config)["objective"]) == pytest.approx(expected)


@pytest.mark.usefixtures("without_figures")
def test_a_pinned_instance_is_not_matched_with_the_stored_one_of_the_cells_seed(run):
    config = {"solvers": ["fista"], "seeds": [0], "stop": STOP}
    run(config | {"problems": [{"name": "lasso", "m": 20, "n": 10}]}, "stored")
    run(config | {"problems": [PINNED]})
    with pytest.raises(splitbench.InputError, match="share no instance"):
        splitbench.report("out", against="stored")


@pytest.mark.parametrize(
    ("problem", "solver", "cause"),
    [(PINNED | {"seed": -1}, "fista", "-1 will not do"), (PINNED, {"name": jittery, "seed": 1}, "once for the whole")],
)
def test_a_bad_seed_is_refused(problem, solver, cause):
    with pytest.raises(splitbench.InputError, match=cause):
        splitbench.cells({"problems": [problem], "solvers": [solver], "stop": STOP})


@pytest.mark.parametrize("name", SMALL)
def test_every_bundled_problem_can_be_pinned(name):
    entry = {"name": name, "seed": 1} | SMALL[name]
    cells = splitbench.cells({"problems": [entry], "solvers": ["tseng"], "seeds": [0, 2], "stop": STOP})
    assert cells["instance_id"].nunique() == 1


@pytest.mark.parametrize(("solver", "is_single"), [(jittery, False), ("fista", True)])
def test_a_table_calls_it_a_single_case_only_if_the_seeds_change_nothing(run, solver, is_single):
    run({"problems": [PINNED], "solvers": ["forward_backward", solver], "seeds": "0-2", "stop": STOP})
    assert ("single case" in splitbench.table("out").attrs["markdown"]) == is_single
