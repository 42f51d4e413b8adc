"""Figures as PNG and PDF files. That is most of a report's time, so a file is drawn again only when it would change."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.hashing import sha256
from benchmarks.reports.charts import Chart, Figure
from benchmarks.reports.output.parallel import drawing_settings, drawn_files, in_parallel
from benchmarks.results.folder import Folder

FEWEST_PANELS_TO_SHARE = 16  # fewer are drawn before another process has started
SUFFIXES = (".png", ".pdf")
_has_time = ContextVar[Callable[[], bool] | None]("has time", default=None)


@cache
def _renderer() -> list[str]:
    """Return the code that draws a figure, and the version of Matplotlib."""
    import matplotlib

    sources = sorted(Path(__file__).with_name("drawing").glob("*.py"))
    return [matplotlib.__version__, *(path.read_text(encoding="utf-8") for path in sources)]


def _hashable(value: Any) -> Any:
    """Stand in for what JSON cannot hold. To hash an array's bytes is far quicker than to write its numbers."""
    if is_dataclass(value):
        return vars(value)
    array = np.asarray(value)
    return array.tolist() if array.dtype == object else [array.shape, sha256(array.tobytes())]


def fingerprint(figure: Figure) -> str:
    """Hash everything that the figure's files depend on."""
    parts = [figure, _renderer(), repr(drawing_settings())]
    return sha256(json.dumps(parts, default=_hashable).encode())


def _is_current(folder: Folder, names: Sequence[str], mark: str) -> bool:
    return all(folder.has(name) and mark.encode() in (folder.path / name).read_bytes() for name in names)


def _panels(figure: Figure) -> int:
    return len(figure.panels) if isinstance(figure, Chart) else 1


@contextmanager
def drawing_only_while(has_time: Callable[[], bool]) -> Iterator[None]:
    """Within this block, draw the files of a chart only if `has_time` says so. The page draws charts by itself."""
    token = _has_time.set(has_time)
    try:
        yield
    finally:
        _has_time.reset(token)


def render(folder: Folder, figures: Mapping[str, Figure], purpose: str) -> dict[str, list[str]]:
    """Write each figure as PNG and PDF, unless the files there already show it. Return the files of those drawn.

    Both dicts are by the figures' names in the `folder`, without a suffix.
    """
    marks = {stem: fingerprint(figure) for stem, figure in figures.items()}
    places = {stem: [folder.place_for(stem + suffix, purpose) for suffix in SUFFIXES] for stem in figures}
    stale = [stem for stem in figures if not _is_current(folder, places[stem], marks[stem])]
    files = {
        stem: {suffix: (folder.path / name).read_bytes() for suffix, name in zip(SUFFIXES, names, strict=True)}
        for stem, names in places.items()
        if stem not in stale
    }
    stale.sort(key=lambda stem: -_panels(figures[stem]))
    jobs = {stem: partial(drawn_files, figures[stem], marks[stem]) for stem in stale}
    has_time = _has_time.get()
    if has_time is None and sum(_panels(figures[stem]) for stem in stale) >= FEWEST_PANELS_TO_SHARE:
        files |= dict(zip(jobs, in_parallel(list(jobs.values())), strict=True))
    else:
        files |= {
            stem: job()
            for stem, job in jobs.items()
            if has_time is None or not isinstance(figures[stem], Chart) or has_time()
        }
    return {
        stem: [folder.put(stem + suffix, own[suffix], purpose) for suffix in SUFFIXES] for stem, own in files.items()
    }
