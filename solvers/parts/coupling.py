"""A test of whether a proximal map ties the variables together."""

import numpy as np

from problems.structures import Composite

SCALES = (1e-6, 1e-3, 1.0, 1e3, 1e6)  # of the trial points, since a map may be constant or the identity at some scales
NUDGE = 1e-3  # as a share of the scale
LARGEST_GROUP = 0.2  # as a share of the variables; a map that ties no more together counts as separable


def is_coupled(problem: Composite) -> bool:
    """Tell whether a change of one entry can move much of the proximal point, as it does for a ball or a simplex."""
    # Entries of one size tie with each other, so that a projection on a sparse face still keeps many of them.
    signs = np.random.default_rng(0).choice([-1.0, 1.0], problem.start.size)
    for scale in SCALES:
        z = scale * signs
        image = problem.prox(z.copy(), 1.0)
        z[np.argmax(np.abs(image))] += NUDGE * scale
        if np.count_nonzero(problem.prox(z, 1.0) != image) > max(LARGEST_GROUP * z.size, 1):
            return True
    return False
