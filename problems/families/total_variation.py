"""Total-variation denoising and deblurring, of a photograph that scikit-learn ships."""

import math
from importlib import metadata
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import scipy.sparse as sp
from pydantic import Field
from scipy.ndimage import gaussian_filter

from problems.declaration import Declaration
from problems.forms.bilinear import BILINEAR, Terms
from problems.forms.form import Form, extended
from problems.forms.three_terms import three_terms
from problems.linalg import TINY, norm
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import LinearMap
from problems.terms.norms import L1, GroupNorm
from problems.terms.proximable import NoTerm, ProxTerm
from problems.terms.sets import Box
from problems.types import Matrix, NonNegative, Positive, Vector

Side = Annotated[int, Field(ge=4)]
Photograph = Literal["china", "flower"]


class Pictures:
    """Compares the image at a point with the `original`, from which the `observed` image was made."""

    def __init__(self, original: Vector, observed: Vector) -> None:
        self._original = original
        self._observed = observed.reshape(original.shape)

    def metrics(self, z: Vector) -> dict[str, float]:
        """Return the peak signal-to-noise ratio, in decibels."""
        pixels = self._original.size
        error = norm(z[:pixels] - self._original.ravel()) ** 2 / pixels
        return {"psnr": -10 * math.log10(error or TINY)}

    def images(self, z: Vector) -> dict[str, Vector]:
        restored = z[: self._original.size].reshape(self._original.shape)
        return {"original": self._original, "observed": self._observed, "restored": restored}


def _restoration(original: Vector, fit: LeastSquares, g: ProxTerm, weight: float, isotropic: bool) -> Form:
    """Return the problem of minimising fit(x) + g(x) + weight·TV(x), from the observed image."""
    h = GroupNorm(np.tile(np.arange(original.size), 2), weight) if isotropic else L1(weight)
    terms = Terms(fit, g, h, LinearMap(_differences(len(original))))
    return extended(three_terms(terms, g.prox(fit.target.copy(), 0.0)), Pictures(original, fit.target))


def _differences(side: int) -> Matrix:
    """Return the forward differences down and across, which are 0 at the far edges."""
    step = sp.diags_array([np.append(-np.ones(side - 1), 0), np.ones(side - 1)], offsets=[0, 1], format="csr")
    return sp.vstack([sp.kron(step, sp.eye_array(side), "csr"), sp.kron(sp.eye_array(side), step, "csr")], "csr")


def _photograph(name: str, side: int) -> Vector:
    """Return the central square of a photograph in grey, from 0 to 1."""
    from PIL import Image, ImageOps

    # Found without importing scikit-learn, which is slow.
    folder = Path(str(metadata.distribution("scikit-learn").locate_file("sklearn/datasets/images")))
    with Image.open(folder / f"{name}.jpg") as image:
        square = ImageOps.fit(image.convert("L"), (side, side), Image.Resampling.LANCZOS)
    return np.ascontiguousarray(np.asarray(square) / 255)


class Blur(LinearMap):
    """A Gaussian filter. With reflection at the edges it is symmetric, and its norm is 1."""

    def __init__(self, side: int, width: float) -> None:
        self._side = side
        self._width = width
        self.shape = (side * side, side * side)
        self.cost = side * side * 2 * (2 * round(4 * width) + 1)

    def apply(self, x: Vector) -> Vector:
        return np.ravel(gaussian_filter(x.reshape(self._side, self._side), self._width, mode="reflect"))

    def adjoint(self, y: Vector) -> Vector:
        return self.apply(y)

    def norm(self) -> float:
        return 1.0

    def matrix(self) -> Matrix:
        along = sp.csr_array(gaussian_filter(np.eye(self._side), (self._width, 0), mode="reflect"))
        return sp.kron(along, along, "csr")


def tv_denoising(
    size: Side = 128,
    noise: NonNegative = 0.1,
    weight: Positive = 0.08,
    isotropic: bool = True,
    photograph: Photograph = "china",
    seed: int = 0,
) -> Form:
    """½‖x − b‖² + weight·TV(x), where b is a size × size photograph with N(0, noise²) added.

    Args:
        size: The number of pixels along each side.
        noise: The standard deviation of the noise. Pixels lie between 0 and 1.
        weight: The weight of the total variation.
        isotropic: Whether TV sums the lengths of the pixels' gradients, or else their absolute entries.
        photograph: Which photograph to use.
        seed: The seed of the noise.
    """
    original = _photograph(photograph, size)
    observed = original + noise * np.random.default_rng(seed).standard_normal(original.shape)
    return _restoration(original, LeastSquares(None, observed), NoTerm(), weight, isotropic)


def tv_deblurring(
    size: Side = 128,
    blur: Annotated[float, Field(gt=0, le=50)] = 1.5,
    noise: NonNegative = 0.01,
    weight: Positive = 0.001,
    isotropic: bool = True,
    photograph: Photograph = "china",
    seed: int = 0,
) -> Form:
    """½‖Kx − b‖² + weight·TV(x) over [0, 1], where K is a Gaussian blur of `blur` pixels, and b has N(0, noise²).

    Args:
        size: The number of pixels along each side.
        blur: The standard deviation of the blur, in pixels.
        noise: The standard deviation of the noise. Pixels lie between 0 and 1.
        weight: The weight of the total variation.
        isotropic: Whether TV sums the lengths of the pixels' gradients, or else their absolute entries.
        photograph: Which photograph to use.
        seed: The seed of the noise.
    """
    original = _photograph(photograph, size)
    kernel = Blur(size, blur)
    observed = kernel.apply(original.ravel()) + noise * np.random.default_rng(seed).standard_normal(original.size)
    return _restoration(original, LeastSquares(kernel, observed), Box(0, 1), weight, isotropic)


def _bytes(size: int, **_: Any) -> float:
    return 600 * size * size


DECLARATIONS = {
    "tv_denoising": Declaration("total-variation denoising", ("rudin", "photographs"), offers=BILINEAR, size=_bytes),
    "tv_deblurring": Declaration(
        "total-variation deblurring", ("rudin", "chambolle_pock", "photographs"), offers=BILINEAR, size=_bytes
    ),
}
