"""Who wins an instance, and who is ahead on a suite."""

import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.analysis.costs import Standing, clustered_ratio
from benchmarks.analysis.scores import Effort, against_rivals, contest
from benchmarks.analysis.timing import Timing

NEVER = math.inf
OPPOSITE = {
    Standing.AHEAD: Standing.BEHIND,
    Standing.BEHIND: Standing.AHEAD,
    Standing.LEVEL: Standing.LEVEL,
    Standing.UNDECIDED: Standing.UNDECIDED,
}


@pytest.mark.parametrize(
    ("own", "rival", "result"),
    [
        (Effort((90, 95, 100)), Effort((1, 2, 109)), Standing.LEVEL),
        (Effort((90, 95, 100)), Effort((1, 2, 111)), Standing.AHEAD),
        (Effort((90, 95, 4000)), Effort((1, 2, NEVER)), Standing.AHEAD),
        (Effort((1, 50, NEVER)), Effort((9, 20, NEVER)), Standing.BEHIND),
        (Effort((NEVER,) * 3, residual=0.1), Effort((NEVER,) * 3, residual=0.5), Standing.AHEAD),
        (Effort((NEVER,) * 3), Effort((NEVER,) * 3, residual=9.0), Standing.BEHIND),
        (Effort((math.nan,) * 3), Effort((1, 2, NEVER)), Standing.UNDECIDED),
        (Effort((1, 2, NEVER), cut_at=50), Effort((1, 2, 100)), Standing.UNDECIDED),
        (Effort((1, 2, NEVER), cut_at=500), Effort((1, 2, 100)), Standing.BEHIND),
        (Effort((1, 2, NEVER), cut_at=500), Effort((1, 9, NEVER)), Standing.UNDECIDED),
    ],
)
def test_a_contest(own, rival, result):
    assert contest(own, rival, 1.1) == result


COSTS = st.lists(st.sampled_from([1.0, 1.05, 30.0, NEVER]), min_size=3, max_size=3).map(sorted).map(tuple)
EFFORTS = st.builds(Effort, COSTS, st.sampled_from([30.0, 90.0, NEVER]), st.sampled_from([0.1, 1.0, NEVER]))


@given(EFFORTS, EFFORTS)
def test_both_sides_see_the_same_result(own, rival):
    assert contest(own, rival, 1.1) == OPPOSITE[contest(rival, own, 1.1)]
    assert contest(own, own, 1.1) in (Standing.LEVEL, Standing.UNDECIDED)


BUDGET = 1000
FAMILIES = list("aaabbccccdde")
seeded = pytest.mark.parametrize("seed", range(40))


def runs_of(label, work, statuses=None, families=FAMILIES):
    """Return a solver's runs. A work beyond the budget is a failure."""
    work = np.asarray(work, float)
    usual = np.where(work > BUDGET, "max_work", "converged")
    runs = pd.DataFrame(
        {"family": families, "work": work.clip(max=BUDGET), "status": usual if statuses is None else statuses}
    )
    runs["instance"] = runs["task"] = [f"p{k}" for k in range(len(runs))]
    coarser = dict.fromkeys(["work_coarse", "work_medium", "seconds_coarse", "seconds_medium"], np.nan)
    uncounted = np.where(np.isnan(work), "data", "")
    return runs.assign(
        label=label, residual=1.0, unsuited="", uncounted=uncounted, **coarser, **{"stop.max_work": BUDGET}
    )


def drawn(label, draw):
    """Return runs of which some fail, some are cut short, some do not fit and a few have an unknown cost."""
    size = len(FAMILIES)
    runs = runs_of(label, np.exp(draw.uniform(3, 6.5) + draw.normal(0, draw.choice([0.1, 1]), size)))
    runs["status"] = (
        runs["status"].mask(draw.random(size) < 0.03, "timeout").mask(draw.random(size) < 0.1, "unsupported")
    )
    is_unknown = draw.random(size) < 0.02
    return runs.assign(work=runs["work"].mask(is_unknown), uncounted=np.where(is_unknown, "data", ""))


def against(own, *others):
    return against_rivals(pd.concat([own, *others], ignore_index=True), own["label"].iloc[0], "work").set_index("rival")


@seeded
def test_a_standing_does_not_change_when_rivals_are_added_duplicated_or_renamed(seed):
    draw = np.random.default_rng(seed)
    own, rival, *others = (drawn(name, draw) for name in "mrxyz")
    alone = against(own, rival).loc["r"]
    crowd = against(own, *others, rival.sample(frac=1, random_state=seed), rival.assign(label="twin"))
    renamed = against(own.assign(label="z"), rival.assign(label="a"))
    for row in (crowd.loc["r"], crowd.loc["twin"], renamed.loc["a"]):
        pd.testing.assert_series_equal(row, alone, check_names=False)


@seeded
def test_a_standing_does_not_depend_on_how_an_instance_comes_to_be_left_out(seed):
    draw = np.random.default_rng(seed)
    own, rival = drawn("m", draw), drawn("r", draw)
    unfit = own["status"] == "unsupported"
    stuck = own.assign(status=own["status"].mask(unfit, "max_work"), unsuited=np.where(unfit, "no L", ""))
    for other in (own[~unfit], stuck):
        pd.testing.assert_frame_equal(against(other, rival), against(own, rival))
        pd.testing.assert_frame_equal(against(rival, other), against(rival, own))


def test_a_is_ahead_of_b_exactly_when_b_is_behind_a():
    seen = set()
    for draw in map(np.random.default_rng, range(150)):
        a, b = drawn("a", draw), drawn("b", draw)
        ours, theirs = against(a, b).loc["b"], against(b, a).loc["a"]
        assert Standing(ours["standing"]) == OPPOSITE[Standing(theirs["standing"])]
        assert [ours["ratio"], ours["ratio_low"]] == pytest.approx([1 / theirs["ratio"], 1 / theirs["ratio_high"]])
        seen.add(Standing(ours["standing"]))
    assert seen == set(Standing)


@seeded
def test_a_solver_that_is_no_worse_on_every_instance_is_never_behind(seed):
    draw = np.random.default_rng(seed)
    theirs = np.exp(draw.normal(6, 1.5, len(FAMILIES)))
    ours = theirs * np.where(draw.random(len(FAMILIES)) < draw.random(), 1, draw.random(len(FAMILIES)))
    row = against(runs_of("m", ours), runs_of("r", theirs)).loc["r"]
    assert row["standing"] != "behind" and row["ratio"] <= 1


@pytest.mark.parametrize(
    ("work", "status", "theirs", "standing", "ratio"),
    [
        ([50] * 12, None, 100, "ahead", 0.5),
        ([95] * 12, None, 100, "level", 0.95),
        ([2000] * 12, None, 100, "behind", 20),
        ([2000] * 12, None, 2000, "undecided", math.nan),
        ([math.nan] * 12, None, 100, "undecided", math.nan),
        ([50] * 12, "timeout", 100, "undecided", 20),
        ([500] * 12, "timeout", 100, "behind", 20),
        ([1] * 3 + [100] * 9, None, 100, "undecided", 0.01**0.25),
    ],
)
def test_a_standing(work, status, theirs, standing, ratio):
    row = against(runs_of("m", work, status), runs_of("r", [theirs] * 12)).loc["r"]
    assert (row["standing"], row["ratio"]) == (standing, pytest.approx(ratio, nan_ok=True))


def test_like_instances_do_not_narrow_the_interval():
    logs = np.random.default_rng(0).normal(size=6)
    expected = np.exp(stats.ttest_1samp(logs, 0).confidence_interval())
    for copies in (1, 10):
        ratio = clustered_ratio(np.repeat(logs, copies), np.repeat(np.arange(6), copies))
        assert [ratio.low, ratio.high] == pytest.approx(expected)


def test_a_lead_on_the_many_instances_of_one_family_is_no_lead_on_the_suite():
    families = ["many"] * 20 + list("bcde")
    own, rival = (
        runs_of(name, work, families=families) for name, work in (("m", [60] * 20 + [400] * 4), ("r", [100] * 24))
    )
    assert against(own, rival)["ratio_high"]["r"] > 2
    assert against(own[:20], rival)["standing"]["r"] == "ahead"


def test_the_interval_holds_the_true_ratio_of_new_families_as_often_as_it_says():
    draw = np.random.default_rng(0)
    families = pd.factorize(np.repeat(np.arange(7), [4, 4, 3, 3, 4, 2, 4]))[0]
    ratios = [clustered_ratio(draw.normal(0, 1, 7)[families] + draw.normal(0, 0.5, 24), families) for _ in range(1000)]
    assert np.mean([ratio.low < 1 < ratio.high for ratio in ratios]) == pytest.approx(0.95, abs=0.025)


@pytest.mark.parametrize(
    ("pace", "work", "is_told"),
    [(0.9, 1.7, False), (1.3, 0.85, False), (2.5, 0.45, True), (2, 5, False), (13, 5, True), (0.1, 1, True)],
)
def test_time_is_in_the_verdict_where_it_tells_another_story(pace, work, is_told):
    assert Timing("fista", pace, work, pace * work).tells_another_story == is_told


def test_by_time_a_failure_costs_twice_the_time_for_the_budget_and_never_beats_a_success():
    def timed(label, work, seconds, status=None):
        return runs_of(label, [work] * 12, status).assign(total_seconds=seconds, **{"stop.max_seconds": 10})

    def ratio(own):
        return against_rivals(pd.concat([own, timed("r", 100, 0.1)]), "m", "time")["ratio"][0]

    assert ratio(timed("m", 2000, 0.5)) == pytest.approx(10)
    assert ratio(timed("m", 10, 0.005, "diverged")) == pytest.approx(10)
    assert ratio(timed("m", 2000, 0.001)) == pytest.approx(2)
