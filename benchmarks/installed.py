"""Which files belong to an installed package, and so are not the user's own code."""

import os
import re
from importlib.metadata import distributions

_SITE = "-packages"  # site-packages, or Debian's dist-packages

# What `pip install --target` has put into a folder of PYTHONPATH, which a worker inherits.
# It is read at import, since the audit hook that hears of each opened file asks for it.
_RECORDED = {
    os.path.join(os.path.abspath(folder), name): name
    for folder in os.environ.get("PYTHONPATH", "").split(os.pathsep)
    if folder and _SITE not in folder
    for package in distributions(path=[folder])
    for name in re.findall(r"(?m)^\w[^,]*", package.read_text("RECORD") or "")
}


def package_of(path: str) -> str:
    """Return the top-level name of the installed package that holds this file or folder, or "" if none does."""
    inner = path.partition(f"{_SITE}/")[2] or _RECORDED.get(path) or _RECORDED.get(f"{path}/__init__.py", "")
    return re.split(r"\W", inner)[0]


def is_installed(path: str) -> bool:
    return _SITE in path or bool(package_of(path))
