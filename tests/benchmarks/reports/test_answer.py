"""The sentences that open a page claim no more than its ranking."""

import pytest

from benchmarks.analysis.ranking import standings
from benchmarks.reports.answer import answer
from benchmarks.results.loading import for_reports

STUDY = {"problems": [{"name": "lasso", "m": 40, "n": 30}], "solvers": ["forward_backward", "auto"], "seeds": "0-2"}


def opening(runs, plugins=()):
    return answer(standings(for_reports(runs), "work"), "work", plugins)


def test_it_names_the_leader_and_the_rank_of_the_users_solver(run):
    text = opening(run(STUDY | {"stop": {"residual": 1e-6}}), ["forward_backward"])
    assert "auto ranks first" in text
    assert "forward_backward has rank 2 of 2" in text


@pytest.mark.parametrize(("stop", "is_said"), [({"residual": 1e-12}, True), ({}, False)])
def test_it_says_when_no_solver_met_its_tolerance(run, stop, is_said):
    text = opening(run(STUDY | {"stop": {"max_iterations": 2} | stop}))
    assert "by the last point" in text
    assert ("none met its tolerance" in text) == is_said


def test_runs_that_all_failed_have_no_leader(run):
    runs = run(STUDY | {"stop": {"residual": 1e-6}}).assign(status="error", residual=None, objective=None)
    assert "rank" not in opening(runs, ["auto"])
