"""Files in the CPLEX LP format. HiGHS reads one, or else Gurobi rewrites it as MPS for our own reader."""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.data.mps import read_mps
from problems.data.program import ProgramData, with_infinities
from problems.errors import InputError, UnavailableError
from problems.libraries import peer

SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops smaller ones with a warning, and takes no lower setting
_COMMENT = re.compile(r"\\\*.*?\*\\|\\[^\n]*", re.DOTALL)
_SENSE = re.compile(r"\s*(min|max)(imi[sz]e|imum)?(\s|$)", re.IGNORECASE)


class _Unread(Exception):
    """A library could not read the file, for the reason that it gives. Another may still do so."""


def is_lp(text: str) -> bool:
    """Return whether the `text` begins as an LP file does, with the sense of its objective."""
    return text.lstrip()[:1] == "\\" or bool(_SENSE.match(text))


def _refuse_warnings(log: Path, library: str) -> None:
    """A library warns where it drops or merges something, which must not happen in silence."""
    if warning := re.search(r"(?im)^warning:\s*(.*)", log.read_text(errors="replace") if log.is_file() else ""):
        raise InputError(f"{library} would not read it as it stands: {warning[1]}")


def _check_variables(variables: Iterable[tuple[str, float, float]]) -> None:
    """Refuse what a library takes for something else, given each variable's name and bounds."""
    for name, lower, upper in variables:
        if name[0] in "0123456789.+-":
            raise InputError(f"the constant {name} would be taken for a variable; move it to the right-hand side")
        if lower > upper:
            raise InputError(f"{name!r} has the bounds {lower:g} and {upper:g}, so no point is feasible")


def _program_of(highs: Any, name: str) -> ProgramData:
    """Return the model that `highs` has read. Its own MPS would lack a variable that has only quadratic terms."""
    model = highs.getModel()
    lp, hessian = model.lp_, model.hessian_
    _check_variables(zip(lp.col_names_, lp.col_lower_, lp.col_upper_, strict=True))
    for variable, kind in zip(lp.col_names_, lp.integrality_, strict=False):
        if kind.name != "kContinuous":
            raise InputError(f"{variable!r} is an integer or semi-continuous variable, and the program must be convex")
    if not (size := lp.num_col_):
        raise InputError("the file has no variable")
    columns = lp.a_matrix_
    A = sp.csc_array((columns.value_, columns.index_, columns.start_), (lp.num_row_, size))
    triangle = sp.csc_array((size, size))
    if hessian.dim_:
        triangle = sp.csc_array((hessian.value_, hessian.index_, hessian.start_), (size, size))
    P = sp.csr_array(triangle + sp.tril(triangle, -1).T)
    sides = {"row_lower": lp.row_lower_, "row_upper": lp.row_upper_, "lower": lp.col_lower_, "upper": lp.col_upper_}
    limits: dict[str, Any] = {key: with_infinities(np.array(side)) for key, side in sides.items()}
    is_maximised = lp.sense_.name == "kMaximize"
    return ProgramData(name, P, np.array(lp.col_cost_), lp.offset_, A.tocsr(), **limits, is_maximised=is_maximised)


def _through_highs(source: Path, name: str) -> ProgramData:
    highspy = peer("highspy")
    log = source.with_name("highs.log")
    highs = highspy.Highs()
    options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": SMALLEST_COEFFICIENT}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    status = highs.readModel(str(source))
    highs.setOptionValue("log_file", "")
    if status == highspy.HighsStatus.kError:
        found = re.search(r"(?m)^ERROR:\s*(.*)(\n.*-->.*:(\d+):\d+)?", log.read_text(errors="replace"))
        place = f" at line {found[3]}" if found and found[3] else ""
        raise _Unread(f"HiGHS stops{place}" + (f": {found[1]}" if found else ""))
    _refuse_warnings(log, "HiGHS")
    return _program_of(highs, name)


def _through_gurobi(source: Path, name: str) -> ProgramData:
    try:
        import gurobipy
    except ImportError:
        raise _Unread(
            "gurobipy, which also reads quadratic constraints and names like x[0], is not installed"
        ) from None
    log, target = source.with_name("gurobi.log"), source.with_suffix(".mps")
    try:
        with (
            gurobipy.Env(params={"LogToConsole": 0, "LogFile": str(log)}) as environment,
            gurobipy.read(str(source), environment) as model,
        ):
            _refuse_warnings(log, "Gurobi")
            _check_variables((variable.VarName, variable.LB, variable.UB) for variable in model.getVars())
            model.write(str(target))
    except gurobipy.GurobiError as error:
        raise _Unread(f"Gurobi says: {error}") from None
    return read_mps(target.read_text(encoding="utf-8"), name, names_lines=False)


def read_lp(text: str, name: str) -> ProgramData:
    """Return the program in the LP file `name`, whose content is `text`."""
    if _COMMENT.sub("", text).lower().split()[-1:] != ["end"]:
        raise InputError(f"{name} is in the LP format, but does not close with End, so it may be cut short")
    causes = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "model.lp")
        source.write_text(text, encoding="utf-8")
        for read in (_through_highs, _through_gurobi):
            try:
                return read(source, name)
            except (_Unread, UnavailableError) as error:
                causes.append(str(error).replace(str(source), name))
            except InputError as error:
                raise InputError(f"{name}, in the LP format: {str(error).removeprefix(f'{name}: ')}") from None
    raise InputError(f"{name} is in the LP format, which needs highspy or gurobipy to read it. {'. '.join(causes)}")
