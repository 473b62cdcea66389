"""What the page about an evaluation of harvest rules says. Its reader is a manager."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spelagent.base.notes import MANAGER, in_order, texts
from spelagent.base.words import counted, percent, rounded_amount
from spelagent.reports import wording
from spelagent.reports.pictures import pictures_of
from spelagent.reports.repeating import for_readers
from spelagent.storage.study_output import notes_of
from spelagent.studies.evaluation.design import TUNED, UNFISHED
from spelagent.studies.evaluation.notes import on_old_noise
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.verdict import (
    MOST_ROWS,
    MOST_RULES_LISTED,
    NOT_ICES,
    answers_of,
    catch_in_scan,
    is_scan_alone,
    last_period,
    rows_of,
    rules_to_show,
    years_of,
)
from spelagent.studies.study import Study

OF_THE_FIT = "fit-verdict"  # the code of each sentence of the fit's own answer
MOST_RULES_ACROSS = 8  # with more, they run down the table and the futures across it
LONGEST_MEANING = 70  # characters under a rule's name; if one is longer, all go below the table
MOST_EFFECTS = 40  # rows, beyond which only the best rules have them


def notes_for_managers(study: Study) -> dict[str, list[str]]:
    """Return the texts of each part of a page."""
    notes = for_readers(in_order([*on_old_noise(study), *notes_of(study)]), study._file_hashes)
    warnings = [note for note in notes if note.is_warning]
    told = [n for n in notes if n.audience == MANAGER and n.severity in ("remark", "method")]
    return {
        "verdict": list(texts(notes, "answer")),
        "warnings": [note.text for note in warnings if note.audience == MANAGER],
        "analyst_warnings": [note.text for note in warnings if note.audience != MANAGER],
        "of_the_fit": [note.text for note in told if note.code == OF_THE_FIT],
        "method": [note.text for note in told if note.code != OF_THE_FIT],
    }


def advice_values(study: Study) -> dict[str, Any]:
    """Return what the template `advice.html` shows."""
    arguments, title, notes = study.arguments, study.scenario["title"], notes_for_managers(study)
    if not notes["verdict"]:  # release 0.2.0 saved none
        notes["verdict"] = list(texts(answers_of(study.tables, arguments["blim"])))
    rules = rules_to_show(study.performance, MOST_RULES_LISTED)
    performance = study.performance[study.performance["rule"].isin(rules)]
    left_out = study.performance["rule"].nunique() - len(rules)
    last, years = last_period(performance), study.annual["year"]
    runs, futures = counted(arguments["replicates"], "run"), len(study.futures)
    is_wide = futures > 1 and len(last) + futures > MOST_ROWS + 1  # too long for every period
    has_rules, meanings = not is_scan_alone(study.tables), _meanings(study, rules)
    is_cramped = (
        len(rules) > MOST_RULES_ACROSS or max(map(len, meanings.values())) > LONGEST_MEANING
    )
    few = rules_to_show(performance, max(MOST_EFFECTS // futures, MOST_RULES_ACROSS - 1))
    return notes | {
        "title": title or "Harvest rules",
        "scope": f"{years.min()} to {years.max()}, with {runs} of each rule. "
        f"Blim is {_tonnes(arguments['blim'])}.",
        "method": [_method(arguments), *notes["method"]],
        "periods": [years_of(row) for _, row in performance.drop_duplicates("period").iterrows()],
        "groups": [
            (future, changes, _rows(study, performance[performance["future"] == future]))
            for future, changes in study.futures.itertuples(index=False)
        ],
        "grid": _grid(study, last, {} if is_cramped else meanings) if is_wide else None,
        "meanings": meanings if is_cramped else {},
        "rules": [rule for rule in arguments["rules"] if rule in rules],
        "last_period": years_of(last.iloc[0]),
        "left_out": f"These are the best rules. The table performance has {left_out} more."
        * bool(left_out),
        "has_rules": has_rules,
        "scan": _scan(study),
        "not_ices": NOT_ICES,
        "effects": _effects(study, few) if has_rules else [],
        "effects_left_out": " Only the best rules are listed." * (few != rules),
        "climate_models": _climate_models(study, rules),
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


def _meanings(study: Study, rules: list[str]) -> dict[str, str]:
    """Return each rule in words that hold for every future."""
    given, futures = study.arguments["rules"], study.futures["future"]
    return {
        rule: _rule_in_words(_keys_of(study, rule, futures[0]))
        if rule in given or len(futures) == 1
        else "F is tuned to each future"
        for rule in rules
    }


def _grid(study: Study, last: pd.DataFrame, meanings: Mapping[str, str]) -> dict[str, Any]:
    """Return the last period's risk and catch of each rule in each future, with their headings."""
    rules = {rule: meanings.get(rule, "") for rule in last["rule"]}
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


def _scan(study: Study) -> list[list[str]]:
    def rate(f: float) -> str:
        return "–" if math.isnan(f) else f"{f:.2f}"

    changes, rows = dict(study.futures.itertuples(index=False)), []
    for row in rows_of(study.tables, "reference_points"):
        if "f_advised" in row:  # which release 0.2.0 lacks
            safe = catch_in_scan(study.scan, row["future"], row["f_advised"])
            cells = [rate(row["f_advised"]), rounded_amount(safe), rate(row["f_msy"])]
            cells += [rounded_amount(row["msy"]), percent(row["risk3"])]
            rows.append([row["future"], changes[row["future"]], *cells])
    return rows


def _effects(study: Study, rules: list[str]) -> list[list[str]]:
    def change(row: Mapping[str, float], name: str, unit: str) -> str:
        middle, low, high = (100 * row[f"{name}_change{end}"] for end in ("", "_5", "_95"))
        text = f"{middle:+z.0f} {unit} ({low:+z.0f} to {high:+z.0f})".replace("-", "−")
        if math.isinf(middle):
            return "up from none"
        return "–" if math.isnan(middle) else text.replace("+inf", "more")

    units = {"catch": "%", "ssb": "%", "risk": "points"}
    return [
        [row["future"], row["rule"], *(change(row, name, unit) for name, unit in units.items())]
        for row in rows_of(study.tables, "effects")
        if row["rule"] in rules
    ]


def _climate_models(study: Study, rules: list[str]) -> list[list[str]]:
    """Return a row for each model, with the risk under each rule."""
    rows: dict[tuple[str, str], list[str]] = {}
    for row in (row for row in rows_of(study.tables, "climate_models") if row["rule"] in rules):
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
    of_ssb = "a forecast SSB" if keys.get("trigger_on") == "forecast" else "an SSB"
    phrases = {
        "function": lambda name: "the analyst's own formula",
        "f": lambda f: f"F = {f:.3g}",
        "true_f": lambda f: (
            "F is imposed" + (" by year" if isinstance(f, Mapping) else f" at {f:g}")
        ),
        "trigger": lambda ssb: f"cut below {of_ssb} of {_tonnes(ssb)}" if ssb else "no trigger",
        "limit": lambda ssb: f"none below {_tonnes(ssb)}",
        "catch": lambda catch: f"{_tonnes(catch)} a year",
        "escapement": lambda ssb: f"leave an SSB of {_tonnes(ssb)}",
        "f_cap": lambda f: f"F at most {f:g}",
        "max_change": lambda shares: (
            "quota falls by at most {} and rises by at most {}".format(*map(percent, shares))
            if isinstance(shares, list | tuple)
            else f"quota changes by at most {percent(shares)}"
        ),
        "max_change_above": lambda ssb: f"but freely below {of_ssb} of {_tonnes(ssb)}",
        "banking": lambda share: f"{percent(share)} is banked and borrowed in turn",
        "closed_season": lambda days: "closed from {} to {}".format(*map(_day, days)),
        "min_length": lambda length: f"no fish under {length:g} cm",
    }
    return ", ".join(phrase(keys[name]) for name, phrase in phrases.items() if name in keys)


def _day(month_and_day: str) -> str:
    day = pd.Timestamp(f"2001-{month_and_day}")
    return f"{day.day} {day.month_name()}"


def _method(arguments: Mapping[str, Any]) -> str:
    lag, missed = arguments["lag"], arguments["implementation_error"]
    when = f"as it was {counted(lag, 'year')} before" if lag else "as it is"
    text = (
        f"Each year a rule sees the stock {when}, with an error of about "
        f"{percent(arguments['advice_error'])}, and sets a quota, which is fished evenly at an F "
        f"of at most {arguments['max_f']:g}. "
    )
    if (bias := arguments.get("advice_bias", 1)) != 1:
        seems = f"{percent(abs(bias - 1))} {'larger' if bias > 1 else 'smaller'}"
        text += f"The stock seems {seems} than it is. "
    if missed:
        text += f"Catches miss the quota by about {percent(missed)}. "
    if all("true_f" in keys for keys in arguments["rules"].values()) and not arguments["scan"]:
        return "F is imposed, without an assessment. All rules and futures meet the same years."
    return text + "All rules and futures meet the same good and bad years, and the same errors."
