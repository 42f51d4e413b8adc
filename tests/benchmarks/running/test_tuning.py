"""`tune:`, `--seeds` and `--stop`."""

from pathlib import Path

import pytest

import splitbench
from splitbench import InputError

# x⁺ = (1 − step)x on ½‖x‖², so the step nearest 1 wins.
STUDY = {
    "problems": [{"name": "norm_power", "n": 3, "q": 2}],
    "solvers": [
        {"name": "extragradient", "step": [0.1, 0.5, 0.95], "label": "inner"},
        {"name": "agraal", "max_step": [1e-5, 1e-4], "label": "short"},
        "tseng",
    ],
    "tune": {"seeds": [100, 101]},
    "seeds": [0, 1, 2],
    "stop": {"residual": 1e-6, "max_iterations": 300},
}


def test_only_the_winner_runs_on_the_test_seeds_and_it_resumes(run):
    assert splitbench.cells(STUDY, "out")["stage"].value_counts().to_dict() == {"tuning": 10, "test": 9}
    runs = run(STUDY, with_report=True)
    assert set(zip(runs["label"], runs["setting"], runs["tuned"], strict=True)) == {
        ("inner", "step=0.5", 3),  # 1 − γ + γ² is least at ½
        ("short", "max_step=0.0001", 2),  # none finishes, and this comes closest
        ("tseng", "", 0),
    }
    assert (set(runs["seed"]), set(splitbench.load_runs("out/tuning")["seed"])) == ({0, 1, 2}, {100, 101})
    table = Path("out/tables/tuning.md").read_text()
    assert "| inner | all | 3 | step=0.5 | 2/2 | no |" in table
    assert "| 0/2 | largest max\\_step |" in table
    assert "| tseng | all | 1 |" in table
    assert "saw the test cases" not in table
    assert run(STUDY).attrs["reused"] == 19
    assert set(splitbench.cells(STUDY, "out")["action"]) == {"reuse"}


@pytest.mark.usefixtures("without_figures")
def test_per_instance_and_on_instances_without_a_seed(run):
    study = {
        "problems": [{"name": "sqrt_lasso", "data": "diabetes_scale", "weight": [0.01, 10]}],
        "solvers": [{"name": "vu_condat", "t": [0.001, 0.01, 0.1, 1]}],
        "stop": {"residual": 1e-4, "max_iterations": 3000},
    }
    sweep = run(study, "sweep").query("status == 'converged'")
    best = sweep.loc[sweep.groupby("instance")["work"].idxmin()]
    runs = run(study | {"tune": {"seeds": 7, "per": "instance"}}, with_report=True)
    assert set(runs["run"]) == set(best["run"])
    assert "Tuning saw the test cases" in Path("out/tables/tuning.md").read_text()


@pytest.mark.usefixtures("without_figures")
@pytest.mark.parametrize(("first", "tried"), [("lasso", "random"), ("matrix_game", "real")])
def test_real_data_are_held_out_of_the_trials_unless_nothing_else_fits(run, first, tried):
    study = {
        "problems": [
            {"name": first, "m": 8, "n": 5, "label": "random"},
            {"name": "elastic_net", "data": "diabetes_scale", "label": "real"},
        ],
        "solvers": [{"name": "forward_backward", "delta": [0.1, 1]}],
        "tune": {"seeds": 7},
        "stop": {"residual": 1e-4},
    }
    runs = run(study, with_report=True).query("status == 'converged'")
    assert set(splitbench.load_runs("out/tuning").query("status == 'converged'")["instance"]) == {tried}
    assert set(runs["setting"]) == {"delta=1"} and "real" in set(runs["instance"])
    assert ("saw the test cases" in Path("out/tables/tuning.md").read_text()) == (tried == "real")


def test_tuning_on_a_test_seed_is_refused():
    with pytest.raises(InputError, match="100 is a test seed too"):
        splitbench.cells(STUDY, seeds="0-100")


@pytest.mark.slow
def test_a_bundled_config_is_shown_and_adapted(command):
    Path("copy.yaml").write_text(command("show", "quick").stdout)
    options = "--only", "minimax", "--seeds", "3,5-6", "--stop", "max_iterations=7,residual=null"
    assert command("run", "copy.yaml", *options, "--out", "out").returncode == 0
    runs = splitbench.load_runs("out")
    assert (set(runs["seed"]), set(runs["iterations"]), "stop.residual" in runs) == ({3, 5, 6}, {7}, False)
    assert splitbench.load_solutions("out").empty
    assert "KEY=VALUE" in command("run", "quick", "--stop", "10").stderr
    assert set(splitbench.cells("fbhf_table2", stop={"max_iterations": 5})["stop.max_iterations"]) == {5}


@pytest.mark.parametrize("by", ["work", "operator_evals", "linear_ops"])
def test_an_unknown_cost_gives_way_to_time(run, write, by, without_figures):
    write(
        "direct.py",
        """
        import time
        import numpy as np

        def direct(problem, pause: float):
            problem.linear_model()
            time.sleep(pause)
            yield np.zeros(problem.start.size)
        """,
    )
    solvers = [{"name": "direct.py:direct", "pause": [0.5, 0.0]}]
    config = {"problems": [{"name": "lasso", "m": 21, "n": 10}], "solvers": solvers, "stop": {"residual": 1e9}}
    runs = run(config | {"tune": {"seeds": [100], "by": by}}, with_report=True)
    assert runs[["setting", "tuned_by"]].to_numpy().tolist() == [["pause=0", "time"]]
    assert "| time |" in Path("out/tables/tuning.md").read_text()


def test_the_trials_and_the_winners_share_one_worker(run, write):
    write(
        "mine.py",
        """
        import os
        def told(problem, step=1.0):
            raise ValueError(os.getpid())
            yield
        """,
    )
    solvers = [{"name": "mine.py:told", "step": [1, 2]}]
    runs = run({"problems": ["minimax"], "solvers": solvers, "tune": {"seeds": [9]}, "stop": {"max_iterations": 1}})
    assert set(runs["message"]) == set(splitbench.load_runs("out/tuning")["message"])
