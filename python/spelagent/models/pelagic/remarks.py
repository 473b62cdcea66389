"""What a summary says of one stock, alone or in a community."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, without_warnings
from spelagent.base.notes import Note, caution, remark
from spelagent.base.words import format_number
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.models.pelagic.checks import (
    doubts_on_extinction,
    doubts_on_late_juveniles,
    late_juveniles,
)
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.diagnosis import diagnosis, egg_mortality_for, needs_diagnosis
from spelagent.models.pelagic.management import management_remarks
from spelagent.models.pelagic.recruits import RECRUITS, given_in_years
from spelagent.simulation.definition import Forcings, ModelDefinition
from spelagent.simulation.headlines import SUMMARY_YEARS, last_years
from spelagent.simulation.output import RunOutput, spin_ups_of

if TYPE_CHECKING:
    import pandas as pd

NOTABLE_REMOVALS = 0.1  # of the catch
NOTABLE_FALL = 0.05  # of biomass, from one decade to the next
FULLY_FED = 0.99  # the f above which food limits nothing
NOTABLE_FACTOR = 3.0  # between a year class's survivors and its recruits
NOTABLE_BIOMASS = 0.02  # share of the stock that is there, or missing, only until it is scaled
AMPLE_FOOD = 0.98  # f above which crowding does not matter
NOTABLE_STARVATION = 0.05  # share of a year's mean numbers
MOST_LISTED = 6


def forcing_reader(definition: ModelDefinition[Any], config: Any) -> Callable[[], Forcings]:
    """A result does not hold its forcing, so the few remarks that need it read it again.

    The reader gives nothing if that fails, as when the files of a saved result are gone.
    """
    calendar = definition.calendar(config)

    def resolve_entry(
        entry: Forcing, quantity: Quantity, read: Callable[..., ResolvedForcing] = resolve
    ) -> ResolvedForcing:
        return read(entry, quantity, calendar, config.years * DAYS_PER_YEAR)

    @functools.cache
    def read_forcing() -> Forcings:
        try:
            with without_warnings():
                return definition.forcing(config, resolve_entry)
        except (InputError, OSError):
            return {}

    return read_forcing


def stock_remarks(
    stock: StockConfig,
    result: RunOutput,
    read_forcing: Callable[[], Forcings],
    calendar: Calendar,
    name: str = "",
) -> list[Note]:
    """`name` is the stock's in a community."""

    def own(table: str) -> "pd.DataFrame":
        rows = result.tables[table]
        return rows[rows["species"] == name] if name else rows

    series, annual, at_age = own("series"), own("annual"), own("at_age")
    has_threshold = stock.options.scheme == "published" or stock.parameters.death_threshold
    notes = _doubts_on_catch(annual) if has_threshold else []
    notes += _doubts_on_decline(stock, annual)
    if stock.ages.by_year_class:
        if (annual["recruitment_unscaled"] == 0).any():
            notes += _doubts_on_empty_year_classes(annual, read_forcing(), calendar)
        notes += _doubts_on_restart(stock, at_age)
        notes += _doubts_on_starvation(at_age)
        notes += _doubts_on_crowding(stock, annual, at_age)
    if stock.temperature_response and not calendar.start_day:
        whole_years = annual["temperature"].to_numpy()[: len(series) // DAYS_PER_YEAR]
        notes += stock.temperature_response.doubts_on(whole_years)
    if (lengths := late_juveniles(stock, at_age)) and read_forcing():
        notes += doubts_on_late_juveniles(stock, read_forcing(), lengths)

    spin_up = spin_ups_of(result).get(name)
    biomass = [*(spin_up["means"] if spin_up else []), *annual["biomass"]]
    if len(series) and series["n_agents"].iloc[-1] == 0:
        biomass.append(0.0)
        notes += doubts_on_extinction(stock, series["temperature"].to_numpy(), calendar)
    if biomass and needs_diagnosis(stock, biomass) and read_forcing():
        with without_warnings():
            notes += diagnosis(stock, annual, biomass, read_forcing(), calendar)
    if "management" in result.tables:
        notes += management_remarks(stock.management, own("management"))
    return notes


def _doubts_on_catch(annual: "pd.DataFrame") -> list[Note]:
    """Point out when the death threshold takes many adults that the fishery could have had."""
    removed, catch = last_years(annual)[["adult_deaths_removed_biomass", "catch"]].mean()
    if not 0 < NOTABLE_REMOVALS * catch < removed:
        return []
    text = (
        f"The death threshold removes {format_number(removed)} t of adults a year uncaught. "
        "Lower parameters.death_threshold to see how much that takes from the catch."
    )
    return [caution("death-threshold-takes-catch", text, removed=removed, catch=catch)]


def _doubts_on_decline(stock: StockConfig, annual: "pd.DataFrame") -> list[Note]:
    """The fast scheme's small yearly error adds up where neither food nor a curve sets numbers."""
    is_free = stock.recruitment.form == "emergent" and stock.forcing.recruits is None
    if stock.options.scheme != "fast" or not is_free or len(annual) < 2 * SUMMARY_YEARS:
        return []
    recent = last_years(annual)
    earlier = last_years(annual[annual["year"] < recent["year"].min()])
    is_falling = 0 < recent["biomass"].mean() < (1 - NOTABLE_FALL) * earlier["biomass"].mean()
    if not is_falling or (stock.options.fixed_f is None and recent["f"].mean() < FULLY_FED):
        return []
    text = (
        "The stock is still falling, and its fish get no more food as it does. The fast "
        "scheme's small errors then add up, to as much as a tenth of the biomass in 50 years. "
        'Check with options.scheme = "accurate" and several seeds.'
    )
    return [caution("fast-scheme-drifts", text)]


def _doubts_on_empty_year_classes(
    annual: "pd.DataFrame", forcing: Forcings, calendar: Calendar
) -> list[Note]:
    wanted = annual["recruitment_expected"].to_numpy()
    if RECRUITS.name in forcing:
        given = given_in_years(forcing[RECRUITS.name], annual["year"].to_numpy(), calendar)
        wanted = np.where(np.isnan(given), wanted, given)
    years = annual.loc[(annual["recruitment_unscaled"] == 0) & (wanted >= 1), "year"].tolist()
    if not years:
        return []
    text = (
        f"No fish recruited in {_listed(years)}, whatever number was asked for: the year class "
        "had no survivors to scale. Either no eggs were laid, or the young starved. Start "
        "from initial.numbers_at_age, and check the food and the spawning season."
    )
    return [caution("no-recruits-to-scale", text, first_year=years[0], years=len(years))]


def _doubts_on_restart(stock: StockConfig, at_age: "pd.DataFrame") -> list[Note]:
    if stock.restart is None:
        return []
    rows = at_age[at_age["year"] == stock.restart.year]
    if rows.empty:
        text = f"[restart] has not acted, since the run does not reach {stock.restart.year}."
        return [remark("restart-not-reached", text)]
    is_empty = (rows["numbers_start"] == 0) & (np.array(stock.restart.numbers_at_age) >= 1)
    ages = rows.loc[is_empty & (rows["age"] > stock.ages.first), "age"].tolist()
    if not ages:
        return []
    text = (
        f"[restart] found no fish of age {_listed(ages)} to scale in {stock.restart.year}, so "
        "those numbers stayed 0. Start from initial.numbers_at_age, with fish at every age."
    )
    return [caution("restart-without-fish", text, year=stock.restart.year)]


def _doubts_on_starvation(at_age: "pd.DataFrame") -> list[Note]:
    """An assessment's M already counts every natural death."""
    yearly = at_age.groupby("year")[["deaths_starved", "numbers"]].sum()
    years = yearly.index[yearly["deaths_starved"] > NOTABLE_STARVATION * yearly["numbers"]]
    if years.empty:
        return []
    text = (
        f"Recruited fish starved in {_listed(years.tolist())}, on top of their M, so numbers "
        "fall below what M and F alone would leave. Raise forcing.food. If it is the first "
        "year, lower initial.f to about the run's own feeding level."
    )
    return [caution("recruits-starved", text, first_year=years[0], years=len(years))]


def _doubts_on_crowding(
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
    text = (
        f"Until it is scaled, a year class is typically "
        f"{format_number(max(excess, 1 / excess))} times too {size}. Its fish eat too {amount} "
        f"meanwhile, which distorts the feeding level and the growth of all ages. {way_out}"
    )
    return [caution("year-class-far-from-scaled", text, ratio=excess)]


def _listed(numbers: list[int]) -> str:
    more = f" and {len(numbers) - MOST_LISTED} more" if numbers[MOST_LISTED:] else ""
    return ", ".join(f"{number:.0f}" for number in numbers[:MOST_LISTED]) + more
