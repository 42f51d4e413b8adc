"""How much memory this process may use."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

import psutil

OWN_GROUPS = Path("/proc/self/cgroup")
GROUPS = Path("/sys/fs/cgroup")


def _limit_files() -> Iterator[Path]:
    """Yield the files that may limit this process's control group, or one above it, in either version of Linux's."""
    for line in OWN_GROUPS.read_text().splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or "memory" in controllers.split(","):
            group = Path(path.lstrip("/"))
            name = "memory.limit_in_bytes" if controllers else "memory.max"
            yield from (GROUPS / controllers / folder / name for folder in (group, *group.parents))


def usable_bytes() -> int:
    """Return the machine's memory, or the limit of the container or the batch job if that is less."""
    limits = [int(psutil.virtual_memory().total)]
    with contextlib.suppress(OSError):
        for file in _limit_files():
            with contextlib.suppress(OSError, ValueError):  # it may be absent, or say "max"
                limits.append(int(file.read_text()))
    return min(limits)
