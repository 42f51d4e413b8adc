"""An image file's pixels from 0 to 1, as Pillow reads them. The forms that it is known to misread are refused."""

import io
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.types import Matrix

WHITE = 255  # in an 8-bit image
DEEP_FORMATS = ("PNG", "TIFF", "PPM", "JPEG2000")  # in which it is known what stands for white beyond 8 bits
# Tags of TIFF, and the values of theirs that matter here.
BITS, PHOTOMETRIC, PLANAR, SAMPLE_FORMAT = 258, 262, 284, 339
WHITE_IS_ZERO, IN_PLANES, SIGNED = 0, 2, 2


def _is_deep(image: Any) -> bool:
    return bool(image.mode == "F" or image.mode.startswith("I"))


def _misread_form(image: Any, tags: Any) -> str:
    """Name what Pillow would get wrong in an `image` that it has not loaded yet, or return an empty string."""
    if _is_deep(image) and image.format not in DEEP_FORMATS:
        return f"more than 8 bits in the format {image.format}"
    if SIGNED in tags.get(SAMPLE_FORMAT, ()) or (tags and image.mode == "I"):
        return "signed or 32-bit integers, among which no value stands for white"
    has_deep_colours = len(image.getbands()) > 1 and max(tags.get(BITS, (8,))) > 8
    if tags.get(PLANAR) == IN_PLANES and (has_deep_colours or image.mode == "LA"):
        return "its channels in separate planes"
    if tags and image.mode == "F" and tags.prefix == b"MM" and image.info["compression"] != "raw":
        return "compressed big-endian floats"
    if image.format == "PNG" and "transparency" in image.info and image.tile[0].args in ("RGB;16B", "L;2", "L;4"):
        return "a transparent colour in samples that do not have 8 bits"
    return ""


def _grey_levels(image: Any, tags: Any) -> Matrix:
    """Return an image that has more than 8 bits."""
    white = 1 if image.mode == "F" else 2 ** tags.get(BITS, (16,))[0] - 1
    levels = np.asarray(image, dtype=float)
    if not 0 <= levels.min() <= levels.max() <= white:
        raise ValueError(f"it has values from {levels.min():g} to {levels.max():g}; they must lie from 0 to {white}")
    grey = 1 - levels / white if tags.get(PHOTOMETRIC) == WHITE_IS_ZERO else levels / white
    return np.where(levels == image.info.get("transparency"), 1.0, grey)[..., None]


def _pixels(content: bytes) -> Matrix:
    from PIL import Image, ImageOps

    image = Image.open(io.BytesIO(content))  # from a path, Pillow scrambles a TIFF that is to be turned
    tags = getattr(image, "tag_v2", {})
    if form := _misread_form(image, tags):
        raise ValueError(f"it has {form}; save it as a plain PNG")
    image.load()
    image.getexif()
    image.info = {key: value for key, value in image.info.items() if key == "transparency"}
    ImageOps.exif_transpose(image, in_place=True)  # it would write the EXIF data back, and fail on an odd tag
    if _is_deep(image):
        return _grey_levels(image, tags)
    layers = np.asarray(image.convert("RGBA")) / WHITE
    opacity = layers[..., 3:]
    return opacity * layers[..., :3] + (1 - opacity)


def read_pixels(path: Path) -> Matrix:
    """Return the file's first picture with one channel or three, turned as its camera recorded, and laid on white."""
    from PIL import UnidentifiedImageError

    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # on metadata, which are not used
            return _pixels(path.read_bytes())
    except UnidentifiedImageError:
        raise InputError(
            f"{path.name} is not an image that Pillow can read; save it as PNG, JPEG or TIFF, with 8 or 16 bits"
        ) from None
    except Exception as error:  # Pillow's readers raise errors of many kinds
        raise InputError(f"cannot read the image {path.name}: {error}") from None
