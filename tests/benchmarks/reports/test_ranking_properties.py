"""What must hold of every ranking, on seeded tables with failures, unknown costs and mixed rules."""

import itertools

import numpy as np
import pandas as pd
import pytest
from made_up import rank, runs_of

from benchmarks.analysis.cases import attempted_runs, cases
from benchmarks.analysis.ranking import Ranking, standings
from benchmarks.reports.tables.ranking import ranking_table

pytestmark = pytest.mark.parametrize("seed", range(30))


def random_runs(seed):
    """Return a few solvers on a few cases. Costs are coarse so that some are equal, and `better` beats `s0`."""
    rng = np.random.default_rng(seed)
    rules = rng.choice(["stop.residual", "stop.change"], rng.integers(1, 7), p=[0.75, 0.25])
    rows = []
    for k in range(rng.integers(2, 7)):
        tolerance, is_counted, fit = rng.choice([1e-6, 1e-9], p=[0.8, 0.2]), rng.random() < 0.8, rng.choice([1, 1, 0.5])
        level, success = rng.choice([10, 12, 50]), rng.choice([1, 1, 0.6, 0])
        for case, rule in enumerate(rules):
            is_done = rng.random() < success
            status = "max_iterations" if not is_done else "stopped" if rule == "stop.change" else "converged"
            is_fit = rng.random() < fit
            work = float(level * rng.choice([1, 1.2, 3]))
            rows.append(
                {
                    "label": f"s{k}",
                    "instance_id": f"i{case // 2}",
                    "seed": case % 2,
                    rule: tolerance,
                    "status": status if is_fit else "unsupported",
                    "stopped_on_change": is_fit and status == "stopped",
                    "work": work if is_counted else np.nan,
                    "total_seconds": work * rng.choice([0.01, 0.02]),
                    "residual": rng.choice([0.1, 0.2, 0.4]),
                }
            )
    gains = rng.choice([1, 0.9, 0.3], len(rules))
    costs = ("work", "total_seconds", "residual")
    rows += [
        row | {"label": "better"} | {c: row[c] * gain for c in costs} for row, gain in zip(rows, gains, strict=False)
    ]
    return runs_of(rows)


def by_of(seed):
    return ("work", "time")[seed % 2]


def test_reordering_and_renaming_change_nothing(seed):
    runs = random_runs(seed)
    labels = runs["label"].unique()
    names = dict(zip(labels, np.random.default_rng(seed).permutation(labels).tolist(), strict=True))
    shuffled = runs.assign(label=runs["label"].map(names)).sample(frac=1, random_state=seed, ignore_index=True)
    before = rank(runs, by_of(seed))
    before = before.assign(label=before["label"].map(names)).set_index("label").sort_index()
    pd.testing.assert_frame_equal(before, rank(shuffled, by_of(seed)).set_index("label").sort_index(), check_like=True)


def test_a_solver_that_is_no_worse_on_every_case_is_never_below(seed):
    column = {"work": "work", "time": "total_seconds"}[by_of(seed)]
    for field, rows in standings(random_runs(seed), by_of(seed)):
        runs = field.runs.assign(case=cases(field.runs))
        runs["cost"] = runs[column].mask(runs["status"] == "max_iterations", np.inf)
        cost, residual = (runs.pivot(index="case", columns="label", values=name) for name in ("cost", "residual"))
        ranks = rows.set_index("label")["rank"]
        for a, b in itertools.permutations(ranks.index, 2):
            if (cost[a] <= cost[b]).all() and (residual[a] <= residual[b])[cost[a] == np.inf].all():
                assert not ranks[a] > ranks[b]


def test_the_order_agrees_with_the_figures_shown(seed):
    runs = random_runs(seed)
    ranking = Ranking(runs, by_of(seed))
    ranked, table = ranking.fields, ranking_table(ranking)
    cells = iter(dict(zip(table.header, row, strict=True)) for row in table.rows)

    def figures(row):
        solved, _, unverified = row["Solved and verified"].partition(", ")
        words = row[f"Ratio of {by_of(seed)}"].split()[0], row.get("Mean place", "–")
        numbers = [np.inf if word == "–" else float(word) for word in words]
        return -int(solved.split("/")[0]), -int(unverified.split(" ")[0] or 0), *numbers

    for one in ranked:
        own = list(itertools.islice(cells, len(one.rows)))
        assert list(map(figures, own)) == sorted(map(figures, own))
        assert one.rows["rank"].dropna().is_monotonic_increasing
    assert all(table.rows[row][table.header.index("Rank")] in ("1", "1=") for row, _ in table.bold)


def test_solvers_that_share_no_case_never_tie(seed):
    runs = random_runs(seed)
    result = rank(runs, by_of(seed))
    assert sorted(result["label"]) == (sorted(runs["label"].unique()) if len(attempted_runs(runs)) else [])
    ran = cases(attempted_runs(runs)).groupby(runs["label"]).agg(set)
    for a, b in itertools.combinations(result.itertuples(), 2):
        if not ran.get(a.label, set()) & ran.get(b.label, set()):
            assert (a.field, float(a.rank)) != (b.field, float(b.rank)) or np.isnan(a.rank)
