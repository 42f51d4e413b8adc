"""A data set in memory."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from problems.errors import InputError
from problems.types import Matrix, Vector


@dataclass(frozen=True)
class Dataset:
    """`features` has a row per sample, dense or sparse as in the file. `labels` holds numbers or words."""

    name: str
    features: Matrix
    labels: Matrix
    label_column: str = "the label column"

    def signs(self) -> Vector:
        """−1 for the smaller label, in numerical or else alphabetical order, and +1 for the larger."""
        classes, first, position = np.unique(self.labels, return_index=True, return_inverse=True)
        if classes.size != 2:
            shown = ", ".join(f"{classes[i].item()!r} (from data row {first[i] + 1})" for i in np.argsort(first)[:4])
            raise InputError(
                f"{self.name}: this problem needs two classes, but {self.label_column} has {classes.size}: {shown}"
                f"{', …' if classes.size > 4 else ''}. Keep two classes, or name the label column with `target:`"
            )
        return 2.0 * position - 1

    def targets(self) -> Vector:
        if self.labels.dtype.kind != "f":
            row = next((i for i, label in enumerate(self.labels) if not label.lstrip("+-")[:1].isdigit()), 0)
            raise InputError(
                f"{self.name}: this problem needs numbers, but {self.label_column} has {self.labels[row].item()!r} "
                f"in data row {row + 1}. Correct it, or name another column with `target:`"
            )
        return np.array(self.labels, dtype=float)


# Each carries the check that the harness applies before anything runs.
Labelled = Annotated[Dataset, Dataset.signs]
Targets = Annotated[Dataset, Dataset.targets]
