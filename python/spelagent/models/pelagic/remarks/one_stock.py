"""All that a summary says of one stock, alone or in a community."""

import functools
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from spelagent.base.calendar import DAYS_PER_YEAR, Calendar
from spelagent.base.errors import InputError, without_warnings
from spelagent.base.notes import Note, caution
from spelagent.base.words import format_number
from spelagent.forcing import Forcing, Quantity, ResolvedForcing, resolve
from spelagent.models.pelagic.checks.late_juveniles import doubts_on_late_juveniles, late_juveniles
from spelagent.models.pelagic.checks.step_check import doubts_on_extinction
from spelagent.models.pelagic.config import StockConfig
from spelagent.models.pelagic.management import management_remarks
from spelagent.models.pelagic.remarks import scaling
from spelagent.models.pelagic.remarks.diagnosis import diagnosis, needs_diagnosis
from spelagent.simulation.definition import Forcings, ModelDefinition
from spelagent.simulation.headlines import SUMMARY_YEARS, last_years
from spelagent.simulation.output import RunOutput, spin_ups_of

if TYPE_CHECKING:
    import pandas as pd

NOTABLE_REMOVALS = 0.1  # of the catch
NOTABLE_FALL = 0.05  # of biomass, from one decade to the next
FULLY_FED = 0.99  # the f above which food limits nothing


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
            notes += scaling.doubts_on_empty_year_classes(annual, read_forcing(), calendar)
        notes += scaling.doubts_on_restart(stock, at_age)
        notes += scaling.doubts_on_starvation(at_age)
        notes += scaling.doubts_on_crowding(stock, annual, at_age)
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
    return [
        caution(
            "death-threshold-takes-catch",
            f"The death threshold removes {format_number(removed)} t of adults a year uncaught. "
            "Lower parameters.death_threshold to see how much that takes from the catch.",
            removed=removed,
            catch=catch,
        )
    ]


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
    return [
        caution(
            "fast-scheme-drifts",
            "The stock is still falling, and its fish get no more food as it does. The fast "
            "scheme's small errors then add up, to as much as a tenth of the biomass in 50 years. "
            'Check with options.scheme = "accurate" and several seeds.',
        )
    ]
