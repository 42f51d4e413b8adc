"""What programs, configs and stored results rely on. tests/released/ holds the record."""

import inspect
import shutil

import pandas as pd
import pytest
import typer.main
import yaml
from support import ROOT

import splitbench
from benchmarks import cli
from benchmarks.measuring.checking.measures import STOP_KEYS
from benchmarks.papers import all_layouts
from benchmarks.study import config
from problems.structures import missing_members

RELEASED = ROOT / "tests" / "released"


def signature(function):
    """Each parameter with its default, and with its place if it may be given by position."""
    parts = []
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        position = f"{place}:" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
        default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
        parts.append(position + parameter.name + default)
    return parts


def offered():
    names = {"keys": list(config._KEYS), "stop": STOP_KEYS, "configs": list(config.bundled_configs())}
    names["reports"] = list(all_layouts())
    for name in splitbench.__all__:
        item = getattr(splitbench, name)
        names[name] = []
        if getattr(item, "_is_protocol", False):
            names[name] = missing_members(item, object)
        elif name != "Vector" and not name.endswith(("Error", "Unsuitable")):
            names[name] = signature(item)
    for name, command in typer.main.get_command(cli.app).commands.items():
        names[f"command {name}"] = [parameter.opts[0] for parameter in command.params]
    for role, table in (("problem", splitbench.list_problems()), ("solver", splitbench.list_solvers())):
        names |= {f"{role} {row.name}": row.parameters.replace(",", "").split() for row in table.itertuples()}
    return names


@pytest.mark.parametrize("record", sorted(path.name for path in RELEASED.glob("names*.yaml")))
def test_every_released_name_and_default_is_still_offered(record):
    now = offered()
    for name, parts in yaml.safe_load((RELEASED / record).read_bytes()).items():
        assert set(parts) <= set(now[name]), name


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED / "format1", tmp_path / "stored")


def test_a_run_of_format_1_opens_whole_and_is_redrawn(stored):
    for load, name in ((splitbench.load_runs, "runs.csv"), (splitbench.load_traces, "traces.csv")):
        loaded = load(stored)
        plain = pd.read_csv(stored / name)
        assert set(plain) <= set(loaded)
        assert list(loaded["residual"].dropna()) == list(plain["residual"].dropna())
    assert set(splitbench.load_runs(stored)["instance"]) == {"=minimax"}
    assert splitbench.report(stored).set_index("label")["solved"].to_dict() == {"afbf": 1, "tseng": 1, "adapgm": 0}


def test_a_tuned_run_is_redrawn_with_its_own_layouts(tmp_path):
    stored = shutil.copytree(RELEASED / "format1_tuned", tmp_path / "stored")
    assert set(pd.read_csv(stored / "runs.csv")) <= set(splitbench.load_runs(stored))
    assert splitbench.report(stored).set_index("label")["solved"].to_dict() == {"PDHG": 2, "tseng": 2}
    assert "t=1" in (stored / "tables" / "tuning.md").read_text()
    assert r"PDHG ($t$)" in (stored / "tables" / "costs.tex").read_text()
    assert (stored / "figures" / "residuals.pdf").is_file()


def test_a_run_with_compressed_traces_and_coarser_accuracies_is_redrawn(tmp_path):
    stored = shutil.copytree(RELEASED / "format1_packed", tmp_path / "stored")
    for load, name in ((splitbench.load_runs, "runs.csv"), (splitbench.load_traces, "traces.csv.gz")):
        plain = pd.read_csv(stored / name)
        assert set(plain) <= set(load(stored))
        assert list(load(stored)["work"]) == pytest.approx(list(plain["work"]))
    assert splitbench.report(stored).set_index("label")["solved"].to_dict() == {"tseng": 4, "extragradient": 4}
    assert "| 20.2" in (stored / "tables" / "costs.md").read_text().replace("*", "")
    assert (stored / "figures" / "sweep.pdf").is_file()


@pytest.mark.parametrize("name", ["format1", "format1_tuned", "format1_packed"])
def test_a_released_config_gives_the_same_ids_columns_and_counts(run, name):
    new = run(RELEASED / f"{name}.yaml")
    old = splitbench.load_runs(RELEASED / name)
    assert set(old) <= set(new)
    same = ["run", "instance_id", "status", "iterations", "operator_evals"]
    pd.testing.assert_frame_equal(new[same], old[same])


def test_a_comparison_of_394218e_opens_with_the_standings_that_a_separate_script_found(tmp_path, without_figures):
    stored = shutil.copytree(RELEASED / "format1_comparison", tmp_path / "stored")
    frame = splitbench.report(stored).set_index("rival")
    assert set(frame.index) >= set(pd.read_csv(RELEASED / "format1_comparison/comparison.csv")["rival"])
    expected = {
        "panoc": ["behind", 20, 3.7, 2.1, 6.6],
        "fista": ["behind", 20, 2.2, 1.1, 4.1],
        "adapgm": ["level", 20, 1.02, 0.39, 2.6],
        "forward_backward": ["ahead", 20, 0.33, 0.21, 0.54],
    }
    for rival, (standing, *values) in expected.items():
        assert frame["standing"][rival] == standing
        assert list(frame.loc[rival, ["instances", "ratio", "ratio_low", "ratio_high"]]) == pytest.approx(
            values, rel=0.04
        )
    assert list(splitbench.rerun(stored, "again", quiet=True)["agrees"]) == 24 * [True]
