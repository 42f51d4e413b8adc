"""Figures as PNG and PDF files. That is most of a report's time, so a file is drawn again only when it would change."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import is_dataclass
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.reports.charts import Chart, Figure
from benchmarks.reports.output.parallel import drawing_settings, drawn_files, in_parallel
from benchmarks.results.store import write_file

FEWEST_PANELS_TO_SHARE = 16  # fewer are drawn before another process has started
_SUFFIXES = (".png", ".pdf")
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
    return array.tolist() if array.dtype == object else [array.shape, hashlib.sha256(array.tobytes()).hexdigest()]


def fingerprint(figure: Figure) -> str:
    """Hash everything that the figure's files depend on."""
    parts = [figure, _renderer(), repr(drawing_settings())]
    return hashlib.sha256(json.dumps(parts, default=_hashable).encode()).hexdigest()


def _is_current(stem: Path, mark: str) -> bool:
    paths = [stem.with_suffix(suffix) for suffix in _SUFFIXES]
    return all(path.is_file() and mark.encode() in path.read_bytes() for path in paths)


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


def _write(stem: Path, files: dict[str, bytes]) -> None:
    for suffix, content in files.items():
        write_file(stem.with_suffix(suffix), content)


def render(figures: Mapping[Path, Figure]) -> None:
    """Write each figure as PNG and PDF, at its path with those suffixes, unless the files there already show it."""
    marks = {stem: fingerprint(figure) for stem, figure in figures.items()}
    stale = [stem for stem in figures if not _is_current(stem, marks[stem])]
    stale.sort(key=lambda stem: -_panels(figures[stem]))
    jobs = {stem: partial(drawn_files, figures[stem], marks[stem]) for stem in stale}
    has_time = _has_time.get()
    if has_time is None and sum(_panels(figures[stem]) for stem in stale) >= FEWEST_PANELS_TO_SHARE:
        for stem, files in zip(jobs, in_parallel(list(jobs.values())), strict=True):
            _write(stem, files)
        return
    for stem, job in jobs.items():
        if has_time is None or not isinstance(figures[stem], Chart) or has_time():
            _write(stem, job())
        else:  # its files would show an earlier result
            for suffix in _SUFFIXES:
                stem.with_suffix(suffix).unlink(missing_ok=True)
