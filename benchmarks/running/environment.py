"""The machine and the software that a result was measured on."""

import contextlib
import json
import os
import platform
import re
import subprocess
from importlib import metadata
from pathlib import Path
from typing import Any, NamedTuple

import psutil
from threadpoolctl import threadpool_info

from benchmarks import ROOT
from benchmarks.hashing import digest
from benchmarks.study.fingerprints import version_of

COMMAND_SECONDS = 10  # the time limit of a command that describes the machine
_PACKAGES = (
    "splitbench",
    "numpy",
    "scipy",
    "numba",
    "scikit-learn",
    "pandas",
    "clarabel",
    "scs",
    "gurobipy",
    "qdldl",
    "osqp",
    "piqp",
    "highspy",
    "skglm",
)


class Ready(NamedTuple):
    """A worker's first message."""

    environment: dict[str, Any]


def _processor() -> str:
    if platform.system() == "Darwin":  # where `platform` says only "arm" or "i386"
        with contextlib.suppress(OSError, subprocess.SubprocessError):
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.run(
                command, capture_output=True, text=True, timeout=COMMAND_SECONDS, check=True
            ).stdout.strip()
    try:
        text = Path("/proc/cpuinfo").read_text()
    except OSError:
        return platform.processor() or platform.machine()
    name, family, model = (re.search(rf"^{key}\s*: (.*)", text, re.M) for key in ("model name", "cpu family", "model"))
    return f"{name[1]} (family {family[1]}, model {model[1]})" if name and family and model else platform.machine()


def _installed_commit() -> str | None:
    """Return the commit that pip recorded, if it installed splitbench from a git URL."""
    with contextlib.suppress(metadata.PackageNotFoundError, ValueError, KeyError, TypeError):
        origin = json.loads(metadata.distribution("splitbench").read_text("direct_url.json") or "")
        return str(origin["vcs_info"]["commit_id"])[:12]
    return None


def _commit() -> str | None:
    if not (ROOT / ".git").exists():
        return _installed_commit()
    try:
        command = ["git", "--no-optional-locks", "-C", str(ROOT), "describe", "--always", "--dirty", "--abbrev=12"]
        return subprocess.run(command, capture_output=True, text=True, timeout=COMMAND_SECONDS).stdout.strip() or None
    except (OSError, subprocess.TimeoutExpired):
        return None


def describe_environment() -> dict[str, Any]:
    """Describe this machine and its software.

    Times are comparable between results with the same `machine`, which hashes the processor, the number of cores and
    the kind of BLAS.
    """
    pools = [pool for pool in threadpool_info() if pool["user_api"] == "blas"]
    cpu = _processor()
    cores = os.cpu_count()
    return {
        "machine": "m" + digest(cpu, cores, sorted({pool["internal_api"] for pool in pools}))[:8],
        "cpu": cpu,
        "cores": cores,
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "commit": _commit(),
        "packages": {name: version for name in _PACKAGES if (version := version_of(name))},
        "blas": sorted({f"{pool['internal_api']} {pool['version']}" for pool in pools}),
        "blas_threads": max((pool["num_threads"] for pool in pools), default=None),
    }
