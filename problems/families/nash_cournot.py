"""The Nash-Cournot equilibrium of a market with a few firms."""

import math
from dataclasses import dataclass

import numpy as np

from problems.declaration import Declaration
from problems.forms.form import Form
from problems.forms.variational import variational
from problems.structures import Split
from problems.terms.sets import Box
from problems.types import Count, Vector

DEMAND = 5000.0
ELASTICITY = 1.1
LEAST_SUPPLY = 1e-12  # keeps the price finite


@dataclass(frozen=True)
class Market:
    """F, for firms with the marginal costs c + (q/K)^(1/β). The fields are c, K and β."""

    costs: Vector
    capacities: Vector
    powers: Vector

    def __call__(self, outputs: Vector) -> Vector:
        """Return each firm's marginal cost less its marginal revenue. A negative output counts as 0."""
        outputs = np.maximum(outputs, 0.0)
        total = max(float(outputs.sum()), LEAST_SUPPLY)
        price = math.pow(DEMAND / total, 1 / ELASTICITY)
        marginal: Vector = self.costs + (outputs / self.capacities) ** (1 / self.powers)
        return marginal - price * (1 - outputs / (ELASTICITY * total))


@Declaration(
    "a Nash-Cournot equilibrium", ("murphy",), offers=(Split,), has_optimum=False, size=lambda firms: 100 * (firms or 5)
)
def nash_cournot(firms: Count | None = None, seed: int = 0) -> Form:
    """Firms with the marginal costs c + (q/K)^(1/β) choose outputs q ≥ 0, at the price (5000/Σq)^(1/1.1).

    By default they are the five of Murphy, Sherali and Soyster. Given a number of `firms`, c ~ U[2, 10], K = 5 and
    β ~ U[0.8, 1.2], which are the ranges of those five.

    Args:
        firms: The number of random firms, or None for the five published ones.
        seed: The seed of the random numbers.
    """
    if firms is None:
        market = Market(np.linspace(10, 2, 5), np.full(5, 5.0), np.linspace(1.2, 0.8, 5))
    else:
        rng = np.random.default_rng(seed)
        market = Market(rng.uniform(2, 10, firms), np.full(firms, 5.0), rng.uniform(0.8, 1.2, firms))
    return variational(market, Box(0, None), np.full(market.costs.size, 10.0))
