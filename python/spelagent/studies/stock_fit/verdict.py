"""What a stock fit took from the assessment, what it explains, and what it cannot answer."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from spelagent.base.arrays import Floats
from spelagent.base.notes import ANALYST, MANAGER, Note, answer, caution, method, remark
from spelagent.base.words import counted, percent
from spelagent.readers.assessments.quantities import spans
from spelagent.simulation.headlines import Headline
from spelagent.studies.stock_fit.fit_data import KINDS
from spelagent.studies.stock_fit.fitted_stock import FittedStock
from spelagent.studies.stock_fit.growth import LOG_BOUNDS
from spelagent.studies.stock_fit.recruitment_notes import on_curves, on_odd_year_classes, on_years
from spelagent.studies.stock_fit.skill import LEAST_FITTED_YEARS, cut_offs_of
from spelagent.studies.stock_fit.tables import log_rmse
from spelagent.studies.stock_fit.warming import on_warming

Tables = Mapping[str, pd.DataFrame]

USUAL_FACTORS, IMPORTANT_SHARE = (0.67, 1.5), 0.1
WORSE_RMSE, POOR_RMSE, WORSE_MASE, CATCH_MARGIN = 0.03, 0.3, 0.1, 0.1
# Each forecast's name, and the MASE above which it has lost to "no change". Weights change so
# little from year to year that most forecasts of them score about 1.
FORECASTS = {"ssb": ("SSB", 1.0), "stock_weight": ("weights", 1.0 + WORSE_MASE)}
NOTABLE_TREND = 1.5  # a factor between the misfit of the first year and that of the last
POOR_COVERAGE = 0.6  # of bands that should hold 90 %; one stock's years say little
TAKEN = (
    "The fit takes the recruits, M and F from the assessment, with the first year's numbers and "
    "each age's mean weight and maturity. Projections start from the survivors of its last year's "
    "numbers, and keep its last three years' mean maturity."
)
NOT_FITTED = (
    "The fit cannot say how M or the spawning season would change with the sea. "
    "Lengths are the template species' at each weight."
)
FORECAST_TEST = (
    "Forecasts are tested with the known F and M. A MASE below 1 beats forecasting no change. The "
    "standard forecast has the same numbers, with the last three years' mean weights and maturity."
)


def notes_on(fitted: FittedStock, tables: Tables, is_tested: bool) -> list[Note]:
    return [
        _match(tables["fit"]),
        _explained(fitted, tables["fit"]),
        on_warming(fitted.data, tables),
        *_on_the_match(tables["fit"]),
        *_on_trend(tables["fit"]),
        *_on_growth(fitted, tables["weight_factors"]),
        *on_curves(fitted, tables["recruitment_draws"]),
        *on_years(fitted.data),
        *on_odd_year_classes(fitted, tables["recruits"]),
        *_on_skill(fitted, tables, is_tested),
        method("taken-from-assessment", TAKEN, MANAGER),
        method("not-fitted", NOT_FITTED, MANAGER),
    ]


def headlines_of(tables: Tables, reported_catch: Floats) -> list[Headline]:
    fit = tables["fit"]
    headlines = [
        Headline("Log RMSE of SSB", log_rmse(fit, "ssb")),
        Headline(
            "Log RMSE of SSB, with constant weights", log_rmse(fit, "ssb", "constant_weights")
        ),
        _catch_headline(fit, reported_catch),
    ]
    for row in tables["skill"].query("output == 'ssb'").itertuples():
        ahead = f"{counted(row.horizon, 'year')} ahead"
        headlines += [
            Headline(f"MASE of SSB, {ahead}", row.mase),
            Headline(f"MASE of SSB, {ahead}, standard forecast", row.mase_standard),
        ]
    if (coverage := tables["skill"]["coverage"].max()) >= 0:
        headlines.append(Headline("Years inside blind 90 % bands of SSB", 100 * coverage, "%"))
    return headlines


def _catch_headline(fit: pd.DataFrame, reported: Floats) -> Headline:
    if not (is_known := reported > 0).any():
        return Headline("Total catch, model ÷ assessment", catch_ratio(fit))
    modelled = fit.loc[fit["output"] == "catch", "best"].to_numpy()[is_known]
    return Headline("Total catch, model ÷ reported", modelled.sum() / reported[is_known].sum())


def catch_ratio(fit: pd.DataFrame) -> float:
    catch = fit[(fit["output"] == "catch") & fit["observed"].notna()]
    return catch["best"].sum() / catch["observed"].sum() if catch["observed"].any() else math.nan


def _match(fit: pd.DataFrame) -> Note:
    ours, constant = log_rmse(fit, "ssb"), log_rmse(fit, "ssb", "constant_weights")
    text = (
        f"The model misses the assessed SSB by about {math.expm1(ours):.0%} in a typical year, "
        f"and constant weights by {math.expm1(constant):.0%}. Both take the assessment's recruits, "
        "M and F, so a match does not confirm it."
    )
    return answer("match-to-ssb", text, log_rmse=ours, with_constant_weights=constant)


def _explained(fitted: FittedStock, fit: pd.DataFrame) -> Note:
    ours, constant = log_rmse(fit, KINDS), log_rmse(fit, KINDS, "constant_weights")
    values = {"log_rmse": ours, "with_constant_weights": constant}
    if not fitted.crowding.has_signal:
        text = (
            "The weights hold no clear signal of crowding, so food is made ample, and the fit "
            "cannot tell what either does."
        )
        return answer("no-signal-of-crowding", text, **values)
    causes = ["crowding", *["food"] * bool(np.ptp(fitted.data.food))]
    cause = " and ".join(causes + ["temperature"] * fitted.data.has_temperature_series)
    text = (
        f"Through {cause}, the model explains {max(1 - (ours / constant) ** 2, 0):.0%} of the "
        f"variance of weight at age between years (a log RMSE of {ours:.3f}, against "
        f"{constant:.3f} with constant weights)."
    )
    return answer("crowding-explains-weights", text, **values)


def _on_the_match(fit: pd.DataFrame) -> Iterator[Note]:
    ours, constant = log_rmse(fit, "ssb"), log_rmse(fit, "ssb", "constant_weights")
    if ours > constant + WORSE_RMSE:
        yield caution(
            "ssb-worse-than-constant-weights",
            f"The fit follows the SSB worse than constant weights (log RMSE {ours:.2f} against "
            f"{constant:.2f}). Check the spawning season, the temperature and any food series.",
            log_rmse=ours,
            with_constant_weights=constant,
        )
    elif ours > POOR_RMSE:
        yield caution(
            "ssb-poorly-fitted",
            f"The fit follows the SSB poorly (log RMSE {ours:.2f}), as do constant weights. The "
            "assessment's weights or maturity change, or its numbers do not follow from its "
            "recruits, M and F. A later first_year (--first-year) may fit better.",
            log_rmse=ours,
        )
    if abs((ratio := catch_ratio(fit)) - 1) > CATCH_MARGIN:
        text = f"The fit's total catch is {ratio:.2f} times Baranov's from the assessment."
        yield caution("catch-poorly-fitted", text, ratio=ratio)


def _on_trend(fit: pd.DataFrame) -> Iterator[Note]:
    """A small typical error can hide a misfit that grows from the first year to the last."""
    ssb = fit[(fit["output"] == "ssb") & (fit["observed"] > 0) & (fit["best"] > 0)]
    years, misfit = ssb["year"].to_numpy(float), np.log(ssb["observed"] / ssb["best"])
    change = np.polyfit(years, misfit, 1)[0] * np.ptp(years)
    if abs(change) > math.log(NOTABLE_TREND):
        yield caution(
            "misfit-has-a-trend",
            f"The fit misses a trend: over its years, the assessed SSB "
            f"{'rose' if change > 0 else 'fell'} by {percent(abs(math.expm1(change)))} against the "
            "model's. Projections do not know its cause.",
            change=round(math.expm1(change), 6),
        )


def _on_growth(fitted: FittedStock, factors: pd.DataFrame) -> Iterator[Note]:
    data = fitted.data
    if fitted.history.offset and data.offset is None:
        is_forced = data.possible_offsets() == [1]
        reason = (
            "they would otherwise recruit too late"
            if is_forced
            else "the weights fit clearly better so. If that is wrong, set offset (--offset) to 0"
        )
        first = int(data.stock.ages[0])
        yield remark(
            "offset-chosen",
            f"Fish of age {first} are taken to come from the season that ended "
            f"{counted(first + 1, 'year')} before (offset = 1), since {reason}.",
        )
    odd = factors[~factors["factor"].between(*USUAL_FACTORS) & (factors["share"] > IMPORTANT_SHARE)]
    if not odd.empty:
        worst = odd.loc[np.log(odd["factor"]).abs().idxmax()]
        yield caution(
            "weights-need-factors",
            f"The fit's energy budget misses the weights at age {spans(np.unique(odd['age']))}, "
            f"and factors as far from 1 as {worst['factor']:.2f} make up for it. Check the "
            "spawning season and offset (--offset), or try another species (--species).",
            ANALYST,
            factor=worst["factor"],
            age=worst["age"],
        )
    if np.isclose(fitted.crowding.growth.logs, LOG_BOUNDS, atol=0.02).any():
        yield caution(
            "template-at-limit",
            "The fit scaled the template species as far as it can, so its energy budget may be far "
            "from this fish's. Check the temperature, or give a nearer species (--species).",
            ANALYST,
        )
    if fitted.crowding.is_at_limit:
        yield caution(
            "crowding-at-limit",
            "The weights ask for less food than the model's fish can live on, or than was tried, "
            "so crowding may be stronger than in the fit.",
        )


def _on_skill(fitted: FittedStock, tables: Tables, is_tested: bool) -> Iterator[Note]:
    tried, made = len(cut_offs_of(fitted.data)), tables["forecasts"]["cut_off"].nunique()
    if not (is_tested and tried):
        why = f", which needs over {LEAST_FITTED_YEARS} years" if is_tested else ""
        yield remark("forecasts-not-tested", f"Its forecasts were not tested{why}.")
        return
    text = f"Forecasts were tested from {counted(made, 'cut-off')}. A lower MASE is better."
    yield remark("forecasts-tested", text, cut_offs=made)
    yield method("forecast-test", FORECAST_TEST)
    if made < tried:
        text = (
            f"The stock could not be fitted at {tried - made} of the {tried} cut-offs of its test."
        )
        yield caution("cut-offs-not-fitted", text, ANALYST, cut_offs=tried - made)
    coverage, below = tables["skill"][["coverage", "below_band"]].max()
    if coverage < POOR_COVERAGE:
        yield caution(
            "bands-too-narrow",
            f"In blind tests of this stock, the SSB lay inside the 90 % band in only "
            f"{percent(coverage)} of the years, and below it in {percent(below)}.",
            coverage=coverage,
            below=below,
        )
    yield from _on_lost_forecasts(tables["skill"])


def _on_lost_forecasts(skill: pd.DataFrame) -> Iterator[Note]:
    losses = []
    for output, rows in skill.groupby("output", sort=False):
        name, highest_mase = FORECASTS[str(output)]
        to_standard = rows["mase"] > rows["mase_standard"] + WORSE_MASE
        lost = {"the standard forecast": to_standard, "no change": rows["mase"] > highest_mase}
        if rivals := [rival for rival, is_lost in lost.items() if is_lost.any()]:
            years = " and ".join(map(str, rows["horizon"][to_standard | lost["no change"]]))
            losses.append(f"{name} ({years} y ahead) worse than {' or '.join(rivals)}")
    if losses:
        text = f"The fit forecasts {', and '.join(losses)}."
        yield caution("forecast-lost", text, mase=skill["mase"].max())
