"""Store a run in results/reference, and draw the reference run's tables, figures and verdicts again.

Usage: store_reference.py FOLDER [NAME]

FOLDER holds one run, or a whole reproduction. NAME is the folder that one run goes to, by default its config's name.
"""

import sys
from pathlib import Path

from benchmarks import REFERENCE
from benchmarks.commands.report import report_reproduction
from benchmarks.papers import all_experiments, all_papers
from benchmarks.papers.storing import store_run
from benchmarks.results.folder import Folder
from benchmarks.results.tables import load_runs
from problems.errors import InputError


def main(folder: Path, name: str = "") -> None:
    experiments = [experiment.name for experiment in all_experiments()]
    sources = [folder / one for one in experiments if (folder / one / "runs.csv").is_file()]
    if sources and name:
        raise InputError(f"{folder} holds a reproduction, whose experiments keep their names; leave {name} out")
    for source in sources or [folder]:
        target = REFERENCE / (name or load_runs(source)["study"].iloc[0])
        store_run(Folder(source), Folder(target))
        print(f"Stored {target}")
    report_reproduction(Folder(REFERENCE), all_papers()).page.unlink()  # the page is too large to commit


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]), *sys.argv[2:])
    except InputError as error:
        sys.exit(str(error))
