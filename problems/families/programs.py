"""Linear and quadratic programs from files, and the field's two standard sets."""

import math

import numpy as np
import scipy.sparse as sp

from problems.data.program import ProgramData
from problems.data.program_sources import MarosMeszaros, Netlib
from problems.declaration import Declaration
from problems.errors import Caution, InputError
from problems.forms.equilibrated import equilibrated
from problems.forms.form import extended
from problems.forms.linearly_constrained import QUADRATIC_PROGRAM
from problems.forms.program_measures import Maximised
from problems.forms.qcqp import BY_CONSTRUCTION, QCQP


def _built(data: ProgramData) -> QCQP:
    """Return the program. Its quadratic rows come first, each with an upper limit, and unlimited rows are left out."""
    is_limited = np.isfinite(data.row_lower) | np.isfinite(data.row_upper)
    curved = np.array([i for i in data.curved if is_limited[i]], dtype=int)
    order = np.concatenate([curved, np.setdiff1d(np.flatnonzero(is_limited), curved)])
    signs = np.where(np.isfinite(data.row_upper[order]), 1.0, -1.0)
    sense = -1.0 if data.is_maximised else 1.0
    problem = QCQP(
        sense * data.P,
        sense * data.q,
        [sign * data.curved[i] for i, sign in zip(curved, signs, strict=False)],
        sp.csr_array(data.A[order] * signs[:, None]),
        np.where(signs > 0, data.row_upper[order], -data.row_lower[order]),
        lower_limits=np.where(signs > 0, data.row_lower[order], -data.row_upper[order]),
        lower=data.lower,
        upper=data.upper,
        constant=sense * data.constant,
        assume_convex=False if math.isnan(data.published) else BY_CONSTRUCTION,
    )
    return extended(problem, Maximised(problem)) if data.is_maximised else problem


@Declaration("a program from a file", ("splitbench",), offers=QUADRATIC_PROGRAM)
def program(file: ProgramData, equilibrate: bool = False) -> QCQP:
    """A convex LP, QP or QCQP from an MPS, QPS, LP or .mat file. With `equilibrate`, every solver sees it rescaled.

    Args:
        file: The file that states the program.
        equilibrate: Whether to rescale its rows and columns before any solver sees it.
    """
    try:
        problem = _built(file)
    except InputError as error:
        name = f"{file.name}, with its objective negated to be minimised" if file.is_maximised else file.name
        raise InputError(f"{name}: {error}") from None
    if equilibrate:
        problem = equilibrated(problem)
    # A published optimum shows that the file is read as it was meant.
    notes = file.notes if math.isnan(file.published) else ()
    cautions = tuple(Caution(f"{file.name}: {note}") for note in notes)
    return extended(problem, published_optimum=file.published, cautions=cautions)


@Declaration("the Maros-Mészáros set", ("maros_meszaros",), offers=QUADRATIC_PROGRAM)
def maros_meszaros(instance: MarosMeszaros, equilibrate: bool = False) -> QCQP:
    """One of 137 convex QPs of the Maros-Mészáros set, by name; or `small`, or `all`.

    Args:
        instance: The name of a program, or `small`, or `all`.
        equilibrate: Whether to rescale its rows and columns before any solver sees it.
    """
    return program(instance, equilibrate)


@Declaration("Netlib's linear programs", ("netlib",), offers=QUADRATIC_PROGRAM)
def netlib(instance: Netlib, equilibrate: bool = False) -> QCQP:
    """One of 28 LPs of Netlib, by name; or `small`, or `all`.

    Args:
        instance: The name of a program, or `small`, or `all`.
        equilibrate: Whether to rescale its rows and columns before any solver sees it.
    """
    return program(instance, equilibrate)
