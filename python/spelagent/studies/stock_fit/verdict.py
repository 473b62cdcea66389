"""What a stock fit took from the assessment, what it explains, and what it cannot answer."""

import math
from collections.abc import Mapping

import numpy as np
import pandas as pd

from spelagent.base.notes import caution
from spelagent.base.words import counted
from spelagent.simulation.headlines import Headline
from spelagent.storage.study_output import StudyOutput
from spelagent.studies.stock_fit.fitted_stock import FittedStock
from spelagent.studies.stock_fit.growth import LOG_BOUNDS
from spelagent.studies.stock_fit.setting import KINDS
from spelagent.studies.stock_fit.skill import LEAST_FITTED_YEARS, cut_offs_of
from spelagent.studies.stock_fit.tables import log_rmse

Tables = Mapping[str, pd.DataFrame]

VERDICT_LENGTH = 3  # the first notes
USUAL_FACTORS, IMPORTANT_SHARE = (0.67, 1.5), 0.1
WORSE_RMSE, POOR_RMSE, WORSE_MASE, CATCH_MARGIN = 0.03, 0.3, 0.1, 0.1
# Each forecast's name, and the MASE above which it has lost to "no change". Weights change so
# little from year to year that most forecasts of them score about 1.
FORECASTS = {"ssb": ("SSB", 1.0), "stock_weight": ("weight at age", 1.0 + WORSE_MASE)}
FEW_YEARS = 15
CURVE_NAMES = {"hockey-stick": "hockey stick", "beverton-holt": "Beverton–Holt", "ricker": "Ricker"}


def verdict_of(study: StudyOutput) -> list[str]:
    """Return the sentences of a stock fit's verdict, which are its first notes."""
    return list(study._notes[: study._verdict_length])


def notes_on(fitted: FittedStock, tables: Tables, is_tested: bool) -> list[str]:
    return [
        _taken(fitted),
        _explained(fitted, tables["fit"]),
        _unanswered(fitted, tables["scope"].set_index("name")["value"]),
        *_on_the_match(tables["fit"]),
        *_on_growth(fitted, tables["weight_factors"]),
        *_on_recruitment(fitted),
        *(_on_skill(fitted, tables) if is_tested else ["Its forecasts were not tested."]),
    ]


def headlines_of(tables: Tables) -> list[Headline]:
    fit = tables["fit"]
    headlines = [
        Headline("Log RMSE of SSB", log_rmse(fit, "ssb")),
        Headline(
            "Log RMSE of SSB, with constant weights", log_rmse(fit, "ssb", "constant_weights")
        ),
        Headline("Total catch, model ÷ assessment", catch_ratio(fit)),
    ]
    for row in tables["skill"].query("output == 'ssb'").itertuples():
        ahead = f"{counted(row.horizon, 'year')} ahead"
        headlines += [
            Headline(f"MASE of SSB, {ahead}", row.mase),
            Headline(f"MASE of SSB, {ahead}, standard forecast", row.mase_standard),
        ]
    return headlines


def catch_ratio(fit: pd.DataFrame) -> float:
    catch = fit[(fit["output"] == "catch") & fit["observed"].notna()]
    return catch["best"].sum() / catch["observed"].sum() if catch["observed"].any() else math.nan


def _taken(fitted: FittedStock) -> str:
    years = fitted.setting.stock.years
    return (
        f"Taken from the assessment: the recruits, M and F of {years[0]}–{years[-1]}, the first "
        "year's numbers, and each age's mean weight and maturity. So a match to its SSB and catch "
        f"does not confirm it. Projections start from the survivors of its numbers in {years[-1]}, "
        "and keep its last three years' mean maturity."
    )


def _explained(fitted: FittedStock, fit: pd.DataFrame) -> str:
    ours, constant = log_rmse(fit, KINDS), log_rmse(fit, KINDS, "constant_weights")
    errors = f"a log RMSE of {ours:.3f}, against {constant:.3f} with constant weights"
    if not fitted.crowding.has_signal:
        return (
            "The model explains growth with age, and the eggs that it allows. The changes of "
            "weight between years hold no clear signal of crowding, so food is made ample "
            f"(weights have {errors})."
        )
    cause = "crowding" if np.ptp(fitted.setting.food) == 0 else "crowding and food"
    return (
        f"The model explains growth with age, the eggs that it allows, and through {cause} "
        f"{max(1 - (ours / constant) ** 2, 0):.0%} of the variance of weight at age between years "
        f"({errors})."
    )


def _unanswered(fitted: FittedStock, scope: pd.Series) -> str:
    low, high = scope["lowest_temperature"], scope["highest_temperature"]
    seen = f"{low:.1f} °C" if high - low < 0.05 else f"yearly means of {low:.1f} to {high:.1f} °C"
    food = "" if fitted.crowding.has_signal else "answer questions about food or crowding, nor "
    return (
        f"This fit cannot {food}say how M or the survival of eggs and larvae would change with the "
        f"sea. Growth responds to temperature as the template species does: that was not fitted, "
        f"and the fit saw only {seen}. Lengths are the template's at each weight."
    )


def _on_the_match(fit: pd.DataFrame) -> list[str]:
    ours, constant = log_rmse(fit, "ssb"), log_rmse(fit, "ssb", "constant_weights")
    notes = []
    if ours > constant + WORSE_RMSE:
        notes.append(
            f"The model follows the SSB worse than constant weights (log RMSE {ours:.2f} against "
            f"{constant:.2f}). Check the spawning season, the temperature and any food series."
        )
    elif ours > POOR_RMSE:
        notes.append(
            f"The model follows the SSB poorly (log RMSE {ours:.2f}), and so do constant weights. "
            "The assessment's weights or maturity change, or its numbers do not follow from its "
            "own recruits, M and F. A later first_year may fit better."
        )
    if abs((ratio := catch_ratio(fit)) - 1) > CATCH_MARGIN:
        notes.append(f"The model's total catch is {ratio:.2f} times Baranov's from the assessment.")
    return [*map(caution, notes)]


def _on_growth(fitted: FittedStock, factors: pd.DataFrame) -> list[str]:
    setting, notes = fitted.setting, []
    if fitted.history.offset and setting.offset is None:
        is_forced = setting.possible_offsets() == [1]
        reason = (
            "they would otherwise recruit too late"
            if is_forced
            else "the weights fit clearly better so. If that is wrong, give offset = 0"
        )
        first = int(setting.stock.ages[0])
        notes.append(
            f"Fish of age {first} are taken to come from the season that ended "
            f"{counted(first + 1, 'year')} before (offset = 1), since {reason}."
        )
    odd = factors[~factors["factor"].between(*USUAL_FACTORS) & (factors["share"] > IMPORTANT_SHARE)]
    if not odd.empty:
        listed = ", ".join(
            f"{row.factor:.2f} for the {row.output.replace('_', ' ')} at age {row.age}"
            for row in odd.itertuples()
        )
        notes.append(
            caution(
                f"The energy budget misses the weight of important ages, and factors make up for "
                f"it: {listed}. Check the spawning season and offset, or try another species."
            )
        )
    if np.isclose(fitted.crowding.growth.logs, LOG_BOUNDS, atol=0.02).any():
        notes.append(
            caution(
                "The template species had to be scaled as far as it can be, so its energy budget "
                "may be far from this fish's. Check the temperature, or give a nearer species."
            )
        )
    if fitted.crowding.is_at_limit:
        notes.append(
            caution(
                "The weights ask for less food than the model's fish can live on, or than was "
                "tried, so crowding may be stronger than it is here."
            )
        )
    return notes


def _on_recruitment(fitted: FittedStock) -> list[str]:
    curves, years = fitted.curves, len(fitted.setting.stock.years)
    form = str(curves.best["form"])
    notes = [
        f"Recruitment is best fitted by the {CURVE_NAMES[form]} curve, as it is in "
        f"{(curves.draws['form'] == form).mean():.0%} of the bootstrap's draws."
    ]
    if curves.bend == "lowest":
        notes.append(
            caution(
                "Recruits did not fall with the eggs, so the curve is made to bend near the fewest "
                "eggs that were seen. The F at which the stock collapses rests on that."
            )
        )
    elif curves.bend == "highest":
        notes.append(
            caution(
                "Recruits did not level off with the eggs, so the curve is made to bend near the "
                "most eggs that were seen. The unfished stock and MSY rest on that."
            )
        )
    if years < FEW_YEARS:
        notes.append(
            caution(f"{years} years say little of recruitment, and the intervals are too narrow.")
        )
    return notes


def _on_skill(fitted: FittedStock, tables: Tables) -> list[str]:
    tried, made = len(cut_offs_of(fitted.setting)), tables["forecasts"]["cut_off"].nunique()
    if not tried:
        return [f"Its forecasts were not tested, which needs over {LEAST_FITTED_YEARS} years."]
    notes = [
        f"Forecasts were tested from {counted(made, 'cut-off')}, with the known F and M. A MASE "
        "below 1 beats forecasting no change. The standard forecast has the same numbers, with the "
        "last three years' mean weights and maturity."
    ]
    if made < tried:
        notes.append(caution(f"The stock could not be fitted at {tried - made} of the cut-offs."))
    return notes + _on_lost_forecasts(tables["skill"])


def _on_lost_forecasts(skill: pd.DataFrame) -> list[str]:
    notes = []
    for row in skill.itertuples():
        name, highest_mase = FORECASTS[row.output]
        rivals = ["the standard forecast"] if row.mase > row.mase_standard + WORSE_MASE else []
        rivals += ["forecasting no change"] if row.mase > highest_mase else []
        if rivals:
            notes.append(
                caution(
                    f"The model's forecast of {name} {counted(row.horizon, 'year')} ahead is worse "
                    f"than {' and '.join(rivals)}."
                )
            )
    return notes
