"""What the page about an evaluation of harvest rules says. Its reader is a manager."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spelagent.base.notes import MANAGER, in_order
from spelagent.base.words import counted, percent, rounded_amount
from spelagent.reports import wording
from spelagent.reports.pictures import pictures_of
from spelagent.reports.repeating import for_readers
from spelagent.storage.study_output import notes_of
from spelagent.studies.evaluation.design import TUNED, UNFISHED
from spelagent.studies.evaluation.future_notes import WARMING
from spelagent.studies.evaluation.notes import on_old_noise
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import (
    MOST_ROWS,
    last_period,
    rows_of,
    verdict_on,
    years_of,
)
from spelagent.studies.study import Study

OF_THE_FIT = "fit-verdict"  # the code of each sentence of the fit's own answer
MOST_RULES_ACROSS = 8  # with more, they run down the table and the futures across it


def advice_values(study: Study) -> dict[str, Any]:
    """Return what the template `advice.html` shows."""
    arguments, performance, title = study.arguments, study.performance, study.scenario["title"]
    notes = for_readers(in_order([*on_old_noise(study), *notes_of(study)]), study._file_hashes)
    warnings = [note for note in notes if note.is_warning]
    told = [n for n in notes if n.audience == MANAGER and n.severity in ("remark", "method")]
    last, years = last_period(performance), study.annual["year"]
    runs, futures = counted(arguments["replicates"], "run"), len(study.futures)
    is_wide = futures > 1 and len(last) + futures > MOST_ROWS + 1  # too long for every period
    return {
        "title": title or "Harvest rules",
        "scope": f"{years.min()} to {years.max()}, with {runs} of each rule. "
        f"Blim is {_tonnes(arguments['blim'])}.",
        "verdict": [
            verdict_on(performance, arguments["blim"]).text,
            *(note.text for note in notes if note.code == WARMING),
        ],
        "warnings": [note.text for note in warnings if note.audience == MANAGER],
        "analyst_warnings": [note.text for note in warnings if note.audience != MANAGER],
        "of_the_fit": [note.text for note in told if note.code == OF_THE_FIT],
        "method": [_method(arguments), *(note.text for note in told if note.code != OF_THE_FIT)],
        "periods": [years_of(row) for _, row in performance.drop_duplicates("period").iterrows()],
        "groups": [
            (future, changes, _rows(study, performance[performance["future"] == future]))
            for future, changes in study.futures.itertuples(index=False)
        ],
        "grid": _grid(study, last) if is_wide else None,
        "rules": list(arguments["rules"]),
        "last_period": years_of(last.iloc[0]),
        "scan": _scan(study),
        "effects": _effects(study),
        "climate_models": _climate_models(study),
        "pictures": pictures_of(study.plot(), title),
        "made_with": study._version,
    }


def _tonnes(value: float) -> str:
    return f"{wording.number(value)} t"


def _risk(share: float) -> tuple[str, bool]:
    return percent(share), share > ACCEPTED_RISK


def _rows(study: Study, performance: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for rule, periods in performance.groupby("rule", sort=False):
        last = periods.iloc[-1]
        rows.append(
            {
                "rule": rule,
                "meaning": _rule_in_words(_keys_of(study, str(rule), last["future"])),
                "risks": list(map(_risk, periods["risk3"])),
                "catches": list(map(rounded_amount, periods["catch"])),
                "others": [percent(last["catch_change"]), rounded_amount(last["ssb"])],
            }
        )
    if "risk3_unfished" in periods:
        risks, dashes = list(map(_risk, periods["risk3_unfished"])), ["–"] * len(periods)
        rows.append(
            {
                "rule": UNFISHED,
                "meaning": "",
                "risks": risks,
                "catches": dashes,
                "others": ["–", "–"],
            }
        )
    return rows


def _grid(study: Study, last: pd.DataFrame) -> dict[str, Any]:
    """Return the last period's risk and catch of each rule in each future, with their headings."""
    given = study.arguments["rules"]
    rules = {
        rule: _rule_in_words(given[rule]) if rule in given else "F is tuned to each future"
        for rule in last["rule"]
    }
    futures = dict(study.futures.itertuples(index=False))
    by_rule = len(rules) > max(MOST_RULES_ACROSS, len(futures))
    cells = {}
    if "risk3_unfished" in last:
        unfished = last.assign(rule=UNFISHED, risk3=last["risk3_unfished"], catch=0.0)
        last, rules[UNFISHED] = pd.concat([last, unfished]), ""
    for row in last.to_dict("records"):
        place = (row["rule"], row["future"]) if by_rule else (row["future"], row["rule"])
        cells[place] = (*_risk(row["risk3"]), rounded_amount(row["catch"]))
    down, across = (rules, futures) if by_rule else (futures, rules)
    return {
        "corner": "Rule" if by_rule else "Future",
        "down": down,
        "across": across,
        "cells": cells,
    }


def _effects(study: Study) -> list[list[str]]:
    def change(row: Mapping[str, float], name: str, unit: str) -> str:
        middle, low, high = (100 * row[f"{name}_change{end}"] for end in ("", "_5", "_95"))
        text = f"{middle:+z.0f} {unit} ({low:+z.0f} to {high:+z.0f})".replace("-", "−")
        return "–" if math.isnan(middle) else text

    units = {"catch": "%", "ssb": "%", "risk": "points"}
    return [
        [row["future"], row["rule"], *(change(row, name, unit) for name, unit in units.items())]
        for row in rows_of(study.tables, "effects")
    ]


def _climate_models(study: Study) -> list[list[str]]:
    """Return a row for each model, with the risk under each rule."""
    rows: dict[tuple[str, str], list[str]] = {}
    for row in rows_of(study.tables, "climate_models"):
        degrees = [f"{row[name]:+z.1f}".replace("-", "−") for name in ("bias", "warming")]
        rows.setdefault((row["future"], row["model"]), degrees).append(percent(row["risk3"]))
    return [[*names, *cells] for names, cells in rows.items()]


def _keys_of(study: Study, rule: str, future: str) -> Mapping[str, Any]:
    rules = study.arguments["rules"]
    if rule in rules:
        return rules[rule]
    original = rule.removesuffix(TUNED)
    return rules[original] | {"f": study.tuned.set_index(["rule", "future"])["f"][original, future]}


def _rule_in_words(keys: Mapping[str, Any]) -> str:
    phrases = {
        "function": lambda name: "the analyst's own formula",
        "f": lambda f: f"F = {f:.3g}",
        "true_f": lambda f: (
            "F is imposed" + (" by year" if isinstance(f, Mapping) else f" at {f:g}")
        ),
        "trigger": lambda ssb: f"cut below an SSB of {_tonnes(ssb)}",
        "limit": lambda ssb: f"none below {_tonnes(ssb)}",
        "catch": lambda catch: f"{_tonnes(catch)} a year",
        "escapement": lambda ssb: f"leave an SSB of {_tonnes(ssb)}",
        "f_cap": lambda f: f"F at most {f:g}",
        "max_change": lambda share: f"quota changes by at most {percent(share)}",
        "closed_season": lambda days: "closed from {} to {}".format(*map(_day, days)),
        "min_length": lambda length: f"no fish under {length:g} cm",
    }
    return ", ".join(phrase(keys[name]) for name, phrase in phrases.items() if name in keys)


def _day(month_and_day: str) -> str:
    day = pd.Timestamp(f"2001-{month_and_day}")
    return f"{day.day} {day.month_name()}"


def _scan(study: Study) -> str:
    """Say what the scan of constant Fs found, as ranges over the futures."""
    if "reference_points" not in study.tables:
        return ""
    points, rates = study.reference_points, study.scan["f"]

    def span(column: str, words: Any = "{:.2f}".format) -> str:
        return " to ".join(dict.fromkeys(map(words, points[column].agg(["min", "max"]))))

    text = (
        f"Of the constant Fs scanned, from {rates.min():g} to {rates.max():g}, the largest catch "
        f"is {span('msy', rounded_amount)} t a year. It comes at an F of {span('f_msy')} (F_MSY), "
        f"with a risk of {span('risk3', percent)}."
    )
    if found := points["f_p05"].count():
        where = f", in the {found} of {len(points)} futures where the scan crosses it"
        text += f" The risk is 5 % at an F of {span('f_p05')}{where * int(found < len(points))}."
    return text


def _method(arguments: Mapping[str, Any]) -> str:
    lag, missed = arguments["lag"], arguments["implementation_error"]
    when = f"as it was {counted(lag, 'year')} before" if lag else "as it is"
    text = (
        f"Each year a rule sees the stock {when}, with an error of about "
        f"{percent(arguments['advice_error'])}, and sets a quota, which is fished evenly at an F "
        f"of at most {arguments['max_f']:g}. "
    )
    if missed:
        text += f"Catches miss the quota by about {percent(missed)}. "
    if all("true_f" in keys for keys in arguments["rules"].values()) and not arguments["scan"]:
        return "F is imposed, without an assessment. All rules and futures meet the same years."
    return text + "All rules and futures meet the same good and bad years, and the same errors."
