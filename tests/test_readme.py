"""The README's figures are those of their sources. test_real_suites.py runs its example of `compare`."""

import re

import pandas as pd
import pytest
from support import ROOT

from benchmarks import REFERENCE
from benchmarks.papers.layouts import layout_items
from benchmarks.results.loading import load_results

README = (ROOT / "README.md").read_text(encoding="utf-8")
SPEED = (ROOT / "docs/speed.md").read_text(encoding="utf-8")
CLAIMS = pd.read_csv(REFERENCE / "claims.csv").set_index("claim")


def stated(words):
    """Return what stands for the # in these `words` of the README."""
    (found,) = re.findall(re.escape(words).replace(r"\#", r"(\d+ of \d+|\d+(?:\.\d+)?)"), " ".join(README.split()))
    return found


def measured(row):
    """Return the cells of the row of docs/speed.md that begins so."""
    (line,) = re.findall(rf"(?m)^\| {re.escape(row)}.*", SPEED)
    return [cell.strip() for cell in line.split("|")[2:-1]]


def test_the_readmes_verdicts_are_those_of_claims_csv():
    stored = CLAIMS["verdict"]
    table = README.partition("| Claim |")[2].partition("\n\n")[0]
    rows = [[cell.strip() for cell in line.split("|")[1:3]] for line in table.splitlines()[2:]]
    assert len(rows) >= 5
    assert [verdict for _, verdict in rows] == [stored[claim] for claim, _ in rows]


def test_the_readmes_counts_of_solved_programs_are_the_stored_ones():
    solved = load_results(REFERENCE / "maros_meszaros").runs.query("status == 'converged'")["solver"].value_counts()
    stated = re.findall(r"(PIQP|Clarabel|auto|SCS|OSQP)`?\s\((\d+)", README)
    assert {name.lower(): int(count) for name, count in stated} == solved.drop("highs").to_dict()


def test_the_readmes_rows_of_table_1_are_the_stored_ones():
    table, ours = layout_items(load_results(REFERENCE / "afbf_table1"))
    header = [*table.header, *ours.header]
    rows = {more[2]: row + more for row, more in zip(table.rows, ours.rows, strict=True) if row[:2] == ["1000", "1000"]}
    search = "Tseng, inferred search"
    printed = "Tseng as printed"
    shown = [("AFBF", "ITER"), (search, "ITER"), (search, "LSE"), (printed, "Work")]
    shown += [("Tseng, warm search", "Work")]
    for m in ("250", "500"):
        cells = [m, *(rows[m][header.index(column)] for column in shown)]
        assert f"| {' | '.join(cells)} |" in README


@pytest.mark.parametrize(
    ("words", "claim", "tally"),
    [
        ("It holds in # rows", "AFBF's iterations on QCQPs", "holds in {};"),
        ("in only # panels", "adaPGM is ahead of restarted FISTA (fair setting)", "holds in {}"),
        ("it leads in # panels", "adaPDM+ excels against PDHG", "fair setting: holds in {}"),
    ],
)
def test_the_readmes_tallies_are_those_of_claims_csv(words, claim, tally):
    assert tally.format(stated(words)) in CLAIMS["tally"][claim]


def test_the_readmes_rivals_of_afbf_are_the_stored_ones():
    runs = load_results(REFERENCE / "afbf_table1").runs.set_index("instance")
    afbf = runs[runs["solver"] == "afbf"]
    warm = runs[runs["solver.growth"] == float(stated("starts from # times"))]
    assert stated("ran on # rows") == f"{(runs['solver.search'] == 'squared').sum()} of {len(afbf)}"
    assert int(stated("on all # rows")) == len(afbf) == (warm["work"] / afbf["work"] < 1).sum()


def test_the_readmes_speeds_are_those_of_the_benchmark():
    assert [stated("It is # times as fast")] == measured("Table 1: AFBF / auto")
    assert [stated("and # times as fast")] == measured("Table 2: AFBF / auto")
    leads = [float(measured(f"Table {number}: Tseng / auto")[0]) for number in (1, 2)]
    assert float(stated("smallest lead is # times")) == round(min(leads), 1)
    assert stated("takes # times PIQP") == measured("Time, auto / piqp")[0]
    assert int(stated("in about # minutes")) == round(float(measured("`make reproduce`")[0]) / 60)


def test_the_readmes_solved_programs_have_the_published_objective():
    runs = load_results(REFERENCE / "maros_meszaros").runs
    solved = runs[runs["status"] == "converged"]
    assert int(stated("On the # Maros")) == runs["instance"].nunique()
    assert {float(stated("with # s for each"))} == set(runs["stop.max_seconds"])
    assert (solved["gap"] <= solved["objective_allowance"] + solved["optimum_gap"]).all()
