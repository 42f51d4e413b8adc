"""The pictures of problems whose solution is an image."""

import base64
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from benchmarks.measuring.column import METRIC_PREFIX
from benchmarks.reports.charts import Gallery
from benchmarks.reports.content import Picture
from benchmarks.results.model import Results

MAX_INSTANCES = 3
MAX_PICTURES = 12
CAPTION_WIDTH = 36  # characters


class Captioned(NamedTuple):
    caption: str
    file: Path


def _caption(row: dict[Any, Any], is_named: bool) -> str:
    """Name the solver of a picture, and give its quality."""
    name = f"{row['name']}: {row['label']}" if is_named else row["label"]
    metrics = {key.casefold().removeprefix(METRIC_PREFIX): value for key, value in row.items() if pd.notna(value)}
    formats = {"psnr": "PSNR {:.2f} dB", "ssim": "SSIM {:.3f}"}
    quality = ", ".join(text.format(metrics[key]) for key, text in formats.items() if key in metrics)
    return "\n".join([*textwrap.wrap(name, CAPTION_WIDTH, max_lines=2, placeholder="…"), quality]).strip()


def _panels(images: pd.DataFrame) -> list[Captioned]:
    """Return the pictures of one instance. One that no run has changed, such as the original, is shown once."""
    by_name = images.groupby("name")
    is_given = by_name["is_fixed"].transform("all") & (by_name["file"].transform("nunique") == 1)
    given = [Captioned(row.name, row.file) for row in images[is_given].drop_duplicates("name").itertuples()]
    found = images[~is_given]
    return given + [
        Captioned(_caption(row, found["name"].nunique() > 1), row["file"]) for row in found.to_dict("records")
    ]


def image_items(data: Results, order: list[str]) -> Iterator[Picture]:
    """Yield the first seed's images, for the user's solvers and then the best others."""
    runs = data.runs
    columns = ["run", "instance", "label", "seed", "solver_is_plugin"]
    from_runs = data.images.merge(runs[columns + [name for name in runs if name.startswith(METRIC_PREFIX)]])
    from_runs = from_runs.assign(place=from_runs["label"].map(order.index))
    instances = from_runs["instance"].unique()
    for k, instance in enumerate(instances[:MAX_INSTANCES], 1):
        own = from_runs[from_runs["instance"] == instance]
        own = own[own["seed"] == own["seed"].min()]
        shown = _panels(own.sort_values(["solver_is_plugin", "place"], ascending=[False, True], kind="stable"))
        notes = []
        if len(shown) > MAX_PICTURES:
            notes.append(f"{MAX_PICTURES} of {len(shown)} pictures are shown: those of plug-ins, then the best.")
        if k == 1 and len(instances) > MAX_INSTANCES:
            notes.append(f"{MAX_INSTANCES} of {len(instances)} instances are shown; images.csv lists all the pictures.")
        yield Picture(f"images_{k}", f"Images: {instance}", _gallery(shown[:MAX_PICTURES]), notes)


def _gallery(shown: list[Captioned]) -> Gallery:
    pictures = [base64.b64encode(panel.file.read_bytes()).decode() for panel in shown]
    return Gallery([panel.caption for panel in shown], pictures)
