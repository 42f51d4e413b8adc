"""Array types, and parameter types whose ranges a config is checked against."""

from collections.abc import Callable
from typing import Annotated, Any, Literal, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

Vector: TypeAlias = NDArray[np.floating[Any]]
Matrix: TypeAlias = Any  # a 2-D NumPy array or a SciPy sparse array
Indices: TypeAlias = NDArray[np.integer[Any]]
Shape: TypeAlias = tuple[int, ...]
Operator: TypeAlias = Callable[[Vector], Vector]
Function = TypeVar("Function", bound=Callable[..., Any])

Count = Annotated[int, Field(ge=1)]
Several = Annotated[int, Field(ge=2)]
Positive = Annotated[float, Field(gt=0, allow_inf_nan=False)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Fraction = Annotated[float, Field(gt=0, lt=1)]
Share = Annotated[float, Field(ge=0, le=1)]
Probability = Annotated[float, Field(gt=0, le=1)]
# Which constants a problem declares: the tight ones, or the looser ones that the adaptive paper's authors used.
Norms = Literal["spectral", "frobenius"]
AtLeastOne = Annotated[float, Field(ge=1, allow_inf_nan=False)]
