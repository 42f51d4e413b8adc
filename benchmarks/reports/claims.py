"""A computed verdict on each experimental claim of the papers."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd
import yaml

from benchmarks import CONFIGS
from benchmarks.reports import findings
from benchmarks.reports.items import Data, Table, number


def judge(found: list[tuple[float, bool]], figure: str, calibrated: bool) -> tuple[str, str]:
    """The verdict, and our figure in words."""
    measured = [(value, holds) for value, holds in found if not math.isnan(value)]
    if not measured:
        return "not run", "–"
    passed, values = sum(holds for _, holds in measured), [value for value, _ in measured]
    verdict = "reproduced" if passed == len(measured) else "partly" if passed else "not reproduced"
    if calibrated and passed:
        verdict = "calibrated"
    span = " to ".join(dict.fromkeys("∞" if math.isinf(v) else number(v, 2) for v in (min(values), max(values))))
    absent = f"; {len(found) - len(measured)} not measured" * (len(found) > len(measured))
    return verdict, f"holds in {passed} of {len(measured)}{absent}; {figure}: {span}"


def _row(claim: dict[str, Any], data: Data | None) -> dict[str, str]:
    found = list(getattr(findings, claim["check"])(data=data, **claim.get("with", {}))) if data else []
    verdict, ours = judge(found, claim["figure"], claim.get("calibrated", False))
    assumed = claim["assumed"]
    if data and (data.runs["data_origin"] == "stand-in").any():
        assumed += "; stand-in data"
    if data and (seeds := data.runs["seed"].nunique()) < claim.get("instances", 1):
        assumed += f"; {seeds} of the paper's {claim['instances']} random instances"
    return {
        "claim": claim["claim"],
        "verdict": verdict,
        "published": claim["published"],
        "ours": ours,
        "test": claim["test"],
        "assumed": assumed,
        "study": claim["study"],
    }


def verdicts(studies: dict[str, Data]) -> pd.DataFrame:
    papers = yaml.safe_load((CONFIGS / "published" / "claims.yaml").read_bytes())
    return pd.DataFrame(
        {"paper": paper} | _row(claim, studies.get(claim["study"]))
        for paper, claims in papers.items()
        for claim in claims
    )


def claim_tables(judged: pd.DataFrame) -> Iterator[Table]:
    columns = ["claim", "verdict", "published", "ours", "test", "assumed"]
    for paper, rows in judged.groupby("paper", sort=False):
        header = [column.capitalize() for column in columns]
        yield Table(f"claims_{paper.lower()}", f"{paper} paper", header, rows[columns].to_numpy().tolist(), [], 6)
