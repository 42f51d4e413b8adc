"""Like blocks are mapped together, and give what each would give by itself."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from problems.terms.proximable import NoTerm
from splitbench import (
    L1,
    Ball,
    Blocks,
    Box,
    ElasticNet,
    GroupNorm,
    Huber,
    L1Ball,
    Simplex,
    SquaredL2,
    VariationalInequality,
    solve,
)

KINDS = {
    "simplex": lambda rng, n: Simplex(rng.choice([0, 1e-3, 1, 7])),
    "ball": lambda rng, n: Ball(rng.choice([0, 1, 9]), rng.random(n)),
    "l1 ball": lambda rng, n: L1Ball(rng.choice([0, 1, 30]), rng.random()),
    "box": lambda rng, n: Box(-rng.random(n), rng.choice([1, np.inf])),
    "l1": lambda rng, n: L1(rng.choice([0, 1, 2]), rng.random(n)),
    "elastic": lambda rng, n: ElasticNet(rng.random(n), rng.choice([0, 1])),
    "squared": lambda rng, n: SquaredL2(rng.choice([1, 2]), rng.random(n)),
    "huber": lambda rng, n: Huber(rng.choice([1, 2]), 3, rng.random(n)),
    "groups": lambda rng, n: GroupNorm([2, [[0]], rng.integers(3, size=n)][rng.integers(3)], rng.random()),
    "none": lambda rng, n: NoTerm(),
}


@pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), list(KINDS)], ids=[*KINDS, "mixed"])
@pytest.mark.parametrize("scale", [1, 1e9])
def test_a_batch_gives_what_its_blocks_give_one_by_one(kinds, scale):
    rng = np.random.default_rng(0)
    lengths = rng.integers(1, 40, 60)
    terms = [KINDS[rng.choice(kinds)](rng, length) for length in lengths]
    whole = Blocks(list(zip(lengths, terms, strict=True)))
    assert len(whole._blocks) <= 2 * len(kinds)
    x = scale * rng.standard_normal(lengths.sum()).round(1)  # with ties

    def each(name, point, *rest):
        parts = np.split(point, np.cumsum(lengths)[:-1])
        return [getattr(term, name)(part, *rest) for term, part in zip(terms, parts, strict=True)]

    for name in ("prox", "conjugate_prox"):
        for step in (0.0, 0.3, 5.0):
            assert_allclose(getattr(whole, name)(x, step), np.concatenate(each(name, x, step)), 1e-12, 1e-13 * scale)
    v = whole.conjugate_prox(x, 1.0)
    assert whole.value(x) == pytest.approx(sum(each("value", x)))
    assert whole.conjugate(v) == pytest.approx(sum(each("conjugate", v)))
    assert whole.gauge(v) == pytest.approx(max(each("gauge", v)))
    assert np.array_equal(whole.unpenalised(x), np.concatenate(each("unpenalised", x)))


def test_nan_is_passed_on_and_a_wrong_length_is_refused():
    blocks = Blocks(2 * [(2, Simplex())])
    assert_allclose(blocks.prox(np.array([1, np.nan, 3, 3]), 1.0)[1:], [np.nan, 0.5, 0.5])
    with pytest.raises(ValueError, match="size 5"):
        blocks.prox(np.ones(5), 1.0)


def test_a_traffic_equilibrium_with_ten_thousand_pairs_meets_wardrops_condition():
    rng = np.random.default_rng(0)
    demands = rng.uniform(1, 2, 10_000)
    paths = 10 * demands.size
    links = sp.csr_array((np.ones(3 * paths), (rng.integers(20_000, size=3 * paths), np.repeat(np.arange(paths), 3))))
    free = rng.uniform(1, 2, paths)

    def times(flows):
        return free + flows + 0.1 * (links.T @ (links @ flows))

    problem = VariationalInequality(times, Blocks([(10, Simplex(demand)) for demand in demands]))
    result = solve(problem, stop={"residual": 1e-6, "max_iterations": 500})
    flows, cost = result.x.reshape(-1, 10), times(result.x).reshape(-1, 10)
    assert result.status == "converged"
    assert_allclose(flows.sum(axis=1), demands)
    assert (flows * (cost - cost.min(axis=1, keepdims=True))).max() < 1e-5
