"""A sum split into parts that depend on its size alone, so that any number of threads gives the same bits."""

import functools
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from problems.types import Matrix, Vector

MOST_PARTS = 8
PART_COST = 400_000  # multiply-adds: a smaller part would not pay for waking a thread
VARIABLE = "NUMBA_NUM_THREADS"  # a worker gets it from the config's `threads`


def part_edges(count: int, cost: float) -> Matrix:
    """Return where each of 1, 2, 4 or 8 parts of `count` items begins, and where the last one ends."""
    parts = 1
    while 2 * parts <= min(MOST_PARTS, count, cost / PART_COST):
        parts *= 2
    return np.arange(parts + 1) * count // parts


@functools.cache
def _helpers(process: int) -> ThreadPoolExecutor:
    """Return this process's pool of threads. Threads do not survive a fork, so each process needs its own."""
    return ThreadPoolExecutor(MOST_PARTS - 1, "splitbench")


def in_parts(loop: Callable[..., None], edges: Matrix, *arguments: object) -> None:
    """Call loop(first, last, edges, *arguments) on ranges of the parts, one range to a thread."""
    parts = edges.size - 1
    if parts == 1 or (threads := min(parts, int(os.environ.get(VARIABLE) or 1))) == 1:
        loop(0, parts, edges, *arguments)
        return
    others = [
        _helpers(os.getpid()).submit(loop, k * parts // threads, (k + 1) * parts // threads, edges, *arguments)
        for k in range(1, threads)
    ]
    loop(0, parts // threads, edges, *arguments)
    for other in others:
        other.result()


def added(rows: Matrix) -> Vector:
    """Return the sum of the parts' results, added in their order."""
    total: Vector = rows[0] if len(rows) == 1 else rows.sum(axis=0)
    return total
