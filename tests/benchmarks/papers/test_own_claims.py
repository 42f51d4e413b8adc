"""`published:` and `claims:` in a user's config, on runs whose counts have a closed form."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import splitbench
from benchmarks.study.config import read_study
from benchmarks.study.published import read_published
from splitbench import InputError

pytestmark = pytest.mark.usefixtures("without_figures")
TOY = """
    import numpy as np

    class Line:
        def __init__(self, distance):
            self.start = np.array([distance])
            self.secret = np.eye(1)
        def forward(self, x):
            return x
        def resolvent(self, x, step):
            return x
        def metrics(self, x):
            return {"score": -float(x[0])}

    def line(power: int = 10):
        return Line(2.0**power)

    def shrink(problem, by: float = 2):
        x = problem.start
        while True:
            x = x - (1 - 1 / by) * problem.forward(x)
            yield x

    def cheat(problem):
        yield problem.start - problem.secret @ problem.start
"""
# From 2^10 and 2^20 to below 1.01, `slow` takes 10 and 20 steps, and `fast` takes 5 and 10.
STUDY = {
    "problems": [{"name": "toy.py:line", "power": [10, 20]}],
    "solvers": [{"name": "toy.py:shrink", "by": 4, "label": "fast"}, {"name": "toy.py:shrink", "label": "slow"}],
    "stop": {"residual": 1.01},
    "published": "table.csv",
}
TABLE = """
    # Made up.
    instance,label,iterations,seconds
    line power=10,fast,5,1
    line power=10,slow,11,2
    line power=20,fast,2,1
    line power=20,slow,30,
"""
BELOW = {"text": "x", "column": "iterations", "solver": "fast", "below": "slow"}
WITHIN = {"text": "x", "column": "iterations", "solver": "slow", "within": 0.2}


@pytest.fixture(autouse=True)
def files(write):
    write("toy.py", TOY)
    write("table.csv", TABLE)


def verdicts(run, claims, study=STUDY, **options):
    run(study | {"claims": claims}, **options)
    return list(pd.read_csv("out/claims.csv")["verdict"])


def test_the_verdicts_follow_the_rules_of_the_bundled_papers(run):
    first, second = ({"instances": f"line power={power}"} for power in (10, 20))
    expected = [
        (BELOW | first, "reproduced"),  # 2, for a published 2.2
        (BELOW | second, "smaller effect"),  # 2, for a published 15
        (BELOW, "partly"),
        (BELOW | {"column": "work"}, "reproduced"),  # nothing is published, so the sign decides
        (BELOW | {"solver": "slow", "below": "fast"}, "not reproduced"),
        ({"text": "x", "column": "work", "solver": "slow", "above": "fast"}, "reproduced"),
        (WITHIN, "partly"),  # 10 for 11, and 20 for 30
        (WITHIN | {"within": "34%"}, "reproduced"),
        (WITHIN | {"within": 0.05}, "not reproduced"),
        (WITHIN | first | {"fitted_on": "line power=10"}, "calibrated"),
        (WITHIN | {"fitted_on": "line power=10"}, "not reproduced"),
        (WITHIN | {"column": "time", "solver": "fast"}, "undecided"),
    ]
    assert verdicts(run, [claim for claim, _ in expected]) == [word for _, word in expected]


def test_rows_that_were_not_run_decide_nothing(run, write):
    write("table.csv", TABLE + "    line power=30,slow,30,\n")
    assert verdicts(run, [WITHIN], only=["power=10"]) == ["too few rows"]
    assert verdicts(run, [BELOW], only=["fast"]) == ["not run"]
    assert "slow on line power=30 (line 7)" in run(STUDY).attrs["notes"][0]
    assert not Path("out/claims.csv").exists()


def test_an_unfair_or_unfinished_side_does_not_win(run):
    fast, slow = STUDY["solvers"]
    for solvers, column in [
        ([fast | {"stop": {"residual": 100}}, slow], "work"),
        ([fast | {"stop": {"max_iterations": 2}}, slow], "work"),
        ([{"name": "toy.py:cheat", "label": "fast"}, slow], "operator_evals"),
    ]:
        assert verdicts(run, [BELOW | {"column": column}], STUDY | {"solvers": solvers}) == ["undecided"]


def test_measures_are_compared_on_a_fixed_budget(run):
    claims = [BELOW | {"column": "residual"}, BELOW | {"column": "metric.score"}]
    assert verdicts(run, claims, STUDY | {"stop": {"max_iterations": 3}}) == ["reproduced", "not reproduced"]


def test_a_tuned_solver_goes_by_its_plain_name(run):
    solvers = [{"name": "toy.py:shrink", "by": [3, 4], "label": "fast"}, STUDY["solvers"][1]]
    study = STUDY | {"solvers": solvers, "tune": {"seeds": [9]}}
    assert verdicts(run, [BELOW | {"column": "work"}], study) == ["reproduced"]
    assert pd.read_csv("out/claims.csv")["assumed"][0] == "unequal tuning"


def test_tables_have_the_brackets_and_the_report_needs_no_other_file(run):
    claim = BELOW | {"text": "=1+1 <b> 50% & more"}
    run(
        STUDY
        | {"name": "../x", "claims": [claim], "tables": [{"name": "mine", "columns": ["iterations"], "bold": False}]}
    )
    for name in ("table.csv", "toy.py", "out/claims.csv"):
        Path(name).unlink()
    splitbench.report("out")
    for name in ("mine", "summary", "published"):
        text = Path(f"out/tables/{name}.md").read_text()
        assert "| 20 (30) |" in text
        assert "Made up." in text
    assert list(splitbench.table("out", columns=["iterations"])["iterations_published"]) == [5, 11, 2, 30]
    assert pd.read_csv("out/claims.csv")["claim"][0] == "'=1+1 <b> 50% & more"
    assert r"50\% \& more" in Path("out/tables/claims.tex").read_text()
    assert "1+1 &lt;b&gt;" in Path("out/report.html").read_text()
    assert splitbench.rerun("out", "again", quiet=True)["agrees"].all()
    assert Path("again/claims.csv").read_text() == Path("out/claims.csv").read_text()


def test_an_edit_to_the_numbers_runs_nothing_and_redraws(run, write):
    run(STUDY, with_report=True)
    write("table.csv", TABLE.replace("30", "31"))
    assert run(STUDY, with_report=True).attrs["reused"] == 4
    assert "20 (31)" in Path("out/report.html").read_text()


@pytest.mark.parametrize(
    "content",
    [
        b'instance,label,iterations,seconds\n"a, b",x,3914,0.5\n',
        b'\xef\xbb\xbfInstance,Label,Iterations,Seconds\r\n"a, b",x,"3,914",0.5\r\n,,,\r\n',
        b"sep=;\nTable 1;;;\n\ninstance;label;iterations;seconds;;\na, b;x;3.914;0,5;;\n",
        "instance\tlabel\titerations\tseconds\na, b\tx\t3\u202f914\t5e-1".encode("utf-16"),
        b',label,instance,seconds,iterations,work,remark\n0, x ,"a, b",.5,3914.0,\x96,see 2\n# the end\n',
    ],
)
def test_the_file_is_read_as_people_save_it(content):
    (row,) = read_published(content, "t.csv", None).rows
    assert row[1:] == ("a, b", "x", {"iterations": 3914, "seconds": 0.5})


def test_a_name_may_begin_with_the_mark_of_a_comment():
    content = b"instance,label,iterations\n#1,x,10\n#big,x,20\n#old,x,30\n# see 2, and 3\n#4\n"
    rows = read_published(content, "t.csv", None, "#big".__eq__).rows
    assert [(row.instance, row.values["iterations"]) for row in rows] == [("#1", 10), ("#big", 20)]


@pytest.mark.parametrize("delimiter", "\t;| ")
def test_a_count_that_may_be_in_thousands_is_refused_unless_another_cell_decides(delimiter):
    def count(seconds, decimal=None):
        content = f"instance label iterations seconds\na x 3.914 {seconds}".replace(" ", delimiter).encode()
        return read_published(content, "t.csv", decimal).rows[0].values["iterations"]

    with pytest.raises(InputError, match=r"'3.914' may be a decimal or a number of thousands"):
        count("2")
    assert (count("2,5"), count("2", ","), count("2.5")) == (3914, 3914, 3.914)


def test_a_mark_that_could_mean_two_things_must_be_named(write):
    write("table.csv", "instance;label;work\nLINE  power = 10;Fast;1,500")
    with pytest.raises(InputError, match="decimal: comma"):
        read_study(STUDY)
    for mark, value in (("comma", 1.5), ("point", 1500)):
        paper = read_study(STUDY | {"published": {"file": "table.csv", "decimal": mark}}).paper
        assert paper.value("line power=10", "fast", "work") == value
        assert math.isnan(paper.value("line power=10", "slow", "work"))


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("instance,", "problem,", "needs a header"),
        ("iterations", "iteratons", "line 2: .*Did you mean `iterations`"),
        ("seconds", "Iterations", "twice"),
        ("11,2", ">11,2", "line 4, column `iterations`: '>11'"),
        ("11,2", "11,2,5", "line 4: 5 values"),
        ("power=20,fast", "power=10,fast", "lines 3 and 5"),
        ("line power", "lane power", "no row .* Did you mean `line power=10`"),
        ("line power=20,fast", ",fast", "line 5: every row"),
        ("20,fast", "20,shrink", "line 5: `shrink` may mean fast or slow"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(write, old, new, cause):
    write("table.csv", TABLE.replace(old, new))
    with pytest.raises(InputError, match=cause):
        read_study(STUDY)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        (BELOW | {"below": "slw"}, "Did you mean `slow`"),
        (BELOW | {"below": "fast"}, "both sides"),
        (BELOW | {"column": "status"}, "no column `status`"),
        (BELOW | {"within": 0.1}, "one of below"),
        (BELOW | {"instances": "lasso"}, "no instance `lasso`"),
        (WITHIN | {"within": 20}, "2000%"),
        (WITHIN | {"column": "work"}, "no work of slow"),
        ({"text": "x"}, "a claim needs"),
    ],
)
def test_a_faulty_claim_is_refused_before_anything_runs(claim, cause):
    with pytest.raises(InputError, match=cause):
        read_study(STUDY | {"claims": [claim]})


def test_the_example_is_labelled_as_made_up_wherever_its_numbers_show(run):
    runs = run(ROOT / "examples/fourth_paper.yaml", with_report=True)
    assert [row["verdict"] for row in runs.attrs["claims"]] == ["reproduced", "partly", "reproduced"]
    for name in ("table1", "published", "summary", "claims"):
        assert "numbers are made up" in Path(f"out/tables/{name}.tex").read_text()


def test_rounding_decides_no_claim(run):
    def build(seed: int = 0):
        rng = np.random.default_rng(seed)
        A = rng.standard_normal((30, 6))
        return splitbench.Minimise(splitbench.QuadraticForm(A.T @ A, 20 * rng.standard_normal(6)), splitbench.L1(0.5))

    solvers = {"A": ("fista", 600), "B": ("forward_backward", 600), "C": ("forward_backward", 2)}
    pairs = [(column, *pair) for column in ("gap", "residual") for pair in ("AB", "BA", "AC")]
    config = {
        "problems": [{"name": build, "label": f"P{k}", "seed": k} for k in range(3)],
        "solvers": [{"name": name, "label": k, "stop": {"max_iterations": n}} for k, (name, n) in solvers.items()],
        "claims": [{"text": " ".join(one), "column": one[0], "solver": one[1], "below": one[2]} for one in pairs],
    }
    verdicts = [claim["verdict"] for claim in run(config).attrs["claims"]]
    assert verdicts == 2 * ["undecided", "undecided", "reproduced"]
