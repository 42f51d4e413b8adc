"""Programs as other tools write them, and lines that a reader might drop or misread."""

import importlib.util
import sys

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.io import savemat
from scipy.optimize import minimize

from benchmarks import ROOT
from problems import libraries
from splitbench import QCQP, InputError, make_problem, solve

NAMES = ["a", "$nuts", "a_name_of_more_than_eight_letters", "RHS"]
LOWER = [0, -np.inf, -2, -np.inf]
UPPER = [np.inf, -0.5, 3, np.inf]
ROWS = np.array([[1.0, 2, 0, 1], [1, -1, 3, 0], [0, 1, 1, -1]])
COST = [3.0, 1, -2, 0.25]


def objective(x, is_quadratic):
    """The concave function that every tool is asked to maximise, in that tool's own variables."""
    linear = sum(c * v for c, v in zip(COST, x, strict=True)) + 7
    return linear - 2 * x[0] * x[0] - x[0] * x[2] - x[2] * x[2] if is_quadratic else linear


def row(x, i):
    return sum(float(a) * v for a, v in zip(ROWS[i], x, strict=True) if a)


def ball(x):
    return x[0] * x[0] + x[0] * x[1] + x[1] * x[1]


def by_highs(path, kind):
    highs = pytest.importorskip("highspy").Highs()
    highs.silent()
    x = [highs.addVariable(low, high, name=name) for low, high, name in zip(LOWER, UPPER, NAMES, strict=True)]
    highs.addConstrs(row(x, 0) <= 4, -1 <= row(x, 1) <= 5, row(x, 2) == 1)
    highs.maximize(objective(x, False))
    if kind != "LP":
        highs.passHessian(4, 3, 1, [0, 2, 2, 3], [0, 2, 2], [-4.0, -1.0, -2.0])
    highs.writeModel(path)


def by_gurobi(path, kind):
    gp = pytest.importorskip("gurobipy")
    with gp.Env(params={"OutputFlag": 0}) as environment, gp.Model(env=environment) as model:
        x = [model.addVar(low, high, name=name) for low, high, name in zip(LOWER, UPPER, NAMES, strict=True)]
        model.addConstr(row(x, 0) <= 4)
        model.addRange(row(x, 1), -1, 5)
        model.addConstr(row(x, 2) == 1)
        if kind == "QCQP":
            model.addConstr(ball(x) <= 0.3)
        model.setObjective(objective(x, kind != "LP"), gp.GRB.MAXIMIZE)
        model.write(path)


def finite(bound):
    return bound if np.isfinite(bound) else None


def by_pulp(path, kind):
    pulp = pytest.importorskip("pulp")
    model = pulp.LpProblem("bakery", pulp.LpMaximize)
    x = [
        model.add_variable(name, finite(low), finite(high)) for low, high, name in zip(LOWER, UPPER, NAMES, strict=True)
    ]
    model += objective(x, False) - 7 + 7 * model.add_variable("one", 1, 1)  # PuLP writes no constant
    for constraint in (row(x, 0) <= 4, row(x, 1) >= -1, row(x, 1) <= 5, row(x, 2) == 1):
        model += constraint
    (model.writeLP if path.endswith(".lp") else model.writeMPS)(path)


def by_pyomo(path, kind):
    pyomo = pytest.importorskip("pyomo.environ")
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(4), bounds=lambda _, j: (finite(LOWER[j]), finite(UPPER[j])))
    x = list(model.x.values())
    model.rows = pyomo.ConstraintList()
    for constraint in (row(x, 0) <= 4, (-1, row(x, 1), 5), row(x, 2) == 1, *[ball(x) <= 0.3] * (kind == "QCQP")):
        model.rows.add(constraint)
    model.goal = pyomo.Objective(expr=objective(x, kind != "LP"), sense=pyomo.maximize)
    model.write(path)


@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize(
    ("writer", "kind"),
    [
        *((writer, "LP") for writer in (by_highs, by_gurobi, by_pulp, by_pyomo)),
        *((writer, "QP") for writer in (by_highs, by_gurobi, by_pyomo)),
        *((writer, "QCQP") for writer in (by_gurobi, by_pyomo)),
    ],
)
def test_a_file_from_another_tool_gives_the_optimum_of_the_model_itself(writer, kind, ending):
    if (kind, ending) == ("QCQP", "lp"):
        pytest.importorskip("gurobipy")
    constraints = [
        {"type": "ineq", "fun": lambda x: [4 - row(x, 0), row(x, 1) + 1, 5 - row(x, 1)]},
        {"type": "eq", "fun": lambda x: row(x, 2) - 1},
        *[{"type": "ineq", "fun": lambda x: 0.3 - ball(x)}] * (kind == "QCQP"),
    ]
    bounds = list(zip(LOWER, UPPER, strict=True))
    best = minimize(
        lambda x: -objective(x, kind != "LP"), np.zeros(4), bounds=bounds, constraints=constraints, tol=1e-11
    )
    writer(f"model.{ending}", kind)
    result = solve(make_problem("program", file=f"model.{ending}"), stop={"kkt": 1e-8})
    assert (result.status, result.message) == ("converged", "")
    assert result.objective == pytest.approx(-best.fun, abs=1e-5)


SMALL = """\
NAME t
ROWS
 N cost
 G first
 G second
COLUMNS
 x cost 1 first 1
 y cost 1 second 1
RHS
 rhs first 1
ENDATA
"""


@pytest.mark.parametrize(
    ("old", "new", "value", "note"),
    [
        (" x cost", " $nuts cost", 1, ""),
        (" x cost", " *nuts cost", 1, ""),
        (" x cost", "$nuts cost", 1, ""),
        (" rhs first", " $rhs first", 1, ""),
        ("first", "$first", 1, ""),
        ("RHS\n", " * z cost -1\n $ a remark\n*z cost -1\nRHS\n", 1, ""),
        ("ENDATA", " other second 2\nENDATA", 3, "line 11: the RHS set 'other' is read as a part of the first"),
        ("ENDATA", " RHS second 2\nENDATA", 3, "set 'RHS' is read"),
        ("ENDATA", " other first 2\nENDATA", 1, "line 11: the RHS set 'other' repeats rows"),
        ("ENDATA", "RANGES\n r cost 2\nENDATA", 1, "range on a row of type N"),
        ("ENDATA", "ENDATA\n x cost 5", 1, "line 12: the text after ENDATA"),
        ("ENDATA", "QUADOBJ\n x x 1\n x x 3\nENDATA", 3, "line 13: a product of two variables is given twice"),
        (" G first", " N spare\n G first", 1, "line 4: the rows of type N"),
        ("ENDATA", "BOUNDS\n LO b x 2\n LO b x 2\nENDATA", 2, ""),
        ("RHS\n rhs first 1", "RHS\n rhs first -3\nBOUNDS\n UP b x -1", -3, "negative upper bound"),
    ],
)
def test_no_line_is_dropped_without_a_word(write, old, new, value, note):
    result = solve(make_problem("program", file=write("m.mps", SMALL.replace(old, new))), stop={"kkt": 1e-8})
    assert (result.status, result.objective) == ("converged", pytest.approx(value, abs=1e-6))
    assert note in result.message if note else not result.message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ENDATA", " other first 2 second 2\nENDATA", "line 11: the RHS set 'other' has both"),
        ("ENDATA", "BOUNDS\n UP b x 2\n UP b x 3\nENDATA", "line 13: 'x' has a bound given twice"),
        ("ENDATA", "BOUNDS\n FR b x\n LO b x 3\nENDATA", "given twice"),
        ("ENDATA", "QUADOBJ\n x x 4\n x y 1\n y x 1\n y y 6\nENDATA", "line 11: QUADOBJ takes one triangle"),
        ("NAME t", "*SENSE:Maximize\nNAME t\nOBJSENSE\n MIN", "both senses"),
        ("ENDATA", "QCMATRIX second\n x x -1\n y y 1\nENDATA", "second-order cone"),
        ("ENDATA", "CSECTION k 0 QUAD\n x\n y\nENDATA", "cone"),
    ],
)
def test_what_readers_disagree_on_is_refused(write, old, new, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        make_problem("program", file=write("m.mps", SMALL.replace(old, new)))
    assert "not convex" not in str(refusal.value)


@pytest.mark.parametrize(
    ("matrix", "limit", "cause"),
    [
        (np.diag([1, 1, -1]), 0, "cone"),
        ([[2, 0, 0], [0, 0, -1], [0, -1, 0]], 0, "cone"),
        (np.diag([1, 1, -1]), 1, "not convex"),
        (np.diag([1, -1, -1]), 0, "not convex"),
    ],
)
def test_only_a_cone_is_called_one(matrix, limit, cause):
    with pytest.raises(InputError, match=cause):
        QCQP(np.eye(3), np.zeros(3), [matrix], np.zeros(3), [limit], lower=0)


def test_other_variables_of_a_mat_file_are_named():
    savemat("p.mat", {"P": sp.eye(1).tocsc(), "q": [1.0], "A": [[2.0]], "l": [1.0], "u": [4.0], "lb": [1.0]})
    assert "lb are left out" in solve(make_problem("program", file="p.mat")).message


LP = "Maximize\n profit: 3 bread + 5 cake\nSubject To\n oven: bread + 3 cake <= 15\n flour: 2 bread + cake <= 10\nEnd\n"


@pytest.mark.parametrize(("reader", "absent"), [("highspy", "gurobipy"), ("gurobipy", "highspy")])
def test_either_library_reads_the_lp_format_and_changes_nothing_in_silence(write, monkeypatch, reader, absent):
    pytest.importorskip(reader)
    monkeypatch.setitem(sys.modules, absent, None)
    assert solve(make_problem("program", file=write("m.lp", LP))).objective == pytest.approx(29, abs=1e-5)
    faults = [
        ("cake <= 15", "cake + 2 <= 15"),
        ("End", "General\n cake\nEnd"),
        ("End", ""),
        ("+ 3", "+* 3"),
        ("End", "Bounds\n cake <= -1\nEnd"),
    ]
    for old, new in faults:
        with pytest.raises(InputError, match="LP format"):
            make_problem("program", file=write("m.lp", LP.replace(old, new)))
    monkeypatch.setitem(sys.modules, reader, None)
    with pytest.raises(InputError, match="LP format, which needs highspy or gurobipy"):
        make_problem("program", file=write("m.lp", LP))


ONLY_QUADRATIC = """
    Maximize
     gain: 4 a + [ - 2 a^2 + 2 a * b - 2 b^2 ] / 2
    Subject To
     cap: a <= 10
    Bounds
     b free
    End
"""


@pytest.mark.parametrize(("reader", "absent"), [("highspy", "gurobipy"), ("gurobipy", "highspy")])
def test_a_variable_may_have_only_quadratic_terms(write, monkeypatch, reader, absent):
    pytest.importorskip(reader)
    monkeypatch.setitem(sys.modules, absent, None)
    result = solve(make_problem("program", file=write("m.lp", ONLY_QUADRATIC)))
    assert (result.objective, *result.x) == pytest.approx((16 / 3, 8 / 3, 4 / 3), abs=1e-5)


def test_names_with_brackets_are_read_by_gurobi_and_else_named(write, monkeypatch):
    file = write("m.lp", LP.replace("cake", "make[0]"))
    if importlib.util.find_spec("gurobipy"):
        assert solve(make_problem("program", file=file)).objective == pytest.approx(29, abs=1e-5)
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=r"HiGHS stops at line \d.*found `\[`.*names like x\[0\]"):
        make_problem("program", file=file)


def test_a_highspy_that_misreads_constants_is_not_used(write, monkeypatch):
    assert f"highspy>={libraries.OLDEST['highspy']}," in (ROOT / "pyproject.toml").read_text()
    program = make_problem("program", file=write("m.lp", LP))
    monkeypatch.setattr(libraries, "_version", lambda _: "1.15.1")
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(InputError, match=r"highspy 1.15.1 can give wrong answers; install 1.16.1"):
        make_problem("program", file=write("m.lp", LP + "\n"))
    assert solve(program, "highs").status == "unavailable"


def test_a_run_repeats_the_readers_notes_before_it_starts(run, write):
    write("m.mps", SMALL.replace("ENDATA", " other first 2\nENDATA"))
    runs = run({"problems": [{"name": "program", "file": "m.mps"}], "solvers": ["auto"], "stop": {"kkt": 1e-6}})
    assert runs.attrs["notes"] == [runs["message"][0]]
