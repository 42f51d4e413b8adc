"""How close a restored picture is to its original."""

import math
from typing import Any

import numpy as np
from scipy.ndimage import uniform_filter

from problems.arrays import as_array, real_array
from problems.errors import InputError
from problems.linalg import TINY, norm
from problems.types import Matrix, Vector

DARKEST, BRIGHTEST = -0.5, 2.0  # an original may overshoot a little, but beyond these it is in other units
MOST_COLOURS = 4
WINDOW = 7  # pixels along each side
# The constants of Wang, Bovik, Sheikh and Simoncelli, which keep the ratios stable where a window is dark or flat.
BRIGHTNESS_FLOOR = 0.01**2
CONTRAST_FLOOR = 0.03**2


def _pair(image: Any, original: Any) -> tuple[Matrix, Matrix]:
    first = real_array("image", image)
    second = real_array("original", original)
    if first.shape != second.shape or not first.size:
        raise InputError(f"the image has the shape {first.shape}, and the original {second.shape}")
    is_bytes = as_array("image", image).dtype.kind in "iu" and first.max() > 1
    if is_bytes or not DARKEST <= second.min() <= second.max() <= BRIGHTEST:
        name, values = ("image", first) if is_bytes else ("original", second)
        raise InputError(
            f"the {name} has values from {values.min():g} to {values.max():g}, but black is 0 and white is 1; "
            "divide both pictures by their white, such as 255"
        )
    return first, second


def psnr(image: Any, original: Any) -> float:
    """Return the peak signal-to-noise ratio of a picture, in decibels. Higher is better.

    Args:
        image: An array in which black is 0 and white is 1.
        original: The true picture, in the same shape.
    """
    first, second = _pair(image, original)
    return -10 * math.log10(norm((first - second).ravel()) ** 2 / first.size or TINY)


def ssim(image: Any, original: Any) -> float:
    """Return the mean structural similarity of a picture, which is 1 for the original itself.

    The windows are plain squares of 7 pixels, or the largest odd ones that fit. Colours are averaged. These are the
    defaults of scikit-image.

    Args:
        image: An array of rows, columns and perhaps colours, in which black is 0 and white is 1.
        original: The true picture, in the same shape.
    """
    first, second = _pair(image, original)
    if first.ndim not in (2, 3) or math.prod(first.shape[2:]) > MOST_COLOURS:
        raise InputError(
            f"a picture has rows, columns and perhaps colours, in that order, but the shape is {first.shape}"
        )
    margin = (min(WINDOW, *first.shape[:2]) - 1) // 2
    side = 2 * margin + 1

    def means(values: Matrix) -> Matrix:
        """Return the mean of each window that lies inside the picture."""
        return uniform_filter(values, side, axes=(0, 1))[margin : -margin or None, margin : -margin or None]

    a = means(first)
    b = means(second)
    unbiased = side**2 / max(side**2 - 1, 1)
    variances = unbiased * (means(first**2 + second**2) - a**2 - b**2)
    covariance = unbiased * (means(first * second) - a * b)
    brightness = (2 * a * b + BRIGHTNESS_FLOOR) / (a**2 + b**2 + BRIGHTNESS_FLOOR)
    return float(np.mean(brightness * (2 * covariance + CONTRAST_FLOOR) / (variances + CONTRAST_FLOOR)))


class Pictures:
    """Compares the image at a point with the `original`, from which the `observed` image was made."""

    def __init__(self, original: Matrix, observed: Matrix) -> None:
        self._original = original
        self._observed = observed.reshape(original.shape)

    def _restored(self, z: Vector) -> Matrix:
        return z[: self._original.size].reshape(self._original.shape)

    def metrics(self, z: Vector) -> dict[str, float]:
        return {"psnr": psnr(self._restored(z), self._original), "ssim": ssim(self._restored(z), self._original)}

    def images(self, z: Vector) -> dict[str, Matrix]:
        return {"original": self._original, "observed": self._observed, "restored": self._restored(z)}
