"""What a piece of advice says first, why its two kinds of growth differ, and what may mislead."""

import dataclasses
import math
from collections.abc import Iterator, Mapping

import pandas as pd

from spelagent.base.notes import MANAGER, Note, answer, caution, method, remark
from spelagent.base.words import format_number, percent, quoted_names, rounded_amount
from spelagent.simulation.headlines import Headline
from spelagent.storage.study_output import notes_of
from spelagent.studies.advice.arguments import Given
from spelagent.studies.advice.catch_options import MSY_APPROACH, ShortTerm
from spelagent.studies.advice.growth_compared import NOTABLE, on_growth
from spelagent.studies.advice.long_term import RATES
from spelagent.studies.advice.runs import KEPT_YEARS, long_term_years
from spelagent.studies.evaluation.future_notes import on_futures
from spelagent.studies.evaluation.notes import ENOUGH_REPLICATES, on_blim, on_start
from spelagent.studies.evaluation.performance import ACCEPTED_RISK
from spelagent.studies.evaluation.points import on_missing_points
from spelagent.studies.evaluation.verdict import Tables
from spelagent.studies.projection.futures import Future, acts_on_fixed_growth
from spelagent.studies.projection.start import StartingStock
from spelagent.studies.study import Study

FAR_BEYOND = 1.5  # times the highest assessed Fbar
FORCED_YEARS = 100  # for which a fit spells out its forcing. After them it goes on unchanged.
EVEN_ODDS = (0.25, 0.75)
ODD_CATCH = 3.0  # times more or less than the last assessed one
HEADLINES = {"f_advised": "Advised F", "f_msy": "F_MSY", "f_p05": "F_p05"}


def leading_row(points: pd.DataFrame) -> pd.Series:
    """Return the first future's more cautious row. One without a safe F is the most cautious."""
    first = points[points["future"] == points["future"].iloc[0]]
    return first.loc[first["f_advised"].fillna(-1).idxmin()]


def advised_row(advice: Study) -> pd.Series:
    """Return the row of the reference points that a finished piece of advice leads with."""
    growth = next(note.values["growth"] for note in notes_of(advice) if note.code == "advice")
    return advice.reference_points[advice.reference_points["growth"] == growth].iloc[0]


def headlines(tables: Tables) -> list[Headline]:
    lines, has_futures = [], len(tables["futures"]) > 1
    for row in tables["reference_points"].to_dict("records"):
        label = f"{row['future']}, " * has_futures + f"{row['growth']} growth"
        lines += [Headline(label, round(row[n], 3), "1/y", title) for n, title in HEADLINES.items()]
        lines.append(Headline(label, row["btrigger"], "t", "Btrigger"))
        lines.append(Headline(label, round(100 * row["risk"], 1), "%", "Risk"))
    return lines


def notes_on(
    tables: Tables,
    points: pd.DataFrame,
    given: Given,
    futures: Mapping[str, Future],
    start: StartingStock,
    fit: Study,
    short_term: ShortTerm,
    has_processes: bool,
) -> Iterator[Note]:
    """`points` are the reference points, with those beyond the scan still infinite."""
    lead, years = leading_row(points), long_term_years(start)
    option = tables["catch_options"].set_index("basis").loc[MSY_APPROACH]
    yield _advice(lead, option, given.blim, short_term)
    left_out = {name: _left_out_by_fixed(each, has_processes) for name, each in futures.items()}
    yield from on_growth(points, lead, tables["curves"], left_out[lead["future"]])
    if any(left_out.values()):
        what = " and ".join(dict.fromkeys(filter(None, left_out.values())))
        text = f"The rows of fixed growth leave out {what}, since its weights do not respond."
        yield caution("fixed-growth-leaves-out", text)
    yield from on_blim(given.blim, start.annual["ssb"])
    yield from _on_trigger(lead["btrigger"], start.annual["ssb"].max(), bool(given.btrigger))
    named = "with " + points["growth"] + " growth"
    named += (" in '" + points["future"] + "'") if len(futures) > 1 else ""
    yield from on_missing_points(points, tables["curves"]["f"], named)
    if (safe := points["f_p05"] == math.inf).any():
        where = "" if safe.all() else f" {named[safe].iloc[0]}"
        text = f"Every F up to {RATES[-1][-1]:g} is safe{where}, so there is no F_p05."
        yield remark("every-f-is-safe", text, MANAGER)
    if not given.f_msy:
        yield from _on_unseen_f(points, named, start.annual["fbar"].max())
    elif points["f_msy_lower"].isna().any():
        text = "Where the given F_MSY yields under 95 % of the highest catch, it has no range."
        yield remark("given-f-msy-off-the-top", text, MANAGER)
    yield from _on_risks(points, lead, option, start.year)
    yield from _on_divergence(tables["catch_options"])
    yield from _on_given(given, start)
    yield from _on_missing_options(tables["catch_options"], given, lead)
    for note in on_futures(futures, start, min(years, FORCED_YEARS), fit):
        # The long term outlasts any series, and is meant to be of the state that it ends in.
        is_expected = note.code == "climate-model-ends"
        yield dataclasses.replace(note, severity="remark") if is_expected else note
    yield from on_start(start, fit)
    text = (
        f"Reference points are pooled over the last {KEPT_YEARS} of {years} years, with the noise "
        "and the error in F that ICES's eqsim assumes. Fixed growth has recent weights, and "
        "recruits from the SSB. Responsive growth has the fitted effects of crowding and warmth."
    )
    yield method("reference-points", text, MANAGER)
    text = (
        "Catch options are the standard forecast from the assessment's survivors. Their risks, and "
        "those of the reference points, come from projections that also let the stock drift."
    )
    yield method("catch-options", text, MANAGER)


def _advice(lead: pd.Series, option: pd.Series, blim: float, short_term: ShortTerm) -> Note:
    f, catch, year = lead["f_advised"], option["catch"], int(option["year"])
    values = {"f_advised": f, "catch": catch} if math.isfinite(f) else {}
    if math.isinf(f):
        text = (
            f"No catch can be advised for {year}: catch has no peak, and every F that was tried is "
            "safe. Check Blim, or give an agreed f_msy."
        )
    elif math.isnan(f):
        text = f"No catch is advised for {year}, since no F is both safe and worth fishing at."
    else:
        which = "F_p05" if lead["f_p05"] < lead["f_msy"] else "F_MSY"
        text = (
            f"The advised F is {f:.2f} ({which}, with {lead['growth']} growth). The MSY approach "
            f"gives {f'at most {rounded_amount(catch)} t' if catch else 'no catch'} in {year}"
        )
        is_cut_for_blim = option["ssb"] <= blim * (1 + 1e-9)
        if is_cut_for_blim:
            text += f", since {'more' if catch else 'any'} would leave the SSB below Blim"
        elif short_term.ssb_in_advice_year(f) < lead["btrigger"]:
            text += f", at an F of {option['fbar']:.2f} since the SSB is below Btrigger"
        text += "."
    return answer("advice", text, growth=lead["growth"], year=year, **values)


def _left_out_by_fixed(future: Future, has_processes: bool) -> str:
    keys = [key for key in future.changes.keys if not acts_on_fixed_growth(key)]
    return " and ".join(["your processes"] * has_processes + keys)


def _on_trigger(btrigger: float, highest_ssb: float, is_given: bool) -> Iterator[Note]:
    if btrigger > highest_ssb:
        text = (
            f"Btrigger is {rounded_amount(btrigger)} t, but the SSB has never been above "
            f"{rounded_amount(highest_ssb)} t, so the advice rule cuts F deeply. "
        )
        text += "Check that it is in tonnes." if is_given else "Give a btrigger that you trust."
        yield caution("btrigger-beyond-history", text, btrigger=btrigger)


def _on_divergence(options: pd.DataFrame) -> Iterator[Note]:
    """The catch that the forecast expects to leave Blim should do so in half of the projections."""
    risk = options.set_index("basis")["risk"]["SSB = Blim"]
    if risk < EVEN_ODDS[0] or risk > EVEN_ODDS[1]:
        text = (
            f"The projections behind the risks expect a {'larger' if risk < 0.5 else 'smaller'} "
            "stock than the standard forecast does, since they carry on recent trends. So the "
            f"catch that is forecast to leave Blim has a risk of {percent(risk)}, and not 50 %."
        )
        yield caution("forecast-and-projection-differ", text, risk=risk)


def _on_unseen_f(points: pd.DataFrame, named: pd.Series, most: float) -> Iterator[Note]:
    """`most` is the highest assessed Fbar."""
    beyond = points["f_msy"].between(FAR_BEYOND * most, math.inf, inclusive="neither")
    if beyond.any():
        row = points["f_msy"][beyond].idxmax()
        text = (
            f"F_MSY is {points['f_msy'][row]:.2f} {named[row]}, but the stock was never fished "
            f"above {most:.2f}. No data show how it would fare there."
        )
        kind = caution if points["f_advised"].max() > most else remark
        yield kind("f-msy-beyond-history", text, MANAGER, f_msy=points["f_msy"][row])


def _on_risks(
    points: pd.DataFrame, lead: pd.Series, option: pd.Series, year: int
) -> Iterator[Note]:
    if option["catch"] > 0 and option["risk"] > ACCEPTED_RISK:
        text = (
            f"The advised catch leaves a risk of {percent(option['risk'])} that the SSB of "
            f"{year + 2} is below Blim."
        )
        yield caution("catch-is-risky", text, risk=option["risk"])
    if lead["risk"] > ACCEPTED_RISK:
        worst = int(lead["riskiest_year"])
        text = f"The risk of SSB below Blim reaches {percent(lead['risk'])} in {worst}, "
        if worst == year:
            text += "before the advice can act."
        elif lead["f_advised"] > 0:
            text += (
                "under the advised F. Unlike F_p05, this risk starts from today's stock, and lets "
                "its productivity drift. Test the rule with evaluate."
            )
        else:
            text += f"even without fishing from {year + 1} on."
        yield caution("advice-is-risky", text, risk=lead["risk"])
    rates = points["f_advised"].fillna(0)
    if len(lower := points.loc[rates < (1 - NOTABLE) * rates[lead.name], "future"].unique()):
        text = (
            f"The advised F is lower in {quoted_names(lower, 'future')}, down to "
            f"{rates.min():.2f}. The catch options are those of '{lead['future']}'."
        )
        yield caution("lower-f-in-a-future", text, f_advised=rates.min())


def _on_given(given: Given, start: StartingStock) -> Iterator[Note]:
    if given.replicates < ENOUGH_REPLICATES:
        text = f"{given.replicates:,} replicates leave these figures rough. Use 1,000 for advice."
        yield caution("few-replicates", text, replicates=given.replicates)
    if (given.btrigger or math.inf) < given.bpa_used:
        text = f"Btrigger is below Bpa, which by default is {rounded_amount(given.bpa_used)} t."
        yield remark("btrigger-below-bpa", f"{text} Give bpa if yours is lower.", MANAGER)
    last = start.annual["catch"].iloc[-1]
    for name in ("intermediate_catch", "last_quota"):
        if (
            (catch := getattr(given, name))
            and last
            and not 1 / ODD_CATCH < catch / last < ODD_CATCH
        ):
            text = (
                f"{name} is {format_number(catch)} t, but the last assessed catch was "
                f"{rounded_amount(last)} t. Check that it is in tonnes."
            )
            yield caution("catch-far-from-last", text, key=name, catch=catch)


def _on_missing_options(options: pd.DataFrame, given: Given, lead: pd.Series) -> Iterator[Note]:
    by_basis = options.set_index("basis")
    levels = {"Blim": given.blim, "Bpa": lead["bpa"], "Btrigger": lead["btrigger"]}
    unfished, year = by_basis.loc["F = 0", "ssb"], options["year"].iloc[0] + 1
    if beyond := [name for name, ssb in levels.items() if ssb > unfished]:
        text = f"Even without a catch, the SSB of {year} does not reach {' or '.join(beyond)}."
        yield remark("option-out-of-reach", text, MANAGER, ssb=unfished)
    lacking = [
        n for n in levels if n not in beyond and math.isnan(by_basis.loc[f"SSB = {n}", "catch"])
    ]
    if lacking:
        text = f"No possible catch brings the SSB of {year} down to {' or '.join(lacking)}."
        yield remark("option-beyond-fleet", text, MANAGER)
