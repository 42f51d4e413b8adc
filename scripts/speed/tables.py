"""Reading large data files, against pandas and scikit-learn. Each read has a process of its own."""

import gzip
import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from speed.timing import SEED, Figure

MEGABYTES = 70
_READ = """
import json, re, sys, time
from pathlib import Path
import pandas
path, reader, options = sys.argv[1], sys.argv[2], json.loads(sys.argv[3])
if reader == "ours":
    from problems.data.sources import find_source
    read = lambda: find_source(path, Path.cwd()).parsed
elif path.endswith("svm"):
    from sklearn.datasets import load_svmlight_file
    read = lambda: load_svmlight_file(path)
else:
    read = lambda: pandas.read_csv(path, **options)
began = time.perf_counter()
read()
print(time.perf_counter() - began, re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def _csv(rows: int, columns: int, form: str = "{:.6f}", scale: float = 1, delimiter: str = ",") -> str:
    values = scale * np.random.default_rng(SEED).standard_normal((rows, columns))
    return "".join(delimiter.join([*map(form.format, row), str(i % 2)]) + "\n" for i, row in enumerate(values))


def _filled(text: str) -> str:
    return text * round(MEGABYTES * 1e6 / len(text))


def _forms() -> Iterator[tuple[str, str, bytes, dict[str, Any]]]:
    """Yield each form's name, its file's name and bytes, and what pandas must be told."""
    plain = _filled(_csv(2000, 100))
    yield "Plain", "a.csv", plain.encode(), {}
    yield "17 digits", "a.csv", _filled(_csv(1000, 100, "{:.17g}")).encode(), {}
    yield "Small integers", "a.csv", _filled(_csv(2000, 100, "{:.0f}")).encode(), {}
    yield "4 columns", "a.csv", _filled(_csv(20_000, 3)).encode(), {}
    yield "10,000 columns", "a.csv", _filled(_csv(20, 9999)).encode(), {}
    german = plain.replace(",", ";").replace(".", ",").replace("\n", "\r\n")
    yield "Semicolons, decimal commas, CRLF", "a.csv", german.encode(), {"sep": ";", "decimal": ","}
    quoted = _filled(_csv(2000, 100, '"{:.6f}"').replace(",0\n", ",no\n").replace(",1\n", ",yes\n"))
    yield "Quoted, with words as labels", "a.csv", quoted.encode(), {}
    yield "Blanks", "a.csv", plain.replace(",", " ").encode(), {"sep": " "}
    wide = _filled(_csv(2000, 100, "{:.6f}", delimiter="\t"))
    yield "Tabs, UTF-16", "a.csv", wide.encode("utf-16"), {"sep": "\t", "encoding": "utf-16"}
    yield "gzip", "a.csv.gz", gzip.compress(plain.encode(), 1), {}
    grouped = _filled(_csv(2000, 100, "{:,.2f}", 1e4, "\t"))
    yield "Groups of thousands", "a.csv", grouped.encode(), {"sep": "\t", "thousands": ","}
    yield "Typeset minus signs", "a.csv", plain.replace("-", "−").encode(), {}
    rng = np.random.default_rng(SEED)
    rows = (
        " ".join(f"{j + 1}:{rng.random():.6f}" for j in np.flatnonzero(rng.random(3000) < 0.02)) for _ in range(2000)
    )
    yield "LIBSVM", "a.svm", _filled("".join(f"{i % 2} {row}\n" for i, row in enumerate(rows))).encode(), {}


def _cost(path: Path, reader: str, options: dict[str, Any]) -> list[float]:
    command = [sys.executable, "-W", "ignore", "-c", _READ, str(path), reader, json.dumps(options)]
    return list(map(float, subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.split()))


def measure(rounds: int = 3) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        for form, name, content, options in _forms():
            path = Path(folder, name)
            path.write_bytes(content)
            ratios = [np.divide(_cost(path, "ours", options), _cost(path, "peer", options)) for _ in range(rounds)]
            time, memory = np.median(ratios, axis=0)
            peer = "scikit-learn" if name.endswith("svm") else "pandas"
            yield Figure(f"{form}: time / {peer}", time, at_most=3)
            yield Figure(f"{form}: peak memory / {peer}", memory, at_most=2)
