"""From an assessment in seasons to one in years.

A season's F and M are the mortality within it, so a year's are their sums. The numbers are those at
the start of the year, and the recruits those of the season in which they enter.
"""

from dataclasses import dataclass, replace

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch
from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn
from spelagent.base.notes import MANAGER
from spelagent.readers.assessments.quantities import LABELS, TOTALS, Slot, spans

_RATE_OF = {"f_before_spawning": "f", "m_before_spawning": "m"}
_COUNT_OF = {"catch_weight": "catch_numbers", "landings_weight": "landings_numbers"}


def in_years(slots: dict[str, Slot], origin: str) -> dict[str, Slot]:
    """Return the slots without seasons. Their numbers and F must have years and ages."""
    labels = [slot.seasons for slot in slots.values() if slot.seasons is not None]
    if not labels:
        return slots
    if "stock_weight" not in slots and slots["catch_weight"].seasons is not None:
        slots = slots | {"stock_weight": slots["catch_weight"]}
        text = f"{origin} does not give stock weights: catch weights at spawning are used."
        warn("assessment-lacks-table", text, MANAGER, quantities="stock_weight")
    seasons = np.unique(np.concatenate(labels))
    stock = _SeasonalStock({name: _in_all(seasons, name, slot) for name, slot in slots.items()})
    return {name: stock.yearly(name) for name in slots}


def _in_all(seasons: Integers, name: str, slot: Slot) -> Slot:
    """Return a slot with gaps in the seasons that it lacks."""
    if slot.seasons is None:
        return slot
    if len(absent := np.setdiff1d(seasons, slot.seasons)) and name in ("f", "m"):
        raise InputError(
            f"{slot.origin} has no {LABELS[name]} for season {spans(absent)}, which other tables "
            "have. Give it for every season, with 0 where there is none."
        )
    if name == "numbers" and seasons[0] in absent:
        raise InputError(f"{slot.origin} lacks season {seasons[0]}, the start of the year. Add it.")
    values = np.full((len(seasons), *slot.values.shape[1:]), np.nan)
    values[np.searchsorted(seasons, slot.seasons)] = slot.values
    return replace(slot, values=values, seasons=seasons)


@dataclass(frozen=True)
class _SeasonalStock:
    """Its tables are seasons × years × ages, and seasons are counted from 0."""

    slots: dict[str, Slot]

    def yearly(self, name: str) -> Slot:
        slot, numbers = self.slots[name], self.slots["numbers"]
        if slot.seasons is None:
            return slot
        if name in TOTALS:
            return replace(slot, values=self._total(name, slot.values), seasons=None)
        ages = numbers.ages if slot.ages is None else slot.ages
        assert ages is not None
        values = self._combined(name, ages)
        return replace(slot, years=numbers.years, ages=ages, values=values, seasons=None)

    def _combined(self, name: str, ages: Integers) -> Floats:
        table, entry = self._table(name, ages), self._season_of_entry(ages)
        spawning, columns = self._spawning_season(), np.arange(len(ages))
        if name == "numbers":
            return table[entry, :, columns].T
        if name == "stock_weight":
            return table[np.maximum(entry, spawning), :, columns].T
        if name == "maturity":
            return np.where(entry > spawning, 0, table[spawning])
        if name in _RATE_OF:
            rates = self._in_the_stock(_RATE_OF[name], ages)
            if np.isnan(rates).all():  # that rate is given for whole years, or not at all
                rates = np.ones_like(table)
            before = rates[:spawning].sum(axis=0) + np.nan_to_num(table[spawning]) * rates[spawning]
            whole = rates.sum(axis=0)
            return np.divide(before, whole, out=np.zeros_like(whole), where=whole > 0)
        if name in _COUNT_OF:
            return self._mean_of_the_caught(table, self._in_the_stock(_COUNT_OF[name], ages), ages)
        if name in ("f", "m"):
            is_absent = np.isnan(table[:, :, entry == 0]).all(axis=2, keepdims=True)
            return np.where(is_absent.any(axis=0), np.nan, self._in_the_stock(name, ages).sum(0))
        return _sum(self._in_the_stock(name, ages))

    def _total(self, name: str, values: Floats) -> Floats:
        if name == "ssb":
            return values[self._spawning_season()]
        highest = np.fmax.reduce(values)
        is_repeated = np.array_equal(highest, np.fmin.reduce(values), equal_nan=True)
        return highest if is_repeated or name == "recruits" else _sum(values)

    def _mean_of_the_caught(self, weights: Floats, reported: Floats, ages: Integers) -> Floats:
        """Weight by the reported catch, or else by Baranov's, or else the seasons alike."""
        numbers, f, m = (self._in_the_stock(name, ages) for name in ("numbers", "f", "m"))
        modelled = baranov_catch(np.nan_to_num(numbers, nan=1), f, np.nan_to_num(m))
        mean = np.full(weights.shape[1:], np.nan)
        for fish in (np.ones_like(weights), modelled, reported):  # each overrules those before it
            weighed = np.nansum(fish * ~np.isnan(weights), axis=0)
            np.divide(np.nansum(fish * weights, axis=0), weighed, out=mean, where=weighed > 0)
        return mean

    def _table(self, name: str, ages: Integers) -> Floats:
        """Return NaN throughout for a quantity that is not given by season."""
        years, slot = self.slots["numbers"].years, self.slots.get(name)
        assert years is not None
        if slot is not None and slot.seasons is not None:
            return slot.on_grid(years, ages)
        count = max(len(each.seasons) for each in self.slots.values() if each.seasons is not None)
        return np.full((count, len(years), len(ages)), np.nan)

    def _in_the_stock(self, name: str, ages: Integers) -> Floats:
        """Return a table with 0 before the recruits enter, where files hold a placeholder."""
        table = self._table(name, ages)
        if np.isnan(table).all():
            return table
        is_early = np.arange(len(table))[:, None, None] < self._season_of_entry(ages)
        return np.where(is_early, 0, table)

    def _season_of_entry(self, ages: Integers) -> Integers:
        """Return the first season in which each age has fish in any year."""
        return (self._table("numbers", ages) > 0).any(axis=1).argmax(axis=0)

    def _spawning_season(self) -> int:
        """Return the first season with mature fish, and with a share of M if any has one."""
        ages = self.slots["numbers"].ages
        assert ages is not None
        has_adults = (self._table("maturity", ages) > 0).any(axis=(1, 2))
        has_share = (self._table("m_before_spawning", ages) >= 0).any(axis=(1, 2))
        return int((2 * has_adults + has_share).argmax())


def _sum(seasons: Floats) -> Floats:
    """A season without a catch often has no row."""
    return np.where(np.isnan(seasons).all(axis=0), np.nan, np.nansum(seasons, axis=0))
