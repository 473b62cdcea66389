"""How a study's members fared, and what the study says about that."""

import pandas as pd

from spelagent.base.notes import Note, caution, critical, remark
from spelagent.base.words import counted
from spelagent.simulation.definition import STEADY
from spelagent.simulation.summary import scheme_note


def failure_warnings(members: pd.DataFrame, has_folder: bool, lost: int) -> list[Note]:
    failed = members[members["failed"]]
    if failed.empty:
        return []
    text = (
        f"{len(failed):,} of {len(members):,} members failed (see the table 'members'). "
        f"The first, member {failed['member'].iloc[0]}: {failed['error'].iloc[0]}"
    )
    if lost and has_folder:
        text += f" Run the study again to retry the {lost:,} lost with their workers."
    return [critical("members-failed", text, failed=len(failed), members=len(members))]


def survival_note(members: pd.DataFrame) -> Note:
    if died := members["died_out"].sum():
        text = f"The stock died out in {died:,} of {counted(len(members), 'run')}."
        return critical("died-out", text, runs=died)
    finished = " that finished" if members["failed"].any() else ""
    return remark("survived", f"The stock did not die out in any run{finished}.")


def scheme_notes(members: pd.DataFrame, scheme: str) -> list[Note]:
    """`scheme` is the scenario's own, which a study's treatments may replace."""
    varied = [key for key in members if key.endswith("options.scheme")]
    if not varied:
        return [scheme_note(scheme)] if scheme else []
    used = {key: members[key].astype(object).fillna(scheme).unique() for key in varied}
    return [scheme_note(f"{' or '.join(names)}, by {key}") for key, names in used.items()]


def spin_up_notes(members: pd.DataFrame) -> list[Note]:
    """Members whose spin-up was too short to tell, or that had none, are not counted."""
    if cautions := spin_up_cautions(members, " (see spin_up_settled in the table 'members')"):
        return cautions
    settled = members["spin_up_settled"].sum()
    text = f"The spin-up had settled in {settled:,} of {len(members):,} members."
    return [remark("spin-up-settled", text, runs=settled)] if settled else []


def spin_up_cautions(members: pd.DataFrame, where: str) -> list[Note]:
    if "spin_up_settled" not in members:  # a study saved by release 0.1.0
        return []
    unsettled = members[~members["spin_up_settled"].fillna(True)]
    if unsettled.empty:
        return []
    text = (
        f"The spin-up had not settled in {len(unsettled):,} of {len(members):,} members{where}, so "
        "their first years still reflect the starting population. Raise spin_up.years"
    )
    if unsettled["died_out"].any():
        text += ", though that will not save a stock that died out"
    return [caution("spin-up-not-settled", f"{text}.", runs=len(unsettled))]


def stopped_alive(members: pd.DataFrame) -> pd.Series:
    """Return which runs ended early with the stock alive. Their later years are not zeros."""
    return (members["stop_reason"] != "") & ~members["died_out"]


def stopped_steady(members: pd.DataFrame) -> pd.Series:
    return stopped_alive(members) & (members["stop_reason"] == STEADY)


def cut_short(members: pd.DataFrame, consequence: str) -> list[Note]:
    """Return a caution if any run was stopped while it still changed, as at a limit of size."""
    reasons = members["stop_reason"][stopped_alive(members) & ~stopped_steady(members)]
    if reasons.empty:
        return []
    text = (
        f"{len(reasons):,} of {len(members):,} runs ended early, the first because "
        f"{reasons.iloc[0]}. {consequence}"
    )
    return [caution("ended-early", text, runs=len(reasons))]
