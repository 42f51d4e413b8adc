"""Means and profiles against values worked out on paper."""

import math
import pickle

import numpy as np
import pytest
from made_up import kinds, rank, runs_of, table
from scipy import stats

from benchmarks.analysis.cases import with_distinct_labels
from benchmarks.analysis.costs import Cost, Standing, costs, paired_ratio, performance_ratios, share_within, standing
from benchmarks.analysis.ranking import Ranking
from benchmarks.reports import notes
from benchmarks.reports.note import NoteKind
from benchmarks.reports.ranking_notes import ranking_notes
from benchmarks.reports.tables.ranking import ranking_table
from problems.errors import InputError

WORK = {"A": [0, 3, 7, None], "B": [0, 3, None, 15], "C": 4 * [None], "D": [3, None, None, None]}


def shown(runs, by="work"):
    return ranking_table(Ranking(runs, by))


def test_means_are_over_the_solved_cases_and_no_penalty_poses_as_one():
    result = rank(table(WORK)).set_index("label")
    assert list(result["share"][["A", "B", "D", "C"]]) == [0.75, 0.75, 0.25, 0]
    expected = [(1 * 4 * 8) ** (1 / 3) - 1, (1 * 4 * 16) ** (1 / 3) - 1, 3, math.nan]
    assert list(result["work"]) == pytest.approx(expected, nan_ok=True)
    assert list(result["seconds"]) == pytest.approx([value / 100 for value in expected], nan_ok=True)
    assert list(result["rank"]) == [1, 1, 3, 4]


def test_profiles_with_ties_zeros_and_failures():
    spent = costs(table({"A": [0, 3, 8, None, None], "B": [0, 3, 2, 15, None]}), "work")
    ratios = performance_ratios(spent, 1.0)
    assert ratios.to_numpy().T.tolist() == [[1, 1, 4, math.inf, math.inf], [1, 1, 1, 1, math.inf]]
    assert share_within(ratios["A"].to_numpy(), np.array([1, 3.9, 4, 1e9])).tolist() == [0.4, 0.4, 0.6, 0.6]
    assert share_within(spent["B"].to_numpy(), np.array([0, 2, 14, 15])).tolist() == [0.2, 0.4, 0.6, 0.8]


def test_equal_solvers_share_a_rank_and_zero_costs_stay_finite():
    result = rank(table({"A": [0], "B": [0], "C": [None]}))
    assert list(result["rank"]) == [1, 1, 3]
    assert list(result["seconds"][:2]) == pytest.approx([0, 0])


def test_the_intervals_are_scipys():
    work = {"A": [10, 200, 35, 47, 90], "B": [15, 260, 51, 60, 170], "C": [11, 190, 37, 46, 93]}
    result = rank(table(work), "work").set_index("label")
    for label in "BC":
        logs = np.log(work[label]), np.log(work["A"])
        expected = np.exp([np.mean(logs[0] - logs[1]), *stats.ttest_rel(*logs).confidence_interval()])
        assert list(result.loc[label, ["ratio", "ratio_low", "ratio_high"]]) == pytest.approx(expected)
    assert result["tied"].to_dict() == {"A": True, "C": True, "B": False}
    assert list(result["rank"]) == [1, 1, 3]
    assert shown(table(work)).bold == {(0, 5), (1, 5)}


@pytest.mark.parametrize("count", [3, 10])
def test_for_equal_solvers_the_interval_covers_one_in_95_percent(count):
    rng = np.random.default_rng(0)
    covered = 0
    names = np.arange(count)
    for _ in range(1000):
        difficulty = rng.lognormal(5, 2, count)
        first, second = (difficulty * rng.gamma(8, 1, count) for _ in range(2))
        ratio = paired_ratio(first, second, names)
        covered += ratio.low <= 1 <= ratio.high
    assert 930 <= covered <= 970


def test_seeds_that_repeat_one_instance_are_one_case():
    runs = table({"A": [207] * 5, "B": [208] * 5}).assign(instance_id="same", seed=[*range(5)] * 2)

    result = rank(runs, "work")
    assert result[["rank", "tied", "pairs"]].to_numpy().tolist() == [[1, True, 1], [1, True, 1]]
    assert result["ratio_low"].isna().all()
    assert kinds(shown(runs).notes)[notes.FEW_CASES] == {"names": "A and B", "cases": "1 independent case"}


def test_a_solver_that_is_last_for_solving_few_cases_makes_no_order_uncertain():
    assert notes.FEW_CASES not in kinds(
        shown(table({"A": [10, 20, 30], "B": [50, 99, 150], "C": [9, None, None]})).notes
    )


@pytest.mark.parametrize(
    ("work", "cell"), [([10, 1000], "10"), ([1000, 1600], "126 [over 6.4]"), ([100, 110], "10.5 [5.7 to 19]")]
)
def test_an_interval_is_shown_only_as_far_as_it_means_something(work, cell):
    result = shown(table({"A": [10, 10], "B": work}))
    assert result.rows[1][result.header.index("Ratio of work")] == cell
    assert (notes.RANGES in kinds(result.notes)) == ("[" in cell)


def test_a_limit_that_nobody_met_and_an_optimum_that_decided_nothing_get_no_note():
    runs = table({"A": [10], "B": [20]}).assign(optimum_kind="uncertified", **{"stop.max_work": [50, 90]})
    assert not {notes.LIMITS_DIFFER, notes.UNCERTIFIED} & set(kinds(shown(runs).notes))
    assert notes.UNCERTIFIED in kinds(shown(runs.assign(**{"stop.gap": 1e-6})).notes)


def test_by_work_reads_no_clock():
    runs = table({"A": [10, 11, 12], "B": [100, 111, 119]})
    runs["total_seconds"] = 1 / runs["work"]
    assert list(rank(runs, "time")["label"]) == ["B", "A"]
    assert list(rank(runs, "work")["label"]) == ["A", "B"]
    with pytest.raises(InputError, match="Did you mean `work`"):
        rank(runs, "wrok")


def test_on_a_budget_the_objective_orders_feasible_runs_and_a_blown_up_one_is_last():
    runs = table({"flat": [None], "good": [None], "blown": [None]})
    runs = runs.assign(objective=[1e9, 0.3, np.nan], residual=[0.01, 0.1, np.nan], feasibility=0.0)
    assert list(rank(runs)["label"]) == ["good", "flat", "blown"]
    assert list(rank(runs.assign(feasibility=[0, 5, 0]))["label"]) == ["flat", "good", "blown"]
    assert list(rank(runs.assign(objective=[0.3, 0.3 + 1e-15, np.nan]))["rank"]) == [1, 1, 3]
    assert [row[-1] for row in shown(runs).rows] == ["1", "2", "3"]


def test_different_tolerances_are_ranked_apart_and_named():
    runs = table({"tseng": [15678], "fista": [287], "adapgm": [900]}).assign(**{"stop.residual": [1e-6, 1e-9, 1e-9]})
    result = rank(runs, "work")
    assert list(result["label"]) == ["fista", "adapgm", "tseng"]
    assert list(result["rank"]) == pytest.approx([1, 2, math.nan], nan_ok=True)
    assert list(result["share"]) == [1, 1, 1]
    assert {row for row, _ in shown(runs).bold} == {0}
    assert kinds(shown(runs).notes)[notes.TOLERANCES_DIFFER] == {
        "settings": {"residual=1e-06": ["tseng"], "residual=1e-09": ["fista", "adapgm"]}
    }


def test_one_case_makes_no_tie_of_costs_that_are_far_apart():
    assert list(rank(table({"A": [30], "B": [15000]}), "work")["rank"]) == [1, 2]


@pytest.mark.parametrize(
    ("kind", "columns", "expected"),
    [
        (
            notes.LIMITS_DIFFER,
            {"stop.max_iterations": [50, 3], "status": ["converged", "max_iterations"]},
            {"max_iterations=50": ["A"], "max_iterations=3": ["B"]},
        ),
        (
            notes.LIMITS_DIFFER,
            {"stop.max_work": [np.nan, 9], "status": ["converged", "max_work"]},
            {"no max_work": ["A"], "max_work=9": ["B"]},
        ),
        (notes.UNEQUAL_TUNING, {"tuned": [5, 0]}, {"the best of 5 settings": ["A"], "one setting": ["B"]}),
        (notes.MACHINES_DIFFER, {"machine": ["m1", "m2"]}, {"m1 with threads=1": ["A"], "m2 with threads=1": ["B"]}),
        (notes.UNKNOWN_WORK_LAST, {"work": [1, np.nan]}, ["B"]),
    ],
)
def test_what_is_unequal_is_said_once_with_the_names(kind, columns, expected):
    runs = table({"A": [10], "B": [20]})
    assert kind not in kinds(shown(runs).notes)
    (note,) = [note for note in shown(runs.assign(**columns)).notes if note.kind == kind]
    assert list(note.values.values()) == [expected]


def test_runs_that_met_one_change_rule_go_by_cost_and_are_marked():
    runs = table({"Tseng": [8512], "FBHF": [1506]}).assign(
        status="stopped", stopped_on_change=True, objective=[1 - 2e-9, 1], feasibility=0.0, residual=[1e-5, 2e-5]
    )
    result = shown(runs)
    assert [(row[0], row[1], row[-1]) for row in result.rows] == [("1", "FBHF", "2e-05"), ("2", "Tseng", "1e-05")]
    assert all("1 unverified" in row[2] for row in result.rows)
    assert not result.bold
    assert notes.BY_PLACE not in kinds(result.notes)


def test_a_tie_joins_neighbours_only():
    runs = table({"best": [100, 100, 100], "steady": [120, 121, 119], "erratic": [40, 150, 500]})
    result = rank(runs, "work")
    assert list(result["label"]) == ["best", "steady", "erratic"]
    assert result["ratio_low"][2] < 1 < result["ratio_low"][1]
    assert list(result["rank"]) == [1, 2, 2]


def test_a_solver_that_fits_some_problems_is_compared_on_those():
    runs = table({"general": [100, 110, 90], "slow": [900, 990, None], "special": [10, 11, "unsupported"]})
    result = rank(runs, "work").set_index("label")
    assert result.loc["special", ["rank", "share", "cases", "field"]].tolist() == [1, 1, 2, 2]
    assert result.loc["general", ["rank", "share", "cases", "field"]].tolist() == [1, 1, 3, 1]
    assert [(row[2], row[6]) for row in shown(runs).rows[2:]] == [
        ("special", "1"),
        ("general", "10"),
        ("slow", "90"),
    ]


def test_unknown_work_neither_wins_nor_ties():
    runs = table({"slow": [np.nan], "quick": [np.nan], "counted": [500]}).assign(total_seconds=[2.0, 1.0, 3.0])
    result = rank(runs, "work")
    assert result[["label", "rank"]].to_numpy().tolist() == [["counted", 1], ["quick", 2], ["slow", 3]]
    assert rank(runs.assign(machine=["a", "b", "c"]))["rank"].isna().tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("column", "labels"),
    [
        ("solver.growth", ["A growth=1", "A growth=2"]),
        ("stop.max_work", ["A max_work=1", "A max_work=2"]),
        ("peak_memory_mb", ["A", "A #2"]),
    ],
)
def test_two_runs_under_one_label_are_kept_apart(column, labels):
    runs = table({"A": [10], "twin": [70], "B": [5]}).assign(label=["A", "A", "B"], **{column: [1, 2, 1]})
    assert list(with_distinct_labels(runs)["label"]) == [*labels, "B"]


@pytest.mark.parametrize(
    ("solver", "settings", "is_named"),
    [
        ("tseng", {}, True),
        ("tseng", {"solver.growth": 1.1}, False),
        ("tseng", {"solver.delta": 0.9}, False),
        ("nesterov", {"solver.growth": 1.0}, True),
        ("nesterov", {"solver.growth": 1.0, "setting": "growth=1"}, False),
        ("pd3o", {"solver.cap": 1.0}, True),
        ("pd3o", {"solver.cap": 1.9}, False),
        ("agraal", {}, False),
    ],
)
def test_a_baseline_that_its_defaults_hold_back_is_named(solver, settings, is_named):
    case = {"instance_id": "i", "work": 1, "status": "converged", "setting": ""}
    runs = runs_of([case | {"label": "mine"}, case | {"label": "rival", "solver": solver} | settings])
    named = kinds(ranking_notes(Ranking(runs, "work"))).get(notes.HELD_BACK, {"names": []})["names"]
    assert [advice.split()[0] for advice in named] == ["rival"] * is_named


def test_a_note_words_its_values_and_keeps_users_text_as_it_is():
    kind = NoteKind("{names:;}. {settings}. {factor:g}")
    note = kind(names=np.array(["{0}", "b"]), settings={"t=1": ["x", "y"], "t=2": ["z"]}, factor=2.0)
    assert note == "{0}; b. t=1 for x, y; t=2 for z. 2"
    assert pickle.loads(pickle.dumps(note)).kind == kind


@pytest.mark.parametrize(
    ("own", "rival", "expected"),
    [
        (Cost(1), Cost(2.1), Standing.AHEAD),
        (Cost(1), Cost(2), Standing.LEVEL),
        (Cost(1), Cost(math.inf), Standing.AHEAD),
        (Cost(math.inf), Cost(math.inf), Standing.LEVEL),
        (Cost(math.nan), Cost(math.inf), Standing.UNDECIDED),
        (Cost(1, is_bound=True), Cost(math.inf), Standing.UNDECIDED),
        (Cost(1, is_bound=True), Cost(1), Standing.UNDECIDED),
        (Cost(1), Cost(3, is_bound=True), Standing.AHEAD),
    ],
)
def test_a_failure_is_behind_and_neither_an_unknown_cost_nor_a_bound_is_level_or_ahead(own, rival, expected):
    assert standing(own, rival, 2) is expected
    assert standing(rival, own, 2) is {Standing.AHEAD: Standing.BEHIND}.get(expected, expected)


def timed(seconds, **columns):
    """Return runs of equal work, with these lists of times by solver."""
    runs = table({label: len(times) * [100] for label, times in seconds.items()})
    return runs.assign(total_seconds=[time for times in seconds.values() for time in times], **columns)


def test_the_order_is_by_work_where_all_is_known_and_says_where_time_differs():
    runs = table({"A": [10, 11, 12], "B": [100, 111, 119]})
    assert notes.OTHER_ORDER not in kinds(shown(runs).notes)
    runs["total_seconds"] = 100 / runs["work"]
    assert list(rank(runs)["label"]) == ["A", "B"]
    assert kinds(shown(runs).notes)[notes.OTHER_ORDER] == {"names": ["B is ahead of A"]}
    assert list(rank(runs.assign(work=runs["work"].where(runs["label"] == "A")))["label"]) == ["B", "A"]


@pytest.mark.parametrize(
    ("seconds", "repeats", "ranks"),
    [
        ({"A": [0.002], "B": [0.010], "C": [0.025]}, 1, [1, 1, 1]),
        ({"A": [0.002, 0.002, 0.002], "B": [0.002, 0.2, 0.003]}, 1, [1, 1]),
        ({"A": [0.0020, 0.0021, 0.0022], "B": [0.0024, 0.0025, 0.0026]}, 1, [1, 1]),
        ({"A": [0.002], "B": [0.010]}, 3, [1, 2]),
        ({"A": [0.2], "B": [1.0]}, 1, [1, 2]),
        ({"A": [0.0020, 0.0021, 0.0022], "B": [0.010, 0.011, 0.012]}, 1, [1, 2]),
    ],
)
def test_one_reading_of_a_few_milliseconds_decides_nothing(seconds, repeats, ranks):
    runs = timed(seconds, repeats=repeats)
    assert list(rank(runs, "time")["rank"]) == ranks
    assert set(rank(runs)["rank"]) == {1}


def test_rounding_gives_no_place():
    runs = table({"A": [5], "B": [5]}).assign(status="max_iterations", residual=[1e-16, 3e-16])
    assert list(rank(runs)["rank"]) == [1, 2]
    assert list(rank(runs.assign(at_rounding=True))["rank"]) == [1, 1]
