"""Consensus over time-varying graphs: §6.3 of the FBHF paper."""

from typing import Annotated

import numpy as np
import scipy.sparse as sp
from pydantic import Field
from scipy.sparse.csgraph import laplacian

from problems.constants import constant
from problems.declaration import Declaration
from problems.linalg import largest_eigenvalue, norm
from problems.structures import Growth, GrowthBounded, Lipschitz, Network
from problems.types import Count, Matrix, Vector


class Consensus:
    """f_i(x) = ½‖A_i x − b_i‖². With Π the removal of the agents' mean, F(x, w) = (Πw, −Πx) and C = (∂f, 0)."""

    lipschitz = 1.0

    def __init__(self, blocks: Vector, targets: Vector, laplacians: list[Matrix]) -> None:
        self._blocks = blocks
        self._targets = targets
        self._laplacians = laplacians
        agents, _, n = blocks.shape
        self._shape = (agents, n)
        self.primal_size = agents * n
        self._curvatures, self._axes = np.linalg.eigh(blocks.transpose(0, 2, 1) @ blocks)
        self._pulls = np.einsum("ari,ar->ai", blocks, targets)
        self._solution = np.tile(np.linalg.lstsq(blocks.reshape(-1, n), targets.ravel())[0], agents)
        self.start = np.zeros(2 * self.primal_size)
        self.optimum = self.objective(self._solution)
        self.weights = {"linear": laplacians[0].nnz / (4 * agents), "prox": n / 2}

    def prox(self, x: Vector, step: float) -> Vector:
        rotated = np.einsum("aij,ai->aj", self._axes, x.reshape(self._shape) + step * self._pulls)
        return np.ravel(np.einsum("aij,aj->ai", self._axes, rotated / (1 + step * self._curvatures)))

    def exchange(self, x: Vector, time: int) -> Vector:
        return np.ravel(self._laplacians[time % len(self._laplacians)] @ x.reshape(self._shape))

    @constant
    def laplacian_norm(self) -> float:
        return max(largest_eigenvalue(matrix.dot, self._shape[0]) for matrix in self._laplacians)

    def _centred(self, x: Vector) -> Vector:
        return np.ravel(x.reshape(self._shape) - x.reshape(self._shape).mean(axis=0))

    def forward(self, z: Vector) -> Vector:
        return np.concatenate([self._centred(z[self.primal_size :]), -self._centred(z[: self.primal_size])])

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return np.concatenate([self.prox(z[: self.primal_size], step), z[self.primal_size :]])

    def project(self, z: Vector) -> Vector:
        return z

    def objective(self, z: Vector) -> float:
        fitted = np.einsum("ari,ai->ar", self._blocks, z[: self.primal_size].reshape(self._shape))
        return float(((fitted - self._targets) ** 2).sum()) / 2

    def feasibility(self, z: Vector) -> float:
        return float(np.abs(self._centred(z[: self.primal_size])).max())

    def distance(self, z: Vector) -> float:
        return norm(z[: self.primal_size] - self._solution)


def _random_laplacian(agents: int, rng: np.random.Generator) -> Matrix:
    """Return the Laplacian of a graph: a random path, which connects the agents, and agents/3 further edges."""
    path = rng.permutation(agents)
    ends = np.hstack([[path[:-1], path[1:]], rng.integers(agents, size=(2, agents // 3))])
    edges = sp.csr_array((np.ones(ends.shape[1]), tuple(ends)), shape=(agents, agents))
    return sp.csr_array(laplacian((edges + edges.T).sign()))


@Declaration(
    "consensus over graphs",
    ("fbhf",),
    offers=(Lipschitz, GrowthBounded, Network),
    size=lambda agents, n, graphs: 48 * agents * (n * n + 2 * graphs),
)
def consensus(agents: Annotated[int, Field(ge=2)] = 6, n: Count = 4, graphs: Count = 3, seed: int = 0) -> Consensus:
    """Agents that each hold 2n rows of a least-squares problem, linked by `graphs` connected graphs in turn.

    The paper gives no instance. Here A_i ~ N(0, 1/(2n)) and b_i ~ N(0, 1).

    Args:
        agents: The number of agents.
        n: The length of each agent's copy of x.
        graphs: The number of graphs.
        seed: The seed of the random numbers.
    """
    rng = np.random.default_rng(seed)
    blocks = rng.standard_normal((agents, 2 * n, n)) / np.sqrt(2 * n)
    targets = rng.standard_normal((agents, 2 * n))
    return Consensus(blocks, targets, [_random_laplacian(agents, rng) for _ in range(graphs)])
