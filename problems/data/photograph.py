"""Photographs, as arrays from 0 to 1 with rows, columns and perhaps three colours."""

import hashlib
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Literal, NamedTuple, get_args

import numpy as np

from problems.data.image_file import WHITE, read_pixels
from problems.errors import InputError
from problems.types import Matrix

Bundled = Literal["china", "flower"]
BUNDLED = get_args(Bundled)
SHORTEST_SIDE = 2  # a picture needs neighbours in both directions
DARK = 0.1  # of white; the 12 bits of a camera in a file of 16 reach only 0.0625
LUMA = (0.299, 0.587, 0.114)  # the shares of red, green and blue in grey, by ITU-R BT.601


class Photograph(NamedTuple):
    pixels: Matrix
    note: str = ""  # what was done to a user's file, where that may surprise


def _bundled(name: str, size: int | None, colour: bool) -> Matrix:
    """Return the central square of a photograph that scikit-learn ships, or all of it without a `size`."""
    from PIL import Image, ImageOps

    # Found without importing scikit-learn, which is slow.
    folder = Path(str(metadata.distribution("scikit-learn").locate_file("sklearn/datasets/images")))
    with Image.open(folder / f"{name}.jpg") as file:
        image = file.convert("RGB" if colour else "L")
    return np.asarray(ImageOps.fit(image, (size, size), Image.Resampling.LANCZOS) if size else image) / WHITE


def _resized(pixels: Matrix, height: int, width: int) -> Matrix:
    from PIL import Image

    channels = [Image.fromarray(channel.astype(np.float32)) for channel in np.moveaxis(pixels, 2, 0)]
    resized = [np.asarray(channel.resize((width, height), Image.Resampling.LANCZOS)) for channel in channels]
    return np.stack(resized, axis=2, dtype=float).clip(0, 1)


def read_photograph(source: str | Path, size: int | None, colour: bool | None) -> Photograph:
    """Return a bundled photograph, or the user's file.

    Args:
        source: One of `BUNDLED`, or a path.
        size: The side of a bundled photograph's square. A file is kept whole, and reduced if a side is longer.
        colour: Whether to return three colours, or else grey. By default, only a file that has colours keeps them.
    """
    if source in BUNDLED:
        return Photograph(_bundled(str(source), size, bool(colour)))
    path = Path(source)
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "does not exist"
        raise InputError(f"the photograph {path} {cause}; give an image file, or one of {' and '.join(BUNDLED)}")
    pixels = read_pixels(path)
    height, width, _ = pixels.shape
    notes = [f"the brightest pixel of {path.name} is {pixels.max():.1%} of white"] if pixels.max() < DARK else []
    if size and max(height, width) > size:
        pixels = _resized(pixels, *(max(round(side * size / max(height, width)), 1) for side in (height, width)))
        notes.append(f"{path.name} was reduced from {width} × {height} pixels; `size: null` keeps them all")
    note = "; ".join(notes)
    if min(pixels.shape[:2]) < SHORTEST_SIDE:
        raise InputError(f"{path.name} gives {pixels.shape[1]} × {len(pixels)} pixels, and each side needs at least 2")
    is_grey = not np.ptp(pixels, axis=2).any()
    if colour or (colour is None and not is_grey):
        return Photograph(pixels * np.ones(3), note)
    return Photograph(pixels[..., 0].copy() if is_grey else pixels @ LUMA, note)


@cache
def _count(source: str | Path, size: int | None, colour: bool | None, content_hash: bytes) -> int:
    return int(read_photograph(source, size, colour).pixels.size)


def count_values(source: str | Path, size: int | None, colour: bool | None) -> int:
    """Return how many numbers `read_photograph` gives for these arguments, or raise the error that it would.

    A sweep asks this of each instance, and a large file takes seconds to read, so each content is counted once.
    """
    is_file = source not in BUNDLED and Path(source).is_file()
    return _count(source, size, colour, hashlib.sha256(Path(source).read_bytes()).digest() if is_file else b"")
