"""Drawing on several cores, with joblib."""

import contextlib
import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextvars import ContextVar
from typing import Any, TypeVar

from benchmarks.reports.charts import Figure

Returned = TypeVar("Returned")
MOST_PROCESSES = 4
_is_helper = ContextVar("is_helper", default=False)


def drawing_settings() -> dict[Any, Any]:
    """Return the user's changes to Matplotlib's settings. The backend does not matter to a file."""
    import matplotlib

    defaults = matplotlib.rcParamsDefault
    keys = [key for key in defaults if key not in ("backend", "backend_fallback", "interactive")]
    return {key: matplotlib.rcParams[key] for key in keys if matplotlib.rcParams[key] != defaults[key]}


def drawn_files(figure: Figure, fingerprint: str) -> dict[str, bytes]:
    """Draw a figure. Only the process that does so imports Matplotlib's figures, which takes half a second."""
    from benchmarks.reports.output.drawing import as_files

    return as_files(figure, fingerprint)


def _as_helper(job: Callable[[], Returned], settings: dict[Any, Any]) -> Returned:
    import matplotlib

    _is_helper.set(True)
    matplotlib.rcdefaults()
    with matplotlib.rc_context(settings):
        return job()


@contextlib.contextmanager
def _safe_path() -> Iterator[None]:
    """Start Python without the current folder on its path, where a user's random.py would shadow the library's."""
    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    finally:
        if not was_set:
            os.environ.pop("PYTHONSAFEPATH", None)


def in_parallel(jobs: Sequence[Callable[[], Returned]]) -> list[Returned]:
    """Return the results of the jobs. They are done here if there is one core, or if no other process can start."""
    import joblib

    count = min(joblib.cpu_count(), MOST_PROCESSES)
    if count > 1 and len(jobs) > 1 and not _is_helper.get():
        settings = drawing_settings()
        with contextlib.suppress(BrokenExecutor, OSError), _safe_path():
            pool = joblib.Parallel(count, backend="loky", batch_size=1, max_nbytes=None)
            return list(pool(joblib.delayed(_as_helper)(job, settings) for job in jobs))
    return [job() for job in jobs]
