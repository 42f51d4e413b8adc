"""Configs as people write them: the meaning intended, or a message that names the cause."""

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import splitbench
from benchmarks.study.config import SCALES, bundled_configs, read_study
from splitbench import InputError

CLEAN = """name: étude
problems:
  - {name: qcqp, n: 1000, m: [2, 3]}
solvers:
  - afbf
  - {name: tseng, theta: 0.5}
stop:
  residual: 0.0001
  max_seconds: 630
"""
seeded = settings(derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck))


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "study.yaml"
    path.write_bytes(text.encode(encoding))
    return read_study(path)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.0001", "1e-4"),
        ("0.0001", "'1E-4'"),
        ("1000", "1e3"),
        ("1000", "1_000"),
        ("afbf", "AFBF"),
        ("theta", "Theta"),
        ("max_seconds", "max-seconds"),
        ("\n", "\r\n"),
        ("\n", " \t\n"),
        ("name: é", "---\nname: é"),
        ("0.5}", "0.5, shrink: 0.5}"),
        ("{name: tseng, ", "{<<: {name: tseng, theta: 0.1}, "),
    ],
)
def test_other_spellings_give_the_same_cells(tmp_path, old, new):
    assert [c.key for c in read(tmp_path, CLEAN.replace(old, new)).cells] == [
        c.key for c in read(tmp_path, CLEAN).cells
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    study = read(tmp_path, CLEAN, encoding)
    assert (study.name, len(study.cells)) == ("étude", 4)


@pytest.mark.parametrize("name", ["695e0514", "no", "2026-12-01", "1.10", "null", "010"])
def test_a_name_stays_as_typed(tmp_path, name):
    assert read(tmp_path, CLEAN.replace("étude", name)).name == name


BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{b}: &{b} [{f'*{a}, ' * 9}]\n" for a, b in zip("abcdefghi", "bcdefghij", strict=True)
)


@pytest.mark.parametrize(
    ("old", "new", "fragments"),
    [
        ("630", "10:30", ["line 9", "max_seconds"]),
        ("0.0001", "0,01", ["line 8", "residual", "0.01"]),
        ("theta: 0.5", "theta: 0,5", ["line 6", "theta", "comma"]),
        ("1000", "1.000", ["n:", "1000"]),
        ("max_seconds", "residual", ["lines 8 and 9"]),
        ("max_seconds", "Residual", ["lines 8 and 9"]),
        ("solvers:", "solver:", ["line 4", "`solvers`"]),
        ("afbf", "afbff", ["line 5", "`afbf`"]),
        ("theta", "thetta", ["line 6", "`theta`"]),
        ("  residual", "\tresidual", ["line 8", "tabs"]),
        ("0.5", "1.5", ["theta", "less than 1"]),
        ("0.5", ".nan", ["theta"]),
        ("0.5", "true", ["theta"]),
        ("1000", "-3", ["line 3", "n:"]),
        ("1000", "2.5", ["line 3", "n:"]),
        ("[2, 3]", "[]", ["empty"]),
        ("0.0001", "", ["line 8", "missing"]),
        ("stop:\n  residual: 0.0001\n  max_seconds: 630", "", ["tolerance or a limit"]),
        ("qcqp, n: 1000, m: [2, 3]}", "linear_fractional, stop: {gap: 1e-3}}", ["gap", "optimal value"]),
        ("qcqp, n: 1000, m: [2, 3]", "logistic", ["needs a value for `data`"]),
        ("qcqp, n: 1000, m: [2, 3]", "logistic, data: mushroom", ["mushrooms"]),
        ("1000", "1e12", ["GB", "limit"]),
        ("[2, 3]", f"{list(range(1, 1001))}, p: {list(range(1, 1001))}", ["1,000,000"]),
        ("name: étude", BOMB, ["limit"]),
        ("name: étude", "name: &a [*a]", ["limit"]),
        ("- afbf", "- {name: fbhf, theta: 0.707}", ["√(1 − epsilon)", "outside_theory"]),
        ("- afbf", "- {name: fbhf, delta: 4.4}", ["delta < 4"]),
        ("- afbf", "- {name: afbf, label: a}\n  - {name: auto, label: a}", ["label"]),
        ("- afbf", "- missing.py:f", ["missing.py"]),
        ("0.5}", "0.5", ["not valid YAML", "line 6"]),
        (CLEAN, "", ["0 YAML documents"]),
    ],
    ids=lambda value: str(value)[:25],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, old, new, fragments):
    with pytest.raises(InputError) as refusal:
        read(tmp_path, CLEAN.replace(old, new))
    for fragment in ["study.yaml", *fragments]:
        assert fragment in str(refusal.value)


@seeded
@given(st.floats(1e-300, 1e300), st.sampled_from(["{!r}", "{:.17e}", "{:.17E}", '"{!r}"', "+{!r}"]))
def test_any_number_is_read_exactly(tmp_path, value, form):
    assert read(tmp_path, CLEAN.replace("0.0001", form.format(value))).cells[0].stop.residual == value


@settings(seeded, max_examples=400)
@given(st.integers(0, len(CLEAN)), st.integers(0, 8), st.text(":,-[]{}&*!|>'\"%@#? \t\n\x0101e.a\\<", max_size=4))
def test_any_edit_gives_a_grid_or_a_refusal(tmp_path, at, cut, text):
    try:
        assert read(tmp_path, CLEAN[:at] + text + CLEAN[at + cut :]).cells
    except InputError as error:
        assert "study.yaml" in str(error)


@pytest.mark.parametrize("scale", SCALES)
def test_bundled_configs_are_valid_and_run_without_data(monkeypatch, scale):
    monkeypatch.delenv("SPLITBENCH_DATA", raising=False)
    for name in bundled_configs():
        cells = read_study(name, scale).cells
        verdicts = [cell.skipped and cell.skipped.status for cell in cells]
        assert None in verdicts or name in ("maros_meszaros", "netlib"), name
        if not name.startswith(("compare_", "suite_")):
            assert "unsupported" not in verdicts, name
        elif scale != "smoke":  # each solver fits some of the problems
            assert {c.solver.label for c in cells if not c.skipped} == {c.solver.label for c in cells}, name


def test_only_narrows_a_grid_and_keeps_an_added_solver():
    cells = splitbench.cells("quick", only=["afbf", "m=5", "qcqp", "seed=0,1"], solvers=["agraal"])
    assert sorted(zip(cells["solver"], cells["seed"], strict=True)) == [
        ("afbf", 0),
        ("afbf", 1),
        ("agraal", 0),
        ("agraal", 1),
    ]
    with pytest.raises(InputError, match="`afbf`"):
        splitbench.cells("quick", only=["afbff"])


def test_a_mismatch_is_named_before_the_run():
    cells = splitbench.cells({"problems": ["qcqp"], "solvers": ["adapgm"], "stop": {"residual": 1}})
    assert list(cells["action"]) == ["unsupported"]
