"""What programs, configs and stored results rely on. tests/released/ holds the record."""

import inspect
import shutil

import pandas as pd
import pytest
import typer.main
import yaml
from support import ROOT

import splitbench
from benchmarks import cli, config
from benchmarks.stop import Stop
from problems.structures import missing_members

RELEASED = ROOT / "tests" / "released"


def signature(function):
    """Each parameter with its default, and with its place if it may be given by position."""
    return [
        f"{place}:" * (p.kind is p.POSITIONAL_OR_KEYWORD) + p.name + f"={p.default!r}" * (p.default is not p.empty)
        for place, p in enumerate(inspect.signature(function).parameters.values())
    ]


def offered():
    names = {"keys": list(config._KEYS), "stop": list(vars(Stop())), "configs": list(config.bundled_configs())}
    names["reports"] = list(config.Report.__args__)
    for name in splitbench.__all__:
        item, names[name] = getattr(splitbench, name), []
        if getattr(item, "_is_protocol", False):
            names[name] = missing_members(item, object)
        elif name != "Vector" and not name.endswith("Error"):
            names[name] = signature(item)
    for name, command in typer.main.get_command(cli.app).commands.items():
        names[f"command {name}"] = [parameter.opts[0] for parameter in command.params]
    for role, table in (("problem", splitbench.list_problems()), ("solver", splitbench.list_solvers())):
        names |= {f"{role} {row.name}": row.parameters.replace(",", "").split() for row in table.itertuples()}
    return names


def test_every_released_name_and_default_is_still_offered():
    now = offered()
    for name, parts in yaml.safe_load((RELEASED / "names.yaml").read_bytes()).items():
        assert set(parts) <= set(now[name]), name


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(RELEASED / "format1", tmp_path / "stored")


def test_a_run_of_format_1_opens_whole_and_is_redrawn(stored):
    for load, name in ((splitbench.load_runs, "runs.csv"), (splitbench.load_traces, "traces.csv")):
        loaded, plain = load(stored), pd.read_csv(stored / name)
        assert set(plain) <= set(loaded)
        assert list(loaded["residual"].dropna()) == list(plain["residual"].dropna())
    assert set(splitbench.load_runs(stored)["instance"]) == {"=minimax"}
    assert splitbench.report(stored).set_index("label")["solved"].to_dict() == {"afbf": 1, "tseng": 1, "adapgm": 0}


def test_its_config_gives_the_same_ids_columns_and_counts(stored, run):
    new, old = run(RELEASED / "format1.yaml"), splitbench.load_runs(stored)
    assert set(old) <= set(new)
    same = ["run", "instance_id", "status", "iterations", "operator_evals"]
    pd.testing.assert_frame_equal(new[same], old[same])
