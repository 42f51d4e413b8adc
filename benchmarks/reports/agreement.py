"""How far a run agrees with a stored one, in words."""

import pandas as pd

from benchmarks.results.replication import ALLOWANCE, NEARLY

RULE = f"Statuses must be equal, counts within {ALLOWANCE:.0%}, and values within the accuracy. Times are ignored."


def agreement(frame: pd.DataFrame, other: str = "") -> str:
    """Say how many cells agree, with the `other` run if that has a name."""
    compared = frame[frame["agrees"].notna()]
    other = f" with {other}" if other else ""
    if compared.empty:
        return f"No cell could be compared{other}."
    agreeing = compared[compared["agrees"]]
    exact = (~agreeing["reason"].str.startswith(NEARLY)).sum()
    return f"{len(agreeing)} of {len(compared)} compared cells agree{other}, {exact} of them exactly."


def not_compared(frame: pd.DataFrame) -> list[str]:
    """Count the cells that could not be compared, in a sentence for each reason."""
    counts = frame["reason"][frame["agrees"].isna()].value_counts()
    return [f"Not compared, since {reason}: {count}." for reason, count in counts.items()]
