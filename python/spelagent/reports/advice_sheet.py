"""What the page of a piece of advice says. It is laid out like an ICES advice sheet."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd

from spelagent.base.words import percent, rounded_amount
from spelagent.reports.advice import notes_for_managers
from spelagent.reports.pictures import pictures_of
from spelagent.studies.advice.notes import advised_row
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.study import Study


def sheet_values(study: Study) -> dict[str, Any]:
    """Return what the template `advice_sheet.html` shows."""
    title, year = study.scenario["title"], int(study.catch_options["year"].iloc[0])
    between, lead, given = study.intermediate_year.iloc[0], advised_row(study), study.arguments
    has_futures = len(study.futures) > 1
    basis = (
        "the catch was given" if given["intermediate_catch"] is not None else "the last assessed F"
    )
    points = study.reference_points
    names = (points["future"] + ", " if has_futures else "") + points["growth"] + " growth"
    return notes_for_managers(study) | {
        "title": title or "A stock",
        "year": year,
        "scope": f"From the assessment up to {year - 2}. "
        f"Blim is {rounded_amount(given['blim'])} t, and Bpa {rounded_amount(lead['bpa'])} t.",
        "options": _rows(study.catch_options["basis"], study.catch_options, OPTIONS),
        "assumed": f"{year - 1} has a catch of {rounded_amount(between['catch'])} t at an F of "
        f"{between['fbar']:.2f} ({basis}), and an SSB of {rounded_amount(between['ssb'])} t. "
        f"Each year has {rounded_amount(between['recruitment'] / 1e6)} million new recruits. "
        f"The points are those of {names[lead.name]}.",
        "catch_against": "the last quota" if given["last_quota"] is not None else year - 1,
        "points": _rows(names, points, POINTS),
        "lead": int(lead.name),
        "given": [name for name in ("f_msy", "btrigger", "bpa") if given[name]],
        "futures": list(study.futures.itertuples(index=False)) if has_futures else [],
        "pictures": pictures_of(study.plot(), title),
        "made_with": study._version,
    }


def _rate(f: float) -> str:
    return "–" if math.isnan(f) else f"{f:.{3 if 0 < f < 0.1 else 2}f}"


def _change(share: float) -> str:
    if share > 9.99:
        return "over +999 %"
    return "–" if math.isnan(share) else f"{100 * share:+z.0f} %".replace("-", "−")


Words = dict[str, Callable[[float], str]]
OPTIONS: Words = {"catch": rounded_amount, "fbar": _rate, "ssb": rounded_amount}
OPTIONS |= {"ssb_change": _change, "catch_change": _change}
POINTS: Words = dict.fromkeys(("f_advised", "f_msy", "f_msy_lower", "f_msy_upper", "f_p05"), _rate)
POINTS |= dict.fromkeys(("msy", "btrigger"), rounded_amount)


def _rows(names: pd.Series, table: pd.DataFrame, words: Words) -> list[dict[str, Any]]:
    return [
        {"name": name, "cells": [shown(row[column]) for column, shown in words.items()]}
        | {"risk": percent(row["risk"]), "is_high": row["risk"] > ACCEPTED_RISK}
        for name, row in zip(names, table.to_dict("records"), strict=True)
    ]
