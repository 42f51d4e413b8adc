"""presentation.json and published.json: what a config asks its report to show. A report checks them again."""

import contextlib
import json
from dataclasses import asdict
from pathlib import Path

from pydantic import TypeAdapter

from benchmarks.results.store import damaged, update_file
from benchmarks.study.config import Study
from benchmarks.study.nodes import from_python
from benchmarks.study.own_paper import OwnPaper
from benchmarks.study.presentation import Presentation, as_config, read_presentation
from problems.errors import InputError

PRESENTATION = "presentation.json"
PUBLISHED = "published.json"
CLAIMS = "claims.csv"


def load_presentation(folder: Path) -> Presentation:
    """Return the config's `figures:` and `tables:`."""
    path = Path(folder, PRESENTATION)
    if not path.is_file():
        return Presentation()
    try:
        root = from_python(json.loads(path.read_bytes()), str(path))
    except ValueError as error:
        raise damaged(path, error) from None
    return read_presentation(root.fields(("figures", "tables"), "figures and tables"))


def load_paper(folder: Path) -> OwnPaper:
    """Return the config's `published:` and `claims:`."""
    path = folder / PUBLISHED
    try:
        return TypeAdapter(OwnPaper).validate_json(path.read_bytes()) if path.is_file() else OwnPaper()
    except ValueError as error:
        raise damaged(path, error) from None


def write_showing(folder: Path, study: Study) -> None:
    """Store what the `study` asks to be shown. The verdicts of the last run go, since they may no longer hold."""
    if study.presentation != Presentation() or (folder / PRESENTATION).exists():
        update_file(folder / PRESENTATION, json.dumps(as_config(study.presentation), indent=2) + "\n")
    with contextlib.suppress(InputError):  # a damaged file is rewritten all the same
        if load_paper(folder).claims:
            (folder / CLAIMS).unlink(missing_ok=True)
    if study.paper != OwnPaper() or (folder / PUBLISHED).exists():
        update_file(folder / PUBLISHED, json.dumps(asdict(study.paper), indent=2) + "\n")
