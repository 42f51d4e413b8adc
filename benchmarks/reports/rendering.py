"""Figures as PNG and PDF files, which is most of a report's time."""

import io
import os
import sys
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.running.store import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Drawing = tuple["Figure", Path]
MOST_PROCESSES = 4


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Leave a font's layout tables out of a PDF, which places each glyph itself. They would double its time."""
    from fontTools.subset import Options

    dropped = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*dropped, "GSUB", "GPOS", "GDEF", "MATH", "kern"]
    try:
        yield
    finally:
        Options._drop_tables_default = dropped


def _lay_out(figure: "Figure") -> None:
    """Lay the figure out once, since each savefig would otherwise draw it twice."""
    if engine := figure.get_layout_engine():
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            engine.execute(figure)
    figure.set_layout_engine(None)


def _render(figure: "Figure", path: Path) -> None:
    import matplotlib

    _lay_out(figure)
    content = io.BytesIO()
    with warnings.catch_warnings(), matplotlib.rc_context({"pdf.fonttype": 42}):  # publishers refuse Type 3 fonts
        warnings.filterwarnings("ignore", "Glyph")
        if path.suffix == ".pdf":
            with _without_layout_tables():
                figure.savefig(content, format="pdf", metadata={"CreationDate": None})
        else:
            figure.savefig(content, format="png", dpi=110)
    write_file(path, content.getvalue())


def _shares(drawings: Sequence[Drawing], cores: int) -> list[list[Drawing]]:
    """Return the files of each process. A figure's two files are separated only if there are cores for all."""
    ordered = sorted(drawings, key=lambda drawing: -len(drawing[0].axes))
    jobs = [[(figure, path.with_suffix(".pdf")), (figure, path)] for figure, path in ordered]
    if 2 * len(jobs) <= cores:
        for figure, _ in ordered:
            _lay_out(figure)
        return [[file] for job in jobs for file in job]
    return [[file for job in jobs[k::cores] for file in job] for k in reversed(range(min(cores, len(jobs))))]


def _in_child(drawings: Sequence[Drawing]) -> int | None:
    """Fork a process that renders the drawings, and return its id, or None.

    Not all figures can be pickled for a pool.
    """
    try:
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # about the idle threads of BLAS
            child = os.fork()
    except OSError:
        return None
    if child:
        return child
    try:
        for drawing in drawings:
            _render(*drawing)
        os._exit(0)
    finally:
        os._exit(1)


def render(drawings: Sequence[Drawing]) -> None:
    """Write the files, on several cores where forking is safe.

    If a child fails, its share is redone to show the error.
    """
    can_fork = sys.platform == "linux" and threading.active_count() == 1
    cores = min(len(os.sched_getaffinity(0)), MOST_PROCESSES) if can_fork else 1
    own, *shares = _shares(drawings, cores) or [[]]
    children = [_in_child(share) for share in shares]
    try:
        for drawing in own:
            _render(*drawing)
    finally:
        failed = [child is None or os.waitpid(child, 0)[1] != 0 for child in children]
    for share, has_failed in zip(shares, failed, strict=True):
        for drawing in share if has_failed else ():
            _render(*drawing)
