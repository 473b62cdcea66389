"""Runs that end before their `years` with the stock alive. Their later years are not zeros."""

from typing import Any

import pandas as pd

from spelagent.base.notes import Note, caution
from spelagent.simulation.definition import STEADY
from spelagent.simulation.scenario import Scenario


def to_the_last_year(scenario: Scenario) -> dict[str, Any]:
    """Return the changes that keep a run from ending at a steady state."""
    may_stop = scenario.to_dict().get("options", {}).get("stop_when_steady")
    return {"options.stop_when_steady": False} if may_stop else {}


def stopped_alive(members: pd.DataFrame) -> pd.Series:
    return (members["stop_reason"] != "") & ~members["died_out"]


def stopped_steady(members: pd.DataFrame) -> pd.Series:
    return stopped_alive(members) & (members["stop_reason"] == STEADY)


def cut_short(members: pd.DataFrame, consequence: str) -> list[Note]:
    """Return a caution if any run was stopped while it still changed, as at a limit of size."""
    reasons = members["stop_reason"][stopped_alive(members) & ~stopped_steady(members)]
    if reasons.empty:
        return []
    return [
        caution(
            "ended-early",
            f"{len(reasons):,} of {len(members):,} runs ended early, the first because "
            f"{reasons.iloc[0]}. {consequence}",
            runs=len(reasons),
        )
    ]
