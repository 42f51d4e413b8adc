"""What a reproduction's folder holds."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from benchmarks.measuring.status import FAULTS, Status
from benchmarks.papers.claims import stored_verdicts
from benchmarks.papers.declaration import Paper
from benchmarks.papers.opening import THE_REFERENCE, differing_verdicts
from benchmarks.reports.agreement import agreement
from benchmarks.results.model import Results


class Reproduction(NamedTuple):
    """Its results, and what follows from them.

    Attributes:
        papers: Those that it is about.
        studies: The results of each experiment that has some, by its name.
        scale: Its name, or "" for experiments that `reproduce` did not put together. Only a scale is filled up.
        verdicts: The rows of claims.csv.
        replication: The rows of replication.csv, or None for the reference run itself.
        about: What its author has written on how it was made.
        is_going: Whether `reproduce` is still at work, so that the reference run stands in for whole experiments.
    """

    papers: Sequence[Paper]
    studies: dict[str, Results]
    scale: str
    verdicts: pd.DataFrame
    replication: pd.DataFrame | None
    is_partial: bool
    about: str
    is_going: bool = False

    def count_cells(self, *statuses: Status) -> int:
        return sum(int(results.runs["status"].isin(statuses).sum()) for results in self.studies.values())

    @property
    def is_reference(self) -> bool:
        return self.replication is None

    @property
    def is_small(self) -> bool:
        return self.scale not in ("paper", "")

    @property
    def agreement(self) -> str:
        return "" if self.replication is None else agreement(self.replication, THE_REFERENCE)

    @property
    def full_verdicts(self) -> pd.DataFrame:
        """The verdicts of the reference run."""
        return self.verdicts if self.is_reference else stored_verdicts(self.papers)

    @property
    def remarks(self) -> list[str]:
        """What else a reader must know of this run."""
        remarks = [differing_verdicts(self.verdicts, self.full_verdicts)]
        if self.is_small:
            remarks.append(
                f"This is the {self.scale} scale, which runs some of the papers' rows. The others are taken from the "
                "reference run, and marked as stored."
            )
        if count := self.count_cells(*FAULTS):
            remarks.append(f"{count} cells ended as error or crashed; each experiment's report gives the cause.")
        return list(filter(None, remarks))
