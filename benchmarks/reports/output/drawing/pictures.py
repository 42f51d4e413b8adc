"""The figures that have no series: galleries of images, and surfaces."""

import base64
import io
import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imread

from benchmarks.reports.charts import Gallery, Surfaces
from benchmarks.reports.output.drawing.text import SIZE

MAX_COLUMNS = 4
# In inches.
CELL_WIDTH = 2.7
CAPTION_HEIGHT = 0.62  # for three lines
MARGIN = 0.06
SURFACE_SIZE = (4.5, 3.8)
CELL_SHAPES = (0.3, 1.6)  # the least and the most height of a picture's place, as a share of its width


def draw_gallery(gallery: Gallery) -> Figure:
    """Draw the pictures in cells of one size, in rows that are as equal as their number allows."""
    pictures = [imread(io.BytesIO(base64.b64decode(content))) for content in gallery.pictures]
    rows = math.ceil(len(pictures) / MAX_COLUMNS)
    columns = math.ceil(len(pictures) / rows)
    flattest, tallest = CELL_SHAPES
    width = CELL_WIDTH - 2 * MARGIN
    height = width * min(max(flattest, *(one.shape[0] / one.shape[1] for one in pictures)), tallest)
    cell_height = height + CAPTION_HEIGHT + MARGIN
    figure = Figure(figsize=(columns * CELL_WIDTH, rows * cell_height))
    figure.set_layout_engine("none")
    for k, (caption, picture) in enumerate(zip(gallery.captions, pictures, strict=True)):
        row, column = divmod(k, columns)
        left = (column + MARGIN / CELL_WIDTH) / columns
        bottom = (rows - 1 - row + MARGIN / cell_height) / rows
        axes = figure.add_axes((left, bottom, width / CELL_WIDTH / columns, height / cell_height / rows))
        axes.imshow(picture, cmap="gray", vmin=0, vmax=1)
        axes.set_title(caption, fontsize=SIZE, parse_math=False)
        axes.set_axis_off()
    return figure


def draw_surfaces(surfaces: Surfaces) -> Figure:
    count = len(surfaces.heights)
    figure = Figure(figsize=(count * SURFACE_SIZE[0], SURFACE_SIZE[1]))
    figure.set_layout_engine("none")
    figure.subplots_adjust(left=0, right=0.97, bottom=0.05, top=0.92, wspace=0)
    for k, (title, heights) in enumerate(surfaces.heights.items(), 1):
        s, t = np.meshgrid(*(np.linspace(0, 1, size) for size in np.shape(heights)), indexing="ij")
        axes: Any = figure.add_subplot(1, count, k, projection="3d")
        axes.plot_surface(s, t, np.asarray(heights), facecolors=surfaces.colours, rstride=1, cstride=1, linewidth=0.2)
        axes.set(title=title, zlim=surfaces.limits)
    return figure
