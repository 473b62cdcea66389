"""What a stock's recruitment curve rests on, and where that may mislead."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from spelagent.base.notes import MANAGER, Note, caution, remark
from spelagent.readers.assessments.quantities import spans
from spelagent.studies.projection.recruitment import usable_recruits
from spelagent.studies.stock_fit.curves import recruits_on
from spelagent.studies.stock_fit.fit_data import FitData
from spelagent.studies.stock_fit.fitted_stock import FittedStock
from spelagent.studies.stock_fit.history import rounded

CURVE_NAMES = {"hockey-stick": "hockey stick", "beverton-holt": "Beverton–Holt", "ricker": "Ricker"}
FEW_YEARS = 15
# A year class is odd if it is this many times, and this many SDs, from its curve.
ODD_FACTOR, ODD_DEVIATIONS = 10, 4.5
SD_PER_MAD = 1.4826  # of a normal distribution


def on_curves(fitted: FittedStock, draws: pd.DataFrame) -> Iterator[Note]:
    curves = fitted.curves
    form = str(curves.best["form"])
    share = (draws["form"] == form).mean()
    text = (
        f"Recruitment is best fitted by the {CURVE_NAMES[form]} curve, as it is in {share:.0%} of "
        "the draws."
    )
    if len(curves.fitted) == 1:
        text = f"Only the {CURVE_NAMES[form]} curve was fitted to the recruits, as curves asks."
    yield remark("recruitment-curve", text, form=form, share=share)
    if curves.bend == "lowest":
        yield caution(
            "recruits-never-fell",
            "Recruits did not fall with the eggs, so their curve is made to bend near the fewest "
            "eggs seen. The F of collapse rests on that.",
        )
    elif curves.bend == "highest":
        yield caution(
            "recruits-never-levelled-off",
            "Recruits did not level off with the eggs, so their curve is made to bend near the "
            "most eggs seen. The unfished stock and MSY rest on that.",
        )


def on_years(data: FitData) -> Iterator[Note]:
    years, recruits, chosen = data.read.years, data.read.numbers[:, 0], data.recruitment_years
    if len(empty := years[np.isnan(usable_recruits(years, recruits, None)) & (recruits >= 0)]):
        yield caution(
            "year-without-recruits",
            f"The assessment has next to no recruits in {spans(empty)}. That is left out of the "
            "recruitment curve and of the managers' forecasts, so projections never repeat it.",
            first_year=empty[0],
        )
    first, last = chosen or (years[0], years[-1])
    if chosen:
        text = f"Only the recruits of {first}–{last} are fitted, as recruitment_years asks."
        yield remark("recruitment-years-chosen", text, MANAGER, first_year=first, last_year=last)
    if (count := int(last - first + 1)) < FEW_YEARS:
        text = (
            f"{count} {'chosen' if chosen else 'assessed'} years say little of recruitment, so "
            "projections are very uncertain."
        )
        yield caution("few-years", text, years=count)


def on_odd_year_classes(fitted: FittedStock, pairs: pd.DataFrame) -> Iterator[Note]:
    """One such year widens every band, and a late one is taken for the start of a new regime."""
    years, recruits, eggs = (pairs[name].to_numpy() for name in ("year", "recruits", "eggs"))
    warmth = pairs["temperature"].to_numpy() - fitted.data.response.usual_mean
    expected = recruits_on(fitted.curves.fitted, eggs)[0] * np.exp(
        fitted.recruits_per_degree * warmth
    )
    departures = np.log(usable_recruits(years, recruits, fitted.data.recruitment_years) / expected)
    departures -= np.nanmedian(departures)
    sizes = np.abs(departures)
    size, place = np.nanmax(sizes), np.nanargmax(sizes)
    if size > max(np.log(ODD_FACTOR), ODD_DEVIATIONS * SD_PER_MAD * np.nanmedian(sizes)):
        yield caution(
            "odd-year-class",
            f"The recruits of {years[place]} are {np.exp(size):,.0f} times "
            f"{'more' if departures[place] > 0 else 'fewer'} than expected, which sways every "
            "risk. If that is wrong, correct it, or leave it out with recruitment_years "
            "(--recruitment-years).",
            year=years[place],
            factor=rounded(np.exp(departures[[place]]))[0],
        )
