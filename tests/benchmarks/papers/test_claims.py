"""The papers' own claims, each on made-up runs that make it hold and that make it fail."""

import itertools

import pandas as pd
import pytest
from made_up import kinds, study

from benchmarks.analysis.findings import Support
from benchmarks.papers import all_papers
from benchmarks.papers.adaptive import first_steps
from benchmarks.papers.afbf import table1, table2
from benchmarks.papers.claims import verdicts
from benchmarks.papers.declaration import published
from benchmarks.papers.fbhf import entropy, linear, table5


def judged(claim, **studies):
    return verdicts(all_papers(), studies).set_index("claim").loc[claim]


def table_1(printed, warm):
    """Return runs with the published counts, in which the other two searches cost these multiples of AFBF's cost."""
    runs = []
    for row in published(table1.__file__, "table1").itertuples():
        cell = {"problem": "qcqp", "problem.n": row.n, "problem.p": row.p, "problem.m": row.m}
        cell |= {"instance_id": f"i{row.Index}", "line_search_evals": 1}
        for label, iterations, cost in (
            ("afbf", row.afbf_iterations, 1),
            ("tseng search=squared", row.tseng_iterations, 20),
            ("tseng growth=1.1", 1, warm),
            ("tseng", 1, printed),
        ):
            runs.append(cell | {"label": label, "iterations": iterations, "work": cost, "total_seconds": cost})
    return study(runs)


@pytest.mark.parametrize(("printed", "lead"), [(0.3, "reproduced only against the inferred rival"), (20, "reproduced")])
def test_table_1s_counts_and_its_lead_are_judged_apart(printed, lead):
    data = table_1(printed, warm=0.125)
    assert judged("AFBF outperforms Tseng on QCQPs", afbf_table1=data)["verdict"] == lead
    assert judged("Tseng's iterations on QCQPs", afbf_table1=data)["verdict"] == "reproduced"
    works = {"where": "", "inferred": "20", "printed": str(printed), "warm": "0.12"}
    assert kinds(next(table1.table1(data)).notes)[table1.LEAD_DEPENDS] == works


@pytest.mark.parametrize(("warm", "expected"), [(0.5, "does not hold"), (2, "holds")])
def test_the_warm_search_is_compared_by_its_work(warm, expected):
    claim = "AFBF needs less work than Tseng with a warm search, on QCQPs"
    assert judged(claim, afbf_table1=table_1(1, warm))["verdict"] == expected


@pytest.mark.parametrize(("inside", "expected"), [(10, "reproduced"), (0.1, "partly")])
def test_figure_1_is_judged_on_both_starts(inside, expected):
    runs = []
    traces = []
    for (start, pace), eta, solver in itertools.product(
        (("boundary", 10), ("inside", inside)), (1, 10), ("afbf", "thong_vuong")
    ):
        cell = {"problem.start": start, "problem.eta": eta, "instance_id": f"{start}{eta}"}
        fall = pace if solver == "afbf" else 1
        traces += [{"run": f"r{len(runs)}", "seconds": k, "work": k, "objective": -fall * k} for k in range(11)]
        runs.append(cell | {"solver": solver, "label": solver})
    data = study(runs, pd.DataFrame(traces))
    assert judged("AFBF is faster than FBF on the fractional program", afbf_figure1=data)["verdict"] == expected


def isolet(ratios, variances=(10, 10, 10)):
    """Return one row of Table 2, with a split for each of the rival's `ratios` of work."""
    cell = {"problem": "mkl_svm", "problem.data": "isolet", "problem.m": 3, "problem.max_train": None}
    ours = {"solver": "afbf", "label": "afbf", "solver.alpha": 0.99, "work": 1}
    rival = {"solver": "tseng", "label": "tseng growth=1.1"}
    return study(
        cell | solver | {"seed": seed, "instance_id": f"i{seed}", "metric.variance": variances[seed]}
        for seed, ratio in enumerate(ratios)
        for solver in (ours, rival | {"work": ratio})
    )


def measured(findings):
    return [finding.result for finding in findings if finding.result is not Support.MISSING]


@pytest.mark.parametrize(
    ("ratios", "expected"),
    [([1.5], Support.UNDECIDED), ([0.6], Support.UNDECIDED), ([3], Support.HOLDS), ([1.5, 1.2, 1.4], Support.HOLDS)],
)
def test_one_split_decides_only_a_large_ratio(ratios, expected):
    assert measured(table2.work(table1.WARM, isolet(ratios))) == [expected]


@pytest.mark.parametrize(("variances", "expected"), [((10, 10, 10), Support.HOLDS), ((10, 5, 15), Support.FAILS)])
def test_the_selected_variance_must_match_on_every_split(variances, expected):
    assert measured(table2.variance(isolet([1, 1, 1], variances))) == [expected]


@pytest.mark.parametrize(("shrink_first", "is_inferred"), [(False, True), (True, False), (None, False)])
def test_the_first_trial_is_labelled_as_the_runs_had_it(shrink_first, is_inferred):
    cell = {"problem.m": 1000, "problem.p": 100, "problem.start": "zero", "solver.shrink_first": shrink_first}
    cell |= {"total_seconds": 1.0, "work": 1, "iterations": 1, "objective": 1.0, "residual": 0.0}
    data = study(cell | {"label": label} for label in ("FBHF delta=3.99", "FBHF-LS"))
    row = judged("FBHF, FBHF-LS and Condat-Vũ are comparable in time", fbhf_table1=data)
    assert ("2βε (inferred)" in row["assumed"]) == ("1 calibrated" in row["tally"]) == is_inferred
    assert linear.linear_table(1, data)[0].notes[1].startswith("Inferred") == is_inferred


def timed(seconds, **common):
    """Return runs on the entropy problem, from their seconds by size and label."""
    cell = {"problem.level": -0.6, "optimum": 1.0, "gap": 0.0, "work": 1} | common
    return study(cell | {"problem.m": m, "label": label, "total_seconds": time} for (m, label), time in seconds.items())


@pytest.mark.parametrize(("seed", "expected"), [(68, "calibrated"), (0, "reproduced")])
def test_the_chosen_instance_confirms_nothing(seed, expected):
    seconds = {(300, "FBHF-LS"): 1, (300, "Tseng-LS"): 20}
    runs = [timed(seconds, seed=seed, **{"problem.level": level}).runs for level in entropy.LEVELS]
    data = study(pd.concat(runs).to_dict("records"))
    claim = "FBHF-LS is faster than Tseng-LS on an instance of the published kind"
    assert judged(claim, fbhf_table3=data)["verdict"] == expected


def test_tseng_is_held_only_to_the_leads_that_the_paper_gives_it():
    def results(level, seconds):
        data = timed({(100, "Tseng-LS"): seconds, (100, "FIP"): 10}, **{"problem.level": level})
        return measured(entropy.speed("FIP", data, method="Tseng-LS"))

    assert [results(-0.6, 1), results(-0.6, 100), results(-0.2, 100)] == [[Support.HOLDS], [Support.FAILS], []]


@pytest.mark.parametrize(
    ("large", "status", "expected"),
    [
        (100, "converged", Support.HOLDS),
        (30, "converged", Support.UNDECIDED),
        (2, "converged", Support.FAILS),
        (2, "timeout", Support.UNDECIDED),
    ],
)
def test_a_lead_that_grows_with_the_size(large, status, expected):
    data = timed({(100, "FBHF-LS"): 1, (100, "Tseng-LS"): 10, (300, "FBHF-LS"): 1, (300, "Tseng-LS"): large})
    data.runs.loc[3, "status"] = status
    assert measured(entropy.growing_lead(data)) == [expected]


@pytest.mark.parametrize(
    ("small", "large", "expected"),
    [
        (8, 2, Support.HOLDS),
        (3, 2, Support.SMALLER),
        (1, 2, Support.FAILS),
        (1, -1, Support.HOLDS),
        (-2, -1, Support.FAILS),
    ],
)
def test_an_improvement_that_is_larger_at_small_sizes(small, large, expected):
    data = study(
        {"problem.m": m, "stop.change": 1e-5, "instance_id": f"i{m}", "label": label, "objective": objective}
        for m, percent in ((500, small), (1000, large))
        for label, objective in (("Tseng-LS", 100.0), ("FBHF-LS", 100.0 - percent))
    )
    assert measured(table5.shrinking_improvement(data)) == [expected]


def panel(costs, **common):
    """Return solved runs on one of the adaptive paper's panels, from their costs and parameters."""
    cell = {"iterations": 9, "gap": 0.0, "certificate": 0.0, "best_certificate": 0.0, "residual": 0.0} | common
    runs = [cell | own | {"group": own["label"], "work": cost, "linear_ops": cost} for cost, own in costs]
    columns = ["run", "iteration", "work", "linear_ops", "gap", "certificate", "best_certificate", "residual"]
    return study(runs, pd.DataFrame(columns=columns))


@pytest.mark.parametrize(("cost", "expected"), [(150, Support.HOLDS), (300, Support.FAILS), (30, Support.FAILS)])
def test_a_first_step_that_does_not_matter(cost, expected):
    costs = [(spent, {"label": f"a{step}", "solver.initial_step": step}) for spent, step in ((100, None), (cost, 9))]
    data = panel(costs, problem="logistic", solver="adapgm", report="adaptive_first_steps", **{"problem.data": "a5a"})
    assert measured(first_steps.insensitive(first_steps.FIRST_STEP, data)) == [expected]


@pytest.mark.parametrize(("tuned", "expected"), [(200, "reproduced"), (50, "reproduced only in the authors' setting")])
def test_figure_3_at_other_weights_is_judged_in_both_settings(tuned, expected):
    def runs(report, costs):
        sets = ("housing_scale", "abalone", "cpusmall_scale")
        solvers = [
            (cost, {"label": label, "problem": problem, "problem.data": data, "problem.weight": weight})
            for problem, data, weight in itertools.product(("lad", "sqrt_lasso"), sets, (0.1, 1))
            for label, cost in costs.items()
        ]
        return {report: panel(solvers, solver="any", report=report)}

    costs = {"adaPDM+": 100, "PDHG": 900}
    studies = runs("adaptive_figure3_weights_authors", costs)
    studies |= runs("adaptive_figure3_weights", costs | {"PDHG tuned": tuned})
    assert judged("adaPDM+ excels against PDHG at λ = 0.1 and 1 too", **studies)["verdict"] == expected
