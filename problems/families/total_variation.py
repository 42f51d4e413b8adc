"""Total-variation denoising and deblurring, of a photograph that scikit-learn ships or of the user's own."""

from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from problems.data.photograph import BUNDLED, Bundled, Photograph, count_values, read_photograph
from problems.declaration import Declaration
from problems.errors import Caution, InputError
from problems.forms.bilinear import BILINEAR, Terms
from problems.forms.form import Form, extended
from problems.forms.pictures import Pictures
from problems.forms.three_terms import three_terms
from problems.terms.image_maps import Blur, Kernel, differences
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import Identity, LinearMap, stacked
from problems.terms.norms import L1, GroupNorm
from problems.terms.proximable import NoTerm, ProxTerm
from problems.terms.sets import Box
from problems.terms.smooth import Zero
from problems.terms.sums import BlockSum
from problems.types import NonNegative, Positive, Vector

Side = Annotated[int, Field(ge=4)]
Noise = Literal["gaussian", "poisson", "salt_and_pepper"]
Fit = Literal["squares", "absolute"]
FAINTEST_POISSON = 1e-8  # below this noise, the counts are too large to draw
BYTES_PER_VALUE = 600


def _noisy(clean: Vector, kind: Noise, noise: float, seed: int) -> Vector:
    rng = np.random.default_rng(seed)
    if kind == "salt_and_pepper":
        return np.where(rng.random(clean.size) < noise, rng.integers(2, size=clean.size), clean)
    if kind == "poisson":
        return rng.poisson(clean / noise**2) * noise**2 if noise >= FAINTEST_POISSON else clean
    return clean + noise * rng.standard_normal(clean.size)


def _variation(picture: Photograph, weight: float, isotropic: bool) -> ProxTerm:
    """Return TV as a function of the differences. The isotropic one takes a pixel's colours together."""
    height, width = picture.pixels.shape[:2]
    pixel_of_value = np.repeat(np.arange(height * width), picture.pixels.size // (height * width))
    return GroupNorm(np.tile(pixel_of_value, 2), weight) if isotropic else L1(weight)


def _restoration(picture: Photograph, K: LinearMap, observed: Vector, fit: Fit, g: ProxTerm, h: ProxTerm) -> Form:
    """Return the problem of minimising the `fit` of Kx, plus g(x), plus h of the differences, from `observed`."""
    D = LinearMap(differences(picture.pixels.shape))
    if fit == "squares":
        terms = Terms(LeastSquares(K, observed), g, h, D)
    else:
        terms = Terms(Zero(), g, BlockSum([(observed.size, L1(1.0, observed)), (D.shape[0], h)]), stacked([K, D]))
    form = three_terms(terms, g.prox(observed.copy(), 0.0))
    return extended(form, Pictures(picture.pixels, observed), cautions=(Caution(picture.note),) if picture.note else ())


def _check(
    photograph: str | Path, size: int | None, colour: bool | None, noise: float, noise_kind: Noise, **_: Any
) -> None:
    if photograph not in BUNDLED:
        count_values(photograph, size, colour)  # so that a bad file is refused before anything runs
    if noise_kind == "salt_and_pepper" and noise > 1:
        raise InputError(f"noise is {noise:g}, but for salt and pepper it is a share, which is at most 1")


def _bytes(photograph: str | Path, size: int | None, colour: bool | None, **_: Any) -> float:
    if photograph in BUNDLED and size:
        return BYTES_PER_VALUE * size * size * (3 if colour else 1)
    return BYTES_PER_VALUE * count_values(photograph, size, colour)


@Declaration("total-variation denoising", ("rudin",), check=_check, offers=BILINEAR, size=_bytes)
def tv_denoising(
    size: Side | None = 128,
    noise: NonNegative = 0.1,
    weight: Positive = 0.08,
    isotropic: bool = True,
    photograph: Bundled | Path = "china",
    seed: int = 0,
    colour: bool | None = None,
    noise_kind: Noise = "gaussian",
    fit: Fit = "squares",
) -> Form:
    """½‖x − b‖² + weight·TV(x), where b is a photograph with noise added.

    Args:
        size: The side of a bundled photograph's square. A file is reduced if a side is longer. None keeps every pixel.
        noise: The standard deviation of the noise, at a white pixel for Poisson's. Pixels lie between 0 and 1. For
            salt and pepper, it is the share of the values that become 0 or 1.
        weight: The weight of the total variation.
        isotropic: Whether TV sums the lengths of the pixels' gradients, or else their absolute entries.
        photograph: The name of a bundled photograph, or the path of an image file.
        seed: The seed of the noise.
        colour: Whether to work in colour. By default, only a file that has colours keeps them.
        noise_kind: The kind of the noise.
        fit: "absolute" puts ‖x − b‖₁ in place of the squares. That suits salt and pepper, with a weight near 1.
    """
    picture = read_photograph(photograph, size, colour)
    observed = _noisy(picture.pixels.ravel(), noise_kind, noise, seed)
    return _restoration(
        picture, Identity(observed.size), observed, fit, NoTerm(), _variation(picture, weight, isotropic)
    )


@Declaration("total-variation deblurring", ("rudin", "chambolle_pock"), check=_check, offers=BILINEAR, size=_bytes)
def tv_deblurring(
    size: Side | None = 128,
    blur: Annotated[float, Field(gt=0, le=50)] = 1.5,
    noise: NonNegative = 0.01,
    weight: Positive = 0.001,
    isotropic: bool = True,
    photograph: Bundled | Path = "china",
    seed: int = 0,
    colour: bool | None = None,
    noise_kind: Noise = "gaussian",
    fit: Fit = "squares",
    kernel: Kernel = "gaussian",
) -> Form:
    """½‖Kx − b‖² + weight·TV(x) over [0, 1], where K is a blur, and b is the blurred photograph with noise added.

    Args:
        size: The side of a bundled photograph's square. A file is reduced if a side is longer. None keeps every pixel.
        blur: In pixels, the standard deviation of a Gaussian kernel, the side of a box, or the length of a motion.
        noise: The standard deviation of the noise, at a white pixel for Poisson's. Pixels lie between 0 and 1. For
            salt and pepper, it is the share of the values that become 0 or 1.
        weight: The weight of the total variation.
        isotropic: Whether TV sums the lengths of the pixels' gradients, or else their absolute entries.
        photograph: The name of a bundled photograph, or the path of an image file.
        seed: The seed of the noise.
        colour: Whether to work in colour. By default, only a file that has colours keeps them.
        noise_kind: The kind of the noise.
        fit: "absolute" puts ‖Kx − b‖₁ in place of the squares, which suits salt and pepper.
        kernel: The kind of the blur. A motion is horizontal.
    """
    picture = read_photograph(photograph, size, colour)
    K = Blur(picture.pixels.shape, kernel, blur)
    observed = _noisy(K.apply(picture.pixels.ravel()), noise_kind, noise, seed)
    return _restoration(picture, K, observed, fit, Box(0, 1), _variation(picture, weight, isotropic))
