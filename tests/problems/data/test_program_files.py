"""MPS, QPS and .mat files: against their text, HiGHS, their twins and the published optima."""

import bz2
import gzip
import io
import lzma
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat
from support import drive, shared_file

from problems.data.mps import read_mps
from problems.data.program_sources import MAROS_MESZAROS, NETLIB, find_program
from splitbench import InputError, UnavailableError, make_problem, solve

MODEL = """\
* Every section, and every continuous bound.
NAME example
OBJSENSE
    MAX
ROWS
 N profit
 L cap
 G need
 E mix
 E down
 N ignored
 L ball
COLUMNS
 a profit 1 cap 1
 a ignored 7
 b profit 2D0 cap 1
 b need 1
 c mix 1 down 1
 d mix -1
 e need 1
 f down 1
RHS
 rhs profit -10 cap 4
 rhs need 1 mix 0.5
 rhs down 2 ball 9
RANGES
 r cap -3 need 2
 r mix 1 down -1
BOUNDS
 UP s a 3
 MI s b
 FR s c
 FX s d 1
 UP s e -1
 LO s f -1e30
 PL s f
QUADOBJ
 a a -2
 a b 1
 b b -2
QCMATRIX ball
 a a 1
 b b 1
ENDATA
"""
FIXED = """\
NAME
ROWS
 N  MY COST
 G  ROW 1
COLUMNS
    X 1       MY COST            1.5   ROW 1               2.
RHS
              ROW 1               8.
BOUNDS
 UP           X 1                10.
ENDATA
"""


def read(path):
    return find_program(str(path), Path.cwd(), None).read()


def test_every_section_is_read_as_written():
    data = read_mps(MODEL, "m")
    assert (data.is_maximised, data.constant) == (True, 10)
    assert_array_equal(data.q, [1, 2, 0, 0, 0, 0])
    assert_array_equal(data.row_lower, [1, 1, 0.5, 1, -np.inf])
    assert_array_equal(data.row_upper, [4, 3, 1.5, 2, 9])
    assert_array_equal(data.lower, [0, -np.inf, -np.inf, 1, -np.inf, -np.inf])
    assert_array_equal(data.upper, [3, np.inf, np.inf, 1, -1, np.inf])
    assert_array_equal(data.P.toarray()[:2, :2], [[-2, 1], [1, -2]])
    assert_array_equal(data.curved[4].diagonal(), [2, 2, 0, 0, 0, 0])
    both = read_mps(MODEL.replace("QUADOBJ", "QMATRIX\n b a 1"), "m")
    assert_array_equal(both.P.toarray(), data.P.toarray())


@pytest.mark.parametrize("equilibrate", [False, True])
@pytest.mark.parametrize("name", ["auto", "clarabel"])
def test_the_objective_is_the_files_own_with_its_constant_and_sense(write, name, equilibrate):
    # b ≥ 2 holds it, since e ≤ −1. So a = 1.5, and 10 + 1.5 + 4 − 2.25 + 3 − 4 = 12.25.
    path = write("m.mps", MODEL.replace("c mix 1 down 1", "c mix 100 down 100"))
    result = solve(make_problem("program", file=path, equilibrate=equilibrate), name, {"kkt": 1e-7})
    assert result.status == "converged"
    assert result.objective == pytest.approx(12.25, abs=1e-5)
    assert_allclose(result.x[:2], [1.5, 2], atol=1e-3)
    assert 1.5 - 1e-4 <= 100 * result.x[2] <= 2.5 + 1e-4
    assert result.row["optimum"] == pytest.approx(12.25, abs=1e-6)
    assert "below_optimum" not in result.row


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_fixed_format_with_blanks_in_names_compressed_or_not(tmp_path, pack):
    (tmp_path / "f.QPS").write_bytes(pack(FIXED.replace("\n", "\r\n").encode()))
    assert solve(make_problem("program", file="f.QPS")).objective == pytest.approx(6, abs=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" d mix -1", " M 'MARKER' 'INTORG'\n d mix -1", "line 20: the variable 'd' is integer"),
        (" FR s c", " BV s c", "line 32: the variable 'c' is binary"),
        (" FR s c", " SC s c 4", "line 32: the variable 'c' is semi-continuous"),
        (" d mix -1", " d mux -1", "line 19: 'mux' is not declared under ROWS"),
        (" d mix -1", " d mix 1,5", "line 19: '1,5' is not a number"),
        (" d mix -1", " d mix nan", "line 19: 'nan' is not a number"),
        (" d mix -1", " d mix -1 mix 2", "line 19: 'd' has a second coefficient"),
        (" E down", " E mix", "line 10: the row 'mix' is declared twice"),
        (" MI s b", " LO s a 4", "line 31: 'a' has the bounds 4 and 3"),
        (" MI s b", " UP t a 4", "line 31: 'a' is bounded in two sets"),
        ("QUADOBJ", "QMATRIX", "line 37: QMATRIX must list both triangles"),
        (" L ball", " E ball", "line 41: the quadratic row 'ball' has limits on both sides"),
        ("ENDATA\n", "", "line 43: the file ends without ENDATA"),
        ("ENDATA\n", "ENDATA\nQUADOBJ\n", "line 45: QUADOBJ follows ENDATA"),
        ("RANGES", "SOS", "line 26: the section SOS is not supported"),
        ("RANGES", "RANGE", "line 26: 'RANGE' is not a section"),
        ("    MAX", "    MIN", "not convex"),
        (" L ball", " G ball", "not convex"),
    ],
)
def test_a_fault_is_named_with_its_line(write, old, new, message):
    with pytest.raises(InputError, match=f"m.mps.*{re.escape(message)}"):
        make_problem("program", file=write("m.mps", MODEL.replace(old, new)))


def test_a_damaged_file_is_sound_or_refused(write):
    rng = np.random.default_rng(0)
    built = 0
    words = [*sorted(set(MODEL.split())), "", "\n", "$", "1e400", "inf", "-inf", "1e30", "-1e30", "\n "]
    for _ in range(1200):
        parts = re.split(r"(\s+)", MODEL if rng.random() < 0.8 else FIXED)
        for k in rng.integers(len(parts), size=rng.integers(1, 3)):
            parts[k] = rng.choice(words)
        try:
            problem = make_problem("program", file=write("m.mps", "".join(parts)))
        except InputError as error:
            assert re.search(r"line \d+|convex|cone", str(error))
            continue
        assert np.isfinite(problem.forward(problem.start)).all()
        built += 1
    assert 50 < built < 600


def mat(**changes):
    rows = sp.csc_matrix(np.array([[1.0, 1], [1, 0], [0, 1]]))
    given = {"P": sp.eye(2).tocsc(), "q": np.uint8([[2], [0]]), "r": np.int16(-3), "A": rows}
    given |= {"l": np.array([1, -9.9999e19, 0]), "u": np.array([1e20, 1e20, 1])} | changes
    savemat(file := io.BytesIO(), {key: value for key, value in given.items() if value is not None})
    return file.getvalue()


def test_mat_files(tmp_path):
    (tmp_path / "p.mat").write_bytes(mat())
    assert_array_equal(read("p.mat").lower, [-np.inf, 0])
    assert solve(make_problem("program", file="p.mat")).objective == pytest.approx(-2.5, abs=1e-5)
    for content, message in [(mat(u=None), "lacks u"), (mat(l=np.ones(2)), "l has 2"), (mat()[:200], "cut short")]:
        (tmp_path / "p.mat").write_bytes(content)
        with pytest.raises(InputError, match=message):
            read("p.mat")


def test_names_of_the_standard_sets(tmp_path, monkeypatch, write):
    assert (len(MAROS_MESZAROS.names("all")), len(NETLIB.names("ALL")), NETLIB.names("AFIRO")) == (137, 28, ["afiro"])
    assert MAROS_MESZAROS.members()["LISWET8"].optimum == pytest.approx(714.47, abs=1e-3)
    assert NETLIB.members()["e226"].optimum == pytest.approx(-11.638929066)
    monkeypatch.setenv("SPLITBENCH_DATA", str(tmp_path))
    with pytest.raises(InputError, match="Did you mean QAFIRO"):
        make_problem("maros_meszaros", instance="QAFIR")
    with pytest.raises(UnavailableError, match=r"Put afiro\.mps\.gz in"):
        make_problem("netlib", instance="afiro")
    write("afiro.mps", FIXED)  # another program under that name does not get its optimum
    row = solve(make_problem("netlib", instance="afiro")).row
    assert (row["optimum_kind"], round(row["optimum"], 6)) == ("certified", 6)


def test_netlib_reads_as_highs_reads_it(tmp_path):
    highspy = pytest.importorskip("highspy")
    for name in NETLIB.members():
        path = shared_file(f"{name}.mps.gz")
        library = highspy.Highs()
        (tmp_path / "p.mps").write_bytes(gzip.decompress(path.read_bytes()))
        library.silent()
        library.readModel("p.mps")
        ours = read(path)
        lp = library.getLp()
        theirs = sp.csc_array((lp.a_matrix_.value_, lp.a_matrix_.index_, lp.a_matrix_.start_), ours.A.shape)
        assert abs(ours.A - theirs).max() <= 1e-9, name
        sides = {"q": lp.col_cost_, "lower": lp.col_lower_, "upper": lp.col_upper_, "constant": lp.offset_}
        for key, values in (sides | {"row_lower": lp.row_lower_, "row_upper": lp.row_upper_}).items():
            assert_allclose(getattr(ours, key), values, rtol=1e-14, err_msg=name)


def test_each_qps_file_reads_as_its_mat_twin():
    paths = sorted(shared_file("HS21.QPS.xz").parent.glob("*.QPS.xz"))
    assert len(paths) == 74
    for path in paths:
        name = path.name.removesuffix(".QPS.xz")
        ours = read(path)
        twin = read(shared_file(f"{name}.mat"))
        x = np.random.default_rng(0).standard_normal(ours.q.size)
        assert_allclose(ours.P @ x + ours.q, twin.P @ x + twin.q, rtol=1e-9, atol=1e-9, err_msg=name)
        assert ours.constant == pytest.approx(twin.constant), name
        for key in ("row_lower", "row_upper"):  # the twin may order its rows otherwise
            slacks = [np.sort(data.A @ x - getattr(data, key)) for data in (ours, twin)]
            assert_allclose(*slacks, rtol=1e-9, atol=1e-6, err_msg=name)
        assert_allclose(ours.upper, twin.upper, err_msg=name)
        is_compared = (ours.upper != 0) | (name not in ("QRECIPE", "QSIERRA"))  # their twins take `UP 0` to free x
        assert_allclose(ours.lower[is_compared], twin.lower[is_compared], err_msg=name)
        assert make_problem("program", file=path).primal_size == x.size


REFUSED = {
    "share2qp": "follows ENDATA",
    "good-mps-free-ranges": "second coefficient",
    "good-mps-rhs-cost": "without ENDATA",
    "rim_bnd": "two sets",
    "warnings": "not declared",
}


def test_other_readers_test_files():
    table = shared_file("formats/expected.csv")
    for file, features, _, value in pd.read_csv(table, dtype=str).fillna("").to_numpy():
        path = table.parent / file
        if reason := REFUSED.get(path.stem, "integer" if "MARKER" in features else ""):
            with pytest.raises(InputError, match=rf"line \d+: .*{reason}"):
                read(path)
            continue
        row = drive(make_problem("program", file=path), "auto", {"kkt": 1e-8, "max_iterations": 2000}).row
        value = {"comment": "-4", "good-mps-1-comments": "0"}.get(path.stem, value)  # HiGHS cannot read these
        if value in ("Infeasible", "Unbounded"):
            assert row["no_solution"] == value.lower(), file
        else:
            assert row["objective"] == pytest.approx(float(value), rel=1e-6, abs=1e-6), file
