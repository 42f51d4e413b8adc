"""What the suites hold, that they never change, and that their stored baselines are still true."""

import functools
from contextlib import closing
from dataclasses import replace
from typing import Protocol

import pandas as pd
import pytest
import yaml
from support import ROOT, solver

import solvers
import splitbench
from benchmarks.measuring.compatibility import wanted_structure
from benchmarks.results.folder import Folder
from benchmarks.running.grid import Execution, run_study
from benchmarks.study.config import read_study
from benchmarks.suites import probes
from benchmarks.suites.baselines import baseline_study, built, signature, tuned_rivals
from benchmarks.suites.catalogue import LATEST, SUITES, fitting_suites
from splitbench import Composite, InputError

every_suite = pytest.mark.parametrize("suite", SUITES, ids=lambda suite: suite.key)
study_of = functools.cache(lambda suite: read_study(suite.config))
stored_runs = functools.cache(lambda suite, folder="": splitbench.load_runs(suite.baselines / folder))
COUNTS = ["status", "iterations", "operator_evals", "prox_evals", "work", "work_coarse", "work_medium"]


def instances(suite):
    return {cell.problem.label: cell for cell in study_of(suite).cells}


@every_suite
def test_a_suite_is_wide_and_needs_no_download(suite):
    cells = instances(suite).values()
    assert len({cell.instance_id for cell in cells}) == len(cells) >= 20
    assert len({cell.problem.code.name for cell in cells}) >= 4
    assert len(set(suite.families.values())) >= 4
    assert {label: cell.problem.family for label, cell in instances(suite).items()} == suite.families
    assert {cell.columns()["data_origin"] for cell in cells} <= {"", "scikit-learn"}
    assert all(" " not in label for label in instances(suite))


@every_suite
def test_the_instances_are_the_stored_ones_and_tuning_sees_others(suite):
    assert list(instances(suite)) == list(suite.instances)
    (seed,) = study_of(suite).tuning.seeds
    for label, cell in instances(suite).items():
        own, known = built(cell), suite.instances[label]
        assert signature(own) == pytest.approx(known["signature"], rel=1e-9), label
        assert own.names == set(known["members"].split()), label
        assert signature(built(replace(cell, seed=seed))) != pytest.approx(known["signature"], rel=1e-6), label


@pytest.mark.parametrize("record", sorted(path.name for path in (ROOT / "tests/released").glob("suites*.yaml")))
def test_a_released_suite_is_as_it_was(record):
    for key, released in yaml.safe_load((ROOT / "tests/released" / record).read_bytes()).items():
        (suite,) = [suite for suite in SUITES if suite.key == key]
        tuning = study_of(suite).tuning
        assert [list(tuning.seeds), tuning.by, tuning.per] == released["tune"]
        assert list(instances(suite)) == list(released["instances"])
        for label, cell in instances(suite).items():
            stored = pytest.approx(suite.instances[label]["signature"], rel=1e-9)
            assert released["instances"][label] == [cell.instance_id, stored, *cell.stop.given().values()]


@every_suite
def test_every_bundled_solver_that_fits_is_a_rival(suite):
    fitting = {name for name in solvers.MODULES if name != "fbhf_distributed"}
    fitting = {name for name in fitting if suite in fitting_suites(wanted_structure(solver(name)))}
    assert fitting <= {cell.solver.group for cell in study_of(suite).cells}


@every_suite
def test_the_stored_baselines_are_those_of_the_config(suite):
    study = baseline_study(suite)
    settings = pd.DataFrame([cell.columns() for cell in study.cells]).groupby(["instance", "group"]).size()
    stored = stored_runs(suite).set_index(["instance", "label"])
    assert stored["tuned"].clip(lower=1).to_dict() == settings.to_dict()
    tuned = tuned_rivals(suite, study)
    assert {cell.run for cell in tuned} == set(stored["run"])
    probed = probes.probe_study(study, tuned, suite.families).cells
    assert {cell.run for cell in probed} == set(stored_runs(suite, probes.FOLDER)["run"])
    assert stored["seconds"].isna().all()
    assert set(stored["uncounted"]) == {""}
    assert not stored["status"].isin(["timeout", "crashed", "error"]).any()


def shortest(runs, key):
    """Rounding moves a long run on another processor, so the sample has the short ones."""
    ordered = (
        runs.copy().assign(failed=runs["status"] != "converged").sort_values(["failed", "iterations"], kind="stable")
    )
    return ordered[ordered["status"] != "unsupported"].drop_duplicates(key)


@every_suite
def test_a_sample_of_the_stored_cells_gives_their_counts_again(suite, tmp_path):
    study = baseline_study(suite)
    tuned = tuned_rivals(suite, study)
    cells = {cell.run: cell for cell in tuned + probes.probe_study(study, tuned, suite.families).cells}
    runs, probed = stored_runs(suite), stored_runs(suite, probes.FOLDER)
    plain = runs[runs["label"].isin(["extragradient", "fista", "vu_condat"])]
    sample = [shortest(runs, "label"), shortest(plain, "problem"), shortest(probed, "perturbation")]
    sample = pd.concat(sample).drop_duplicates("run").set_index("run")
    with closing(Execution(quiet=True)) as execution:
        run_study(replace(study, cells=[cells[run] for run in sample.index], tuning=None), Folder(tmp_path), execution)
    again = splitbench.load_runs(tmp_path).set_index("run")
    advice = f"the stored baselines are stale; run scripts/rebuild_baselines.py {suite.key}"
    # One iteration of these holds many sweeps or refinements, whose number moves with rounding as a long run does.
    has_inner_loop = sample["solver"].isin(["auto", "coordinate_descent", "interior_point", "interior_point_qcqp"])
    is_short = (sample["iterations"] <= 100) & ~has_inner_loop
    for chosen, allowance in ((is_short, 1e-9), (~is_short, 0.05)):
        ours, stored = again.loc[chosen, COUNTS], sample.loc[chosen, COUNTS]
        pd.testing.assert_frame_equal(ours, stored, check_dtype=False, rtol=allowance, obj=advice)


class Curved(Composite, Protocol):
    def curvature(self, x): ...


class Dear(Composite, Protocol):
    prox_work: float


@pytest.mark.parametrize(
    ("structure", "names"),
    [
        (splitbench.Inclusion, list(LATEST)),
        (splitbench.Lipschitz, list(LATEST)),
        (splitbench.GrowthBounded, list(LATEST)),
        (splitbench.Split, list(LATEST)),
        (splitbench.Composite, ["composite"]),
        (splitbench.Cocoercive, ["composite"]),
        (splitbench.Regression, ["composite"]),
        (splitbench.PrimalDual, ["primal_dual", "programs"]),
        (splitbench.Polyhedral, ["programs"]),
        (splitbench.Program, ["programs"]),
        (splitbench.Quadratic, ["programs"]),
        (splitbench.Separable, ["programs"]),
        (splitbench.FiniteSum, ["finite_sums"]),
        (Dear, ["composite"]),
    ],
)
def test_a_structure_fits_its_suites(structure, names):
    assert [suite.name for suite in fitting_suites(structure)] == names


@pytest.mark.parametrize(
    ("structure", "names", "cause"),
    [
        (splitbench.Network, [], "any suite offers: the closest lacks exchange, laplacian_norm"),
        (Curved, [], "the closest lacks curvature"),
        (Composite, ["primal_dual"], "It fits inclusions, composite, finite_sums"),
        (Composite, ["composit"], "Did you mean `composite`"),
    ],
)
def test_a_structure_that_fits_no_suite_is_told_what_is_missing(structure, names, cause):
    with pytest.raises(InputError, match=cause):
        fitting_suites(structure, names)
