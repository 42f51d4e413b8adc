"""The pictures of problems whose solution is an image."""

import math
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from benchmarks.reports.drawing import new_figure
from benchmarks.reports.items import Picture
from benchmarks.running.results import load_images

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_INSTANCES = 3
MAX_PICTURES = 8


def image_items(folder: Path, runs: pd.DataFrame, order: list[str]) -> Iterator[Picture]:
    """Yield the first seed's images, for the best solvers. An image that all runs share is shown once."""
    from_runs = load_images(folder).merge(runs[["run", "instance", "label", "seed"]])
    from_runs = from_runs.loc[[(folder / "images" / name).is_file() for name in from_runs["file"]]]
    for k, instance in enumerate(from_runs["instance"].unique()[:MAX_INSTANCES], 1):
        own = from_runs[from_runs["instance"] == instance]
        own = own[own["seed"] == own["seed"].min()].sort_values(
            "label", key=lambda s: s.map(order.index), kind="stable"
        )
        is_shared = own.groupby("name")["file"].transform("nunique") == 1
        shown = [(row.name, row.file) for row in own[is_shared].drop_duplicates("name").itertuples()]
        shown += [(f"{row.name}: {row.label}", row.file) for row in own[~is_shared].itertuples()]
        notes = [f"The best {MAX_PICTURES} of {len(shown)} pictures."] if len(shown) > MAX_PICTURES else []
        yield Picture(f"images_{k}", f"Images: {instance}", _gallery(folder, shown[:MAX_PICTURES]), notes)


def _gallery(folder: Path, shown: list[tuple[str, str]]) -> "Figure":
    from matplotlib.image import imread

    columns = min(len(shown), 4)
    rows = math.ceil(len(shown) / columns)
    figure = new_figure(2.7 * columns, 2.9 * rows)
    for k, (title, file) in enumerate(shown, 1):
        panel = figure.add_subplot(rows, columns, k)
        panel.imshow(imread(folder / "images" / file), cmap="gray", vmin=0, vmax=1)
        panel.set_title(textwrap.shorten(title, 40, placeholder="…"), fontsize=9, parse_math=False)
        panel.set_axis_off()
    return figure
