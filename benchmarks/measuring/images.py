"""A problem's `images`, as small PNG files."""

import base64
import io
from typing import Any

import numpy as np

from problems.arrays import as_array, real_array
from problems.data.image_file import WHITE
from problems.errors import InputError

COLOURS = 3
LARGEST_SIDE = 512


def encoded_images(images: Any) -> dict[str, str]:
    """Return each image as a PNG file in base 64, by its name."""
    from PIL import Image

    if not hasattr(images, "items"):
        return {}  # a plug-in's member of this name may mean something else
    result = {}
    for name, value in images.items():
        array = real_array(f"the problem's image {name!r}", value)
        if as_array(name, value).dtype == np.uint8 and array.max(initial=0) > 1:  # as Pillow gives a picture
            array /= WHITE
        file = io.BytesIO()
        if array.shape[2:] == (1,):
            array = array[..., 0]
        if array.ndim < 2 or array.shape[2:] not in ((), (COLOURS,)) or not array.size:
            raise InputError(
                f"the problem's image {name!r} must be a 2-D array, or a 3-D one that ends in red, green and blue; "
                f"its shape is {array.shape}"
            )
        image = Image.fromarray(np.round(WHITE * np.nan_to_num(array).clip(0, 1)).astype(np.uint8))
        image.thumbnail((LARGEST_SIDE, LARGEST_SIDE))
        image.save(file, "png")
        result[str(name)] = base64.b64encode(file.getvalue()).decode()
    return result
