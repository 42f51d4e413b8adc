"""The harness: config -> grid -> measured runs -> tidy tables -> reports."""

from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGES = ("benchmarks", "problems", "solvers")
FORMAT = 1  # of stored cells, CSVs and environment.json

# A wheel carries configs/ and results/reference/ inside this package; a checkout has them at its root.
_BUNDLED = ROOT / "benchmarks" / "bundled"
CONFIGS = (_BUNDLED if _BUNDLED.is_dir() else ROOT) / "configs"
REFERENCE = CONFIGS.parent / "results" / "reference"
