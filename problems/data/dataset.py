"""A data set in memory."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import scipy.sparse as sp

from problems.arrays import as_matrix, as_vector, require_length
from problems.errors import InputError
from problems.types import Matrix, Vector

SHOWN_CLASSES = 4  # how many classes a message lists


@dataclass(frozen=True)
class Dataset:
    """Samples with their labels.

    Attributes:
        name: What messages and reports call the data set.
        features: A dense or sparse matrix with a row for each sample.
        labels: A number or a word for each sample.
        label_column: What messages call the labels.
    """

    name: str
    features: Matrix
    labels: Matrix
    label_column: str = "the label column"

    def __post_init__(self) -> None:
        features = as_matrix(f"{self.name}: features", self.features)
        labels = self.labels
        is_text = np.iterable(labels) and not sp.issparse(labels) and all(isinstance(one, str) for one in labels)
        labels = np.array(labels, dtype=str).ravel() if is_text else as_vector(f"{self.name}: labels", labels)
        require_length(f"{self.name}: labels", labels.size, f"features has {features.shape[0]} rows", features.shape[0])
        object.__setattr__(self, "features", features)
        object.__setattr__(self, "labels", labels)

    def signs(self) -> Vector:
        """Return −1 for the smaller label, in numerical or else alphabetical order, and +1 for the larger."""
        classes, first, position = np.unique(self.labels, return_index=True, return_inverse=True)
        if classes.size != 2:
            shown = ", ".join(
                f"{classes[i].item()!r} (from data row {first[i] + 1})" for i in np.argsort(first)[:SHOWN_CLASSES]
            )
            raise InputError(
                f"{self.name}: this problem needs two classes, but {self.label_column} has {classes.size}: {shown}"
                f"{', …' if classes.size > SHOWN_CLASSES else ''}. "
                "Keep two classes, or name the label column with `target:`"
            )
        return 2.0 * position - 1

    def targets(self) -> Vector:
        """Return the labels as numbers, or raise an error if they are words."""
        if self.labels.dtype.kind != "f":
            row = next((i for i, label in enumerate(self.labels) if not label.lstrip("+-")[:1].isdigit()), 0)
            raise InputError(
                f"{self.name}: this problem needs numbers, but {self.label_column} has {self.labels[row].item()!r} "
                f"in data row {row + 1}. Correct it, or name another column with `target:`"
            )
        return np.array(self.labels, dtype=float)


def unchecked(name: str, features: Matrix, labels: Matrix, label_column: str = Dataset.label_column) -> Dataset:
    """Return a data set without checking or copying its arrays, for a reader that has just made them.

    A copy would double the memory that a large file takes.
    """
    data = object.__new__(Dataset)
    vars(data).update(name=name, features=features, labels=labels, label_column=label_column)
    return data


# Each carries the check that the harness applies before anything runs.
Labelled = Annotated[Dataset, Dataset.signs]
Targets = Annotated[Dataset, Dataset.targets]
