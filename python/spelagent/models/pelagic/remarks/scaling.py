"""Where a stock by year class misses the numbers that it was given, or pays a price for them."""

from typing import TYPE_CHECKING

import numpy as np

from spelagent.base.calendar import Calendar
from spelagent.base.notes import Note, caution, remark
from spelagent.base.words import format_number
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.recruits import RECRUITS, given_in_years
from spelagent.simulation.definition import Forcings

if TYPE_CHECKING:
    import pandas as pd

NOTABLE_FACTOR = 3.0  # between a year class's survivors and its recruits
NOTABLE_BIOMASS = 0.02  # share of the stock that is there, or missing, only until it is scaled
AMPLE_FOOD = 0.98  # f above which crowding does not matter
NOTABLE_STARVATION = 0.05  # share of a year's mean numbers
MOST_LISTED = 6


def doubts_on_empty_year_classes(
    annual: "pd.DataFrame", forcing: Forcings, calendar: Calendar
) -> list[Note]:
    wanted = annual["recruitment_expected"].to_numpy()
    if RECRUITS.name in forcing:
        given = given_in_years(forcing[RECRUITS.name], annual["year"].to_numpy(), calendar)
        wanted = np.where(np.isnan(given), wanted, given)
    years = annual.loc[(annual["recruitment_unscaled"] == 0) & (wanted >= 1), "year"].tolist()
    if not years:
        return []
    return [
        caution(
            "no-recruits-to-scale",
            f"No fish recruited in {_listed(years)}, whatever number was asked for: the year class "
            "had no survivors to scale. Either no eggs were laid, or the young starved. Start "
            "from initial.numbers_at_age, and check the food and the spawning season.",
            first_year=years[0],
            years=len(years),
        )
    ]


def doubts_on_restart(stock: StockConfig, at_age: "pd.DataFrame") -> list[Note]:
    if stock.restart is None:
        return []
    rows = at_age[at_age["year"] == stock.restart.year]
    if rows.empty:
        return [
            remark(
                "restart-not-reached",
                f"[restart] has not acted, since the run does not reach {stock.restart.year}.",
            )
        ]
    is_empty = (rows["numbers_start"] == 0) & (np.array(stock.restart.numbers_at_age) >= 1)
    ages = rows.loc[is_empty & (rows["age"] > stock.ages.first), "age"].tolist()
    if not ages:
        return []
    return [
        caution(
            "restart-without-fish",
            f"[restart] found no fish of age {_listed(ages)} to scale in {stock.restart.year}, so "
            "those numbers stayed 0. Start from initial.numbers_at_age, with fish at every age.",
            year=stock.restart.year,
        )
    ]


def doubts_on_starvation(at_age: "pd.DataFrame") -> list[Note]:
    """An assessment's M already counts every natural death."""
    yearly = at_age.groupby("year")[["deaths_starved", "numbers"]].sum()
    years = yearly.index[yearly["deaths_starved"] > NOTABLE_STARVATION * yearly["numbers"]]
    if years.empty:
        return []
    return [
        caution(
            "recruits-starved",
            f"Recruited fish starved in {_listed(years.tolist())}, on top of their M, so numbers "
            "fall below what M and F alone would leave. Raise forcing.food. If it is the first "
            "year, lower initial.f to about the run's own feeding level.",
            first_year=years[0],
            years=len(years),
        )
    ]


def doubts_on_crowding(
    stock: StockConfig, annual: "pd.DataFrame", at_age: "pd.DataFrame"
) -> list[Note]:
    """Fish eat before they recruit, in the numbers that they have then."""
    scaled = annual[(annual["recruitment"] > 0) & (annual["recruitment_eggs"] > 0)]
    if scaled.empty or stock.options.fixed_f is not None or annual["f"].mean() > AMPLE_FOOD:
        return []
    excess = (scaled["recruitment_unscaled"] / scaled["recruitment"]).median()
    unrecruited = 1 - at_age["biomass"].sum() / annual["biomass"].sum()
    is_near = 1 / NOTABLE_FACTOR < excess < NOTABLE_FACTOR
    if is_near or unrecruited * abs(1 - 1 / excess) < NOTABLE_BIOMASS:
        return []
    surviving = (1 - stock.parameters.egg_mortality) / excess
    way_out = "Lower the deaths of the young: the M of the first age, or thinning."
    if surviving <= 1:
        way_out = f"Set parameters.egg_mortality to about {egg_mortality_for(surviving)}."
    if stock.recruitment.form != "emergent" and stock.recruitment.slope is None:
        slope = (scaled["recruitment_unscaled"] / scaled["recruitment_eggs"]).median()
        way_out += f" Add recruitment.slope = {slope:.2g} to keep the curve as it is."
    size, amount = ("large", "much") if excess > 1 else ("small", "little")
    return [
        caution(
            "year-class-far-from-scaled",
            f"Until it is scaled, a year class is typically "
            f"{format_number(max(excess, 1 / excess))} times too {size}. Its fish eat too {amount} "
            f"meanwhile, which distorts the feeding level and the growth of all ages. "
            f"{way_out}",
            ratio=excess,
        )
    ]


def egg_mortality_for(surviving: float) -> str:
    """Write 1 − `surviving` with two digits of the share that survives."""
    digits = 1 - int(np.floor(np.log10(surviving)))
    return f"{1 - surviving:.{digits}f}"


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - MOST_LISTED} more" if numbers[MOST_LISTED:] else ""
    return ", ".join(f"{number:.0f}" for number in numbers[:MOST_LISTED]) + more
