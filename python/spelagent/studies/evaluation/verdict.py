"""The answer of an evaluation: one verdict across all futures, and the figures behind it."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from spelagent.base.notes import Note, answer
from spelagent.base.words import MOST_NAMES, format_number, percent, rounded_amount
from spelagent.simulation.headlines import Headline
from spelagent.studies.evaluation.design import NO_RULE, TUNED
from spelagent.studies.evaluation.performance import ACCEPTED_RISK

Tables = Mapping[str, pd.DataFrame]

MOST_ROWS = 9  # of a summary, beyond which it gives each rule's riskiest future alone
MOST_RULES_LISTED = 12
NOT_ICES = (
    "The scan's safe F is not ICES's F_p05, which has a trigger and pools the risk over the "
    "years. For that, use spelagent advise."
)


def last_period(performance: pd.DataFrame) -> pd.DataFrame:
    return performance[performance["last_year"] == performance["last_year"].max()]


def years_of(row: pd.Series) -> str:
    return "–".join(map(str, dict.fromkeys([row["first_year"], row["last_year"]])))


def riskiest(rows: pd.DataFrame) -> pd.DataFrame:
    """Return each rule's row with the highest risk."""
    return rows.loc[rows["risk3"].fillna(2).groupby(rows["rule"], sort=False).idxmax()]


def rules_to_show(performance: pd.DataFrame, most: int) -> list[str]:
    """Of too many, return the safe ones with the highest catch, and then the least risky."""
    rules = performance["rule"].unique().tolist()
    if len(rules) <= most:
        return rules
    last = last_period(performance).groupby("rule", sort=False)
    ranks = pd.DataFrame(
        {"risk": last["risk3"].max().clip(ACCEPTED_RISK), "loss": -last["catch"].mean()}
    )
    best = ranks.sort_values(["risk", "loss"], kind="stable").index[: most // 2]
    return [rule for rule in rules if rule in best]


def answers_of(tables: Tables, blim: float) -> list[Note]:
    verdict = verdict_on(tables["performance"], blim)
    if "f_advised" not in tables.get("reference_points", ()):  # which release 0.2.0 lacks
        return [verdict]
    scan = _on_the_scan(tables, blim)
    return [scan] if is_scan_alone(tables) else [scan, verdict]


def is_scan_alone(tables: Tables) -> bool:
    return "scan" in tables and bool(tables["performance"]["rule"].eq(NO_RULE).all())


def catch_in_scan(scan: pd.DataFrame, future: str, f: float) -> float:
    curve = scan[scan["future"] == future]
    return math.nan if math.isnan(f) else float(np.interp(f, curve["f"], curve["catch"]))


def _on_the_scan(tables: Tables, blim: float) -> Note:
    """It leads with the F that is safe, and is of the future in which that is lowest."""
    curves = tables["scan"].groupby("future", sort=False)
    points = tables["reference_points"].set_index("future")
    is_safe = curves["risk3"].first() <= ACCEPTED_RISK
    limits = points[["f_msy", "f_p05"]].min(axis=1).fillna(math.inf).where(is_safe, -1)
    future, f = str(limits.idxmin()), limits.min()
    row, curve = points.loc[future], curves.get_group(future)
    aim = f"the risk of SSB below Blim ({format_number(blim)} t) within 5 % in "
    aim += years_of(last_period(tables["performance"]).iloc[0])
    aim += ", in every future" * (len(points) > 1)
    if f < 0:
        return answer("safe-f", f"No constant F that was scanned keeps {aim}.")
    if math.isinf(f):
        return answer(
            "safe-f", f"Every constant F scanned, up to {curve['f'].max():g}, keeps {aim}."
        )
    text = f"A constant F of {f:.2g} keeps {aim}"
    if len(points) > 1:
        text += f". In '{future}', which sets that limit, it catches"
    else:
        text += ", and catches"
    text += f" {rounded_amount(catch_in_scan(tables['scan'], future, f))} t a year."
    if row["f_msy"] > f:
        text += (
            f" Catch peaks at {row['f_msy']:.2g}, but the risk there is {percent(row['risk3'])}."
        )
    elif row["f_msy"] == f:
        text += " A higher F catches less."
    return answer("safe-f", text, f=f)


def verdict_on(performance: pd.DataFrame, blim: float) -> Note:
    """A rule is safe if its risk in the last period is accepted in every future."""
    futures = performance["future"].nunique()
    if futures > 1:  # a tuned rule has another F in each
        tuned = [rule + TUNED for rule in performance["rule"]]
        performance = performance[~performance["rule"].isin(tuned)]
    last = last_period(performance)
    worst = riskiest(last).set_index("rule")
    catches = last.groupby("rule", sort=False)["catch"]
    safe = worst.index[worst["risk3"] <= ACCEPTED_RISK]
    rule = str(catches.mean()[safe].idxmax() if len(safe) else worst["risk3"].idxmin())
    risk, tried = worst.loc[rule, "risk3"], len(worst)

    aim = f"the risk of SSB below Blim ({format_number(blim)} t) within 5 %"
    aim += f" in {years_of(last.iloc[0])}"
    if futures > 1:
        aim += f", in all {futures} futures" if len(safe) and futures > 2 else ", in every future"
    if len(safe):
        text = _on_the_best(rule, len(safe), tried, aim, catches.get_group(rule))
        if (earlier := performance.loc[performance["rule"] == rule, "risk3"].max()) > ACCEPTED_RISK:
            text += f" Earlier, its risk reaches {percent(earlier)}."
    else:
        reached = percent(risk) + (f", in '{worst.loc[rule, 'future']}'" if futures > 1 else "")
        text = (
            f"None of the {tried} rules tried keeps {aim}. The safest, '{rule}', reaches {reached}."
            if tried > 1
            else f"The one rule tried, '{rule}', does not keep {aim}. It reaches {reached}."
        )
    text += _too_near_to_tell(worst, rule)
    return answer("verdict", text, rule=rule, risk=risk, rules_tried=tried, rules_safe=len(safe))


def _on_the_best(rule: str, safe: int, tried: int, aim: str, catches: pd.Series) -> str:
    amounts = dict.fromkeys(map(rounded_amount, (catches.min(), catches.max())))
    catch = f"{' to '.join(amounts)} t a year" if catches.any() else "nothing"
    if tried == 1:
        return f"The one rule tried, '{rule}', keeps {aim}. It catches {catch}."
    if safe == 1:
        return f"Of the {tried} rules tried, only '{rule}' keeps {aim}. It catches {catch}."
    some = "all" if safe == tried else safe
    return (
        f"Of the {tried} rules tried, {some} keep {aim}. Of those, '{rule}' catches most: {catch}."
    )


def _too_near_to_tell(worst: pd.DataFrame, best: str) -> str:
    """Name the rules that other random numbers could put on the other side of the limit."""
    is_near = (worst["risk3"] - ACCEPTED_RISK).abs() < 2 * worst["risk3_error"]
    names = [f"'{rule}'" for rule in worst.index[is_near] if not rule.endswith(TUNED)]
    if not names:
        return ""
    whose = " and ".join(names) if len(names) < MOST_NAMES else f"{len(names)} rules"
    if len(names) >= MOST_NAMES and is_near[best]:
        whose += ", that one among them,"
    return f" The risk of {whose} is too near 5 % to be sure."


def headlines(tables: Tables, max_f: float) -> list[Headline]:
    last, has_futures = last_period(tables["performance"]), len(tables["futures"]) > 1
    last = last[last["rule"].isin(rules_to_show(last, MOST_RULES_LISTED))]
    is_cut = has_futures and len(last) > MOST_ROWS

    def name_of(row: pd.Series) -> str:
        where = f", {'at worst: ' if is_cut else ''}{row['future']}"
        return row["rule"] + (where if has_futures else "")

    lines = []
    for _, row in () if is_scan_alone(tables) else (riskiest(last) if is_cut else last).iterrows():
        lines.append(Headline(name_of(row), 100 * row["risk3"], "%", "Risk"))
        lines.append(Headline(name_of(row), row["catch"], "t/y", "Catch"))
    for row in rows_of(tables, "tuned"):
        if row["f"] < max_f:  # or else no F with that risk was found, and a warning says so
            label = f"{row['rule']}, {row['future']}"
            lines.append(Headline(label, row["f"], "1/y", "F at 5 % risk"))
    for row in rows_of(tables, "reference_points"):
        lines.append(Headline(row["future"], row["f_advised"], "1/y", "Safe F"))
        lines.append(Headline(row["future"], row["f_msy"], "1/y", "F_MSY"))
        lines.append(Headline(row["future"], 100 * row["risk3"], "%", "Its risk"))
        lines.append(Headline(row["future"], row["msy"], "t/y", "MSY"))
    return lines


def rows_of(tables: Tables, name: str) -> list[dict]:
    return tables[name].to_dict("records") if name in tables else []
