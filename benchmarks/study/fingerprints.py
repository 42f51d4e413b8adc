"""Hashes of the parts of our own source on which a result depends."""

from functools import cache
from importlib import metadata

from benchmarks import PACKAGES, ROOT
from benchmarks.study.plugins.imports import SourceFile, fingerprint, local_imports

# These modules only find a cell's inputs. What they find is hashed itself: the data, the parameters and the pickles.
_FINDERS = (
    "benchmarks.study.catalogue",
    "benchmarks.study.components",
    "benchmarks.study.config",
    "benchmarks.study.entries",
    "benchmarks.study.plugins.import_limit",
    "benchmarks.study.inputs",
    "benchmarks.study.nodes",
    "benchmarks.study.parameters",
    "benchmarks.study.plugins.pickling",
    "problems.data.catalogue",
    "problems.data.download",
    "problems.data.fetching",
    "problems.data.openml_client",
    "problems.data.program_sources",
    "problems.data.session",
    "problems.data.sources",
)
# The worker measures a run, and the supervisor decides how it ends if the worker cannot.
_HARNESS = ("benchmarks.running.worker", "benchmarks.running.supervisor")


def _fingerprint(modules: tuple[str, ...], left_out: tuple[str, ...] = ()) -> str:
    """Hash our `modules` and all that they import, except the finders and the packages that are `left_out`."""

    def is_wanted(name: str) -> bool:
        is_left_out = any(f"{name}.".startswith(f"{other}.") for other in (*_FINDERS, *left_out))
        return name.partition(".")[0] in PACKAGES and not is_left_out

    importer = SourceFile("", "\n".join(f"import {module}" for module in modules).encode())
    files = local_imports("", importer, lambda _: ROOT, is_wanted)
    # A package's own file only lists names, and a new name changes no result.
    return fingerprint({name: file for name, file in files.items() if name and not file.is_package})


@cache
def own_fingerprint(module: str) -> str:
    """Hash one of our modules, such as that of a bundled solver, and all that it imports."""
    return _fingerprint((module,))


@cache
def harness_fingerprint() -> str:
    """Hash what measures every cell. This includes the solvers that find f*, but not the readers of data."""
    return _fingerprint(_HARNESS, left_out=("problems.data",))


@cache
def library_fingerprint() -> str:
    """Hash all that a plug-in can build on: the terms, the forms, the bundled problems and solvers, and `solve`."""
    paths = [path.relative_to(ROOT) for package in ("problems", "solvers") for path in (ROOT / package).rglob("*.py")]
    modules = [".".join(path.with_suffix("").parts) for path in paths if path.name != "__init__.py"]
    return _fingerprint(("benchmarks.running.in_process", *sorted(modules)))


@cache
def version_of(package: str) -> str | None:
    """Return the version of an installed `package`, which may be named by one of its modules."""
    name = package.partition(".")[0]
    try:
        return metadata.version("scikit-learn" if name == "sklearn" else name)
    except (metadata.PackageNotFoundError, ValueError):
        return None
