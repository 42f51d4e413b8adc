"""How long a new user waits for `splitbench compare`: from a wheel, in an empty folder, with no kernel compiled yet."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks import ROOT
from speed.timing import Figure, seconds

TUNED = "{name: mine.py:inertial, inertia: [0.5, 0.9]}"


def _install(target: Path) -> None:
    """Build the wheel and install it in the `target`. Its dependencies are those of this environment."""
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "--wheel-dir", target, ROOT], check=True, capture_output=True)
    subprocess.run(
        [*pip, "install", "--no-deps", "--target", target, *target.glob("*.whl")], check=True, capture_output=True
    )


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as target, tempfile.TemporaryDirectory() as folder:
        _install(Path(target))
        source = (ROOT / "examples" / "inertial.py").read_text()

        def edit_and_compare(edit: str, solver: str) -> float:
            Path(folder, "mine.py").write_text(source + edit)
            command = [sys.executable, "-m", "splitbench", "compare", solver]
            environment = os.environ | {"PYTHONPATH": target}
            return seconds(
                lambda: subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)
            )

        yield Figure("First answer on the suite composite (s)", edit_and_compare("", "mine.py:inertial"), at_most=45)
        yield Figure("After an edit (s)", edit_and_compare("# edited\n", "mine.py:inertial"))
        yield Figure("The same, tuned over two settings (s)", edit_and_compare("# edited again\n", TUNED))
