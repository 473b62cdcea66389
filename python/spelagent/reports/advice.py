"""What the page about an evaluation of harvest rules says. Its reader is a manager."""

import math
import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spelagent.base.notes import by_severity
from spelagent.base.words import counted
from spelagent.reports import wording
from spelagent.reports.pictures import pictures_of
from spelagent.studies.evaluation.design import TUNED
from spelagent.studies.evaluation.notes import last_period, years_of
from spelagent.studies.evaluation.of_the_fit import OF_THE_FIT
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.study import Study

# Remarks that the page has in a place of their own, or that only an analyst needs.
ELSEWHERE = (OF_THE_FIT, "Risk is ICES's", "The stock did not die out", "Numerical scheme")


def advice_values(study: Study, names: Mapping[str, str]) -> dict[str, Any]:
    """Return what the template `advice.html` shows. `names` are short ones for the files."""
    arguments, performance, title = study.arguments, study.performance, study.scenario["title"]
    remarks, alarms = by_severity(study._notes, study.warnings)
    for path, name in names.items():
        alarms = [text.replace(path, name) for text in alarms]
    verdict = [note.removeprefix(OF_THE_FIT) for note in remarks if _is_verdict(note)]
    last, years = last_period(performance), study.annual["year"]
    runs = counted(arguments["replicates"], "run")
    return {
        "title": title or "Harvest rules",
        "scope": f"{years.min()} to {years.max()}, with {runs} of each rule. "
        f"Blim is {_tonnes(arguments['blim'])}.",
        "warnings": [_plain(wording.without_keys(text)) for text in alarms],
        "verdict": list(map(wording.prose, verdict)),
        "notes": [_plain(note) for note in remarks if not note.startswith(ELSEWHERE)],
        "conclusions": [
            _conclusion(str(future) if len(study.futures) > 1 else "", rows)
            for future, rows in performance.groupby("future", sort=False)
        ],
        "periods": [years_of(row) for _, row in performance.drop_duplicates("period").iterrows()],
        "groups": [
            (future, changes, _rows(study, performance[performance["future"] == future]))
            for future, changes in study.futures.itertuples(index=False)
        ],
        "last_period": years_of(last.iloc[0]),
        "points": list(map(_points, study.tables.get("reference_points", pd.DataFrame()).iloc)),
        "method": _method(arguments),
        "pictures": pictures_of(study.plot(), title),
        "made_with": study._version,
    }


def _plain(note: str) -> str:
    """Say "run" for an analyst's "replicate" and "member". Quoted names stay as they were typed."""
    quoted_or_term = r"(?<!\w)('.*?')(?!\w)|\b(?:replicate|member)(?=s?\b)"
    return wording.prose(re.sub(quoted_or_term, lambda found: found[1] or "run", note))


def _is_verdict(note: str) -> bool:
    return note.startswith(OF_THE_FIT)


def _tonnes(value: float) -> str:
    return f"{wording.number(value)}\N{NO-BREAK SPACE}t"


def _percent(share: float) -> str:
    if math.isnan(share):
        return "–"
    return f"{100 * share:.{1 if 0.0005 <= share < 0.0995 else 0}f}\N{NO-BREAK SPACE}%"


def _amount(value: float) -> str:
    return "–" if math.isnan(value) else f"{float(f'{value:.3g}'):,.{1 if 0 < value < 100 else 0}f}"


def _conclusion(future: str, rows: pd.DataFrame) -> tuple[str, str]:
    last = last_period(rows)
    safe, years = last[last["risk3"] <= ACCEPTED_RISK], years_of(last.iloc[0])
    doubt = _too_near_to_tell(last)
    if not (safe["catch"] > 0).any():
        return future, f"No rule that allows a catch keeps the risk within 5 % in {years}.{doubt}"
    best = safe.loc[safe["catch"].idxmax()]
    text = (
        f"Of the rules that keep the risk within 5 % in {years}, “{best['rule']}” gives the "
        f"highest catch: {_amount(best['catch'])}\N{NO-BREAK SPACE}t a year."
    )
    earlier = rows.loc[rows["rule"] == best["rule"], "risk3"].max()
    if earlier > ACCEPTED_RISK:
        text += f" Before those years, its risk reaches {_percent(earlier)}."
    return future, text + doubt


def _too_near_to_tell(rows: pd.DataFrame) -> str:
    """Name the rules that other random numbers could put on the other side of the limit."""
    is_near = (rows["risk3"] - ACCEPTED_RISK).abs() < 2 * rows["risk3_error"]
    names = [f"“{rule}”" for rule in rows.loc[is_near, "rule"] if not rule.endswith(TUNED)]
    if not names:
        return ""
    return f" The risk of {' and '.join(names)} is too near the limit to say on which side it lies."


def _rows(study: Study, performance: pd.DataFrame) -> list[dict[str, Any]]:
    rows = []
    for rule, periods in performance.groupby("rule", sort=False):
        last = periods.iloc[-1]
        rows.append(
            {
                "rule": rule,
                "meaning": _rule_in_words(_keys_of(study, str(rule), last["future"])),
                "risks": [(_percent(risk), risk > ACCEPTED_RISK) for risk in periods["risk3"]],
                "catches": list(map(_amount, periods["catch"])),
                "others": [_percent(last["catch_change"]), _amount(last["ssb"])],
            }
        )
    return rows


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
        "trigger": lambda ssb: f"cut below an SSB of {_tonnes(ssb)}",
        "limit": lambda ssb: f"none below {_tonnes(ssb)}",
        "catch": lambda catch: f"{_tonnes(catch)} a year",
        "escapement": lambda ssb: f"leave an SSB of {_tonnes(ssb)}",
        "f_cap": lambda f: f"F at most {f:g}",
        "max_change": lambda share: f"quota changes by at most {_percent(share)}",
        "closed_season": lambda days: "closed from {} to {}".format(*map(_day, days)),
        "min_length": lambda length: f"no fish under {length:g} cm",
    }
    return ", ".join(phrase(keys[name]) for name, phrase in phrases.items() if name in keys)


def _day(month_and_day: str) -> str:
    day = pd.Timestamp(f"2001-{month_and_day}")
    return f"{day.day} {day.month_name()}"


def _points(row: pd.Series) -> tuple[str, str]:
    text = (
        f"The largest lasting catch, {_amount(row['msy'])} t a year, comes at a constant F of "
        f"{row['f_msy']:.2f} (F_MSY), with a risk of {_percent(row['risk3'])}."
    )
    if not math.isnan(row["f_p05"]):
        text += f" The risk is 5 % at an F of {row['f_p05']:.2f}."
    return row["future"], text


def _method(arguments: Mapping[str, Any]) -> str:
    lag, missed = arguments["lag"], arguments["implementation_error"]
    when = f"as it was {counted(lag, 'year')} before" if lag else "as it is"
    text = (
        f"Each year a rule sees the stock {when}, with an error of about "
        f"{_percent(arguments['advice_error'])}, and sets a quota, which is fished evenly at an F "
        f"of at most {arguments['max_f']:g}. "
    )
    if missed:
        text += f"Catches miss the quota by about {_percent(missed)}. "
    return text + "All rules and futures meet the same good and bad years, and the same errors."
