"""Files in the CPLEX LP format. HiGHS or Gurobi rewrites one as MPS, which our own reader then checks."""

import contextlib
import importlib
import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from problems.data.mps import read_mps
from problems.data.program import ProgramData
from problems.errors import InputError

SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops smaller ones with a warning, and takes no lower setting
_COMMENT = re.compile(r"\\\*.*?\*\\|\\[^\n]*", re.DOTALL)
_SENSE = re.compile(r"\s*(min|max)(imi[sz]e|imum)?(\s|$)", re.IGNORECASE)


def is_lp(text: str) -> bool:
    """Return whether the `text` begins as an LP file does, with the sense of its objective."""
    return text.lstrip()[:1] == "\\" or bool(_SENSE.match(text))


def _refuse_warnings(log: Path, library: str) -> None:
    """A library warns where it drops or merges something, which must not happen in silence."""
    if warning := re.search(r"(?im)^warning:\s*(.*)", log.read_text(errors="replace") if log.is_file() else ""):
        raise InputError(f"{library} would not read it as it stands: {warning[1]}")


def _check_variables(variables: Iterable[tuple[str, float, float]]) -> None:
    """Refuse what would change on the way to MPS, given each variable's name and bounds."""
    for name, lower, upper in variables:
        if name[0] in "0123456789.+-":
            raise InputError(f"the constant {name} would be taken for a variable; move it to the right-hand side")
        if lower > upper:
            raise InputError(f"{name!r} has the bounds {lower:g} and {upper:g}, so no point is feasible")


def _through_highs(highspy: Any, source: Path, target: Path) -> bool:
    log = target.with_name("highs.log")
    highs = highspy.Highs()
    options = {"log_to_console": False, "log_file": str(log), "small_matrix_value": SMALLEST_COEFFICIENT}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    status = highs.readModel(str(source))
    highs.setOptionValue("log_file", "")
    if status == highspy.HighsStatus.kError:
        return False
    _refuse_warnings(log, "HiGHS")
    lp = highs.getLp()
    _check_variables(zip(lp.col_names_, lp.col_lower_, lp.col_upper_, strict=True))
    return bool(highs.writeModel(str(target)) != highspy.HighsStatus.kError)


def _through_gurobi(gurobipy: Any, source: Path, target: Path) -> bool:
    log = target.with_name("gurobi.log")
    with (
        contextlib.suppress(gurobipy.GurobiError),
        gurobipy.Env(params={"LogToConsole": 0, "LogFile": str(log)}) as environment,
        gurobipy.read(str(source), environment) as model,
    ):
        _refuse_warnings(log, "Gurobi")
        _check_variables((variable.VarName, variable.LB, variable.UB) for variable in model.getVars())
        model.write(str(target))
    return target.is_file()


def read_lp(text: str, name: str) -> ProgramData:
    """Return the program in the LP file `name`, whose content is `text`. Only Gurobi reads quadratic constraints."""
    if _COMMENT.sub("", text).lower().split()[-1:] != ["end"]:
        raise InputError(f"{name} is in the LP format, but does not close with End, so it may be cut short")
    tried = []
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder, "model.lp")
        target = Path(folder, "model.mps")
        source.write_text(text, encoding="utf-8")
        for module, convert in (("highspy", _through_highs), ("gurobipy", _through_gurobi)):
            try:
                if convert(importlib.import_module(module), source, target):
                    return read_mps(target.read_text(encoding="utf-8"), name, names_lines=False)
            except ImportError:
                continue
            except InputError as error:
                raise InputError(f"{name}, in the LP format: {str(error).removeprefix(f'{name}: ')}") from None
            tried.append(module)
    if not tried:
        raise InputError(f"{name} is in the LP format, which needs highspy or gurobipy; install one, or use MPS")
    advice = "check its syntax" if "gurobipy" in tried else "check its syntax; quadratic constraints need gurobipy"
    raise InputError(f"{name} is in the LP format, but {' and '.join(tried)} cannot read it; {advice}")
