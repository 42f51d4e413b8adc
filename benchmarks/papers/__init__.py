"""The papers. Each folder here is one, and its `PAPER` declares its experiments, layouts and claims."""

import importlib
import pkgutil

from benchmarks.papers.declaration import Experiment, Layout, Paper


def all_papers() -> list[Paper]:
    folders = [module.name for module in pkgutil.iter_modules(__path__) if module.ispkg]
    papers: list[Paper] = [importlib.import_module(f"{__name__}.{folder}").PAPER for folder in folders]
    return sorted(papers, key=lambda paper: paper.place)


def all_experiments() -> list[Experiment]:
    return [experiment for paper in all_papers() for experiment in paper.experiments]


def all_layouts() -> dict[str, Layout]:
    """Return the papers' layouts, by the value of a config's `report:`."""
    return {name: layout for paper in all_papers() for name, layout in paper.layouts.items()}
