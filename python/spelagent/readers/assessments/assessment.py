"""A stock assessment as plain arrays in fixed units, whose gaps can be filled."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from spelagent.base.age_arithmetic import a_year_older, baranov_catch
from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError, warn_of
from spelagent.base.notes import ANALYST, MANAGER, Audience, Note, caution, texts
from spelagent.base.portable import exp, log
from spelagent.readers.assessments.quantities import BEFORE_SPAWNING, LABELS, spans

AT_AGE = (
    "numbers",
    "f",
    "m",
    "stock_weight",
    "catch_weight",
    "maturity",
    "catch_numbers",
    "f_before_spawning",
    "m_before_spawning",
)

_OTHER_WEIGHT = {"stock_weight": "catch_weight", "catch_weight": "stock_weight"}
_MANY_GAPS = 0.2  # share of a table's cells, beyond which the filling may shape a result


@dataclass(frozen=True, eq=False)
class Assessment:
    """An age-structured assessment of one stock, as `read_assessment` returns it.

    Every table is a read-only array of years × ages, with NaN for a gap. A quantity that the
    source lacks is NaN throughout, and a weight of zero is a gap. Fit to the values as they were
    read, and drive a run with those of `filled`. To keep later years out of a fit, cut first:
    `assessment.until(2010).filled()`.

    Attributes
    ----------
    years, ages : arrays of int
        Both are consecutive. The first and the last year have stock numbers and F. The ages are
        the assessment's own, which may be winter rings; the first is that of its recruits.
    numbers : array
        Stock numbers on 1 January [fish].
    f, m : arrays
        Fishing and natural mortality [1/y].
    stock_weight, catch_weight : arrays
        The mean wet weight of a fish in the stock and in the catch [g].
    maturity : array
        The share of fish that are mature [-].
    catch_numbers : array
        The reported catch [fish]. In a statistical assessment it differs from Baranov's.
    f_before_spawning, m_before_spawning : arrays
        The shares of the year's F and M that act before spawning [-].
    catch : array
        The reported catch [t], with one value a year.
    fbar : (int, int) or None
        The first and last age of the mean F, if the source tells.
    plus_group : int or None
        The last age, if the source marks it as a plus group. Many tables have one unmarked.
    name : str or None
        The stock's name, if the source has one. It is the user's text.
    origin : str
        The file or folder, to begin a message.
    files : tuple of Path
        Every file that was read, in a fixed order.
    notes : tuple of str
        What was assumed, left out or filled in. Each was also given as an `InputWarning`.
    """

    years: Integers
    ages: Integers
    numbers: Floats
    f: Floats
    m: Floats
    stock_weight: Floats
    catch_weight: Floats
    maturity: Floats
    catch_numbers: Floats
    f_before_spawning: Floats
    m_before_spawning: Floats
    catch: Floats
    fbar: tuple[int, int] | None = None
    plus_group: int | None = None
    name: str | None = None
    origin: str = "the assessment"
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    _notes: tuple[Note, ...] = ()  # their records
    _ssb_errors: dict[int, float] = field(default_factory=dict)  # by year, since years may be cut

    def __post_init__(self) -> None:
        for name in ("years", "ages", "catch", *AT_AGE):
            array = np.array(getattr(self, name))
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    @property
    def start_error(self) -> float | None:
        """The standard error of the logarithm of the last year's SSB, if the source tells."""
        error = self._ssb_errors.get(int(self.years[-1]), 0.0)
        return float(error) if 0 < error < np.inf else None  # 0 or NaN without a Hessian

    def ssb(self) -> Floats:
        """Return each year's spawning stock biomass [t], or NaN where a gap bears on it.

        It is Σ numbers × stock weight × maturity × survival until spawning.
        """
        before = self.f * self.f_before_spawning + self.m * self.m_before_spawning
        spawners = np.where(self.maturity == 0, 0, self.numbers * self.maturity * exp(-before))
        return tonnes(spawners, self.stock_weight)

    def baranov_numbers(self) -> Floats:
        """Return the catch [fish] that the numbers, F and M imply, by year and age."""
        return baranov_catch(self.numbers, self.f, self.m)

    def baranov_catch(self) -> Floats:
        """Return each year's weight of `baranov_numbers` [t], or NaN where a gap bears on it."""
        return tonnes(self.baranov_numbers(), self.catch_weight)

    def reported_catch(self) -> Floats:
        """Return each year's `catch` [t], or else the weight of its `catch_numbers`, or NaN."""
        weight = np.where(np.isnan(self.catch_weight), self.stock_weight, self.catch_weight)
        summed = np.nansum(self.catch_numbers * weight, axis=1) / 1e6
        return np.where(self.catch >= 0, self.catch, np.where(summed > 0, summed, np.nan))

    def mean_f(self, ages: tuple[int, int] | None = None) -> Floats:
        """Return each year's Fbar [1/y] from a first to a last age, by default those of `fbar`."""
        ages = ages or self.fbar
        known = f"{self.ages[0]} to {self.ages[-1]}"
        if ages is None:
            raise InputError(f"{self.origin} does not give the ages of Fbar. Choose from {known}.")
        first, last = ages
        if not self.ages[0] <= first <= last <= self.ages[-1]:
            raise InputError(
                f"Fbar cannot run from age {first} to {last}: {self.origin} has ages {known}."
            )
        return self.f[:, (self.ages >= first) & (self.ages <= last)].mean(axis=1)

    def until(self, last_year: int) -> "Assessment":
        """Return the assessment without the years after `last_year`."""
        if not self.years[0] <= last_year <= self.years[-1]:
            raise InputError(
                f"The last year cannot be {last_year}: {self.origin} runs from {self.years[0]} "
                f"to {self.years[-1]}."
            )
        kept = self.years <= last_year
        cut = {name: getattr(self, name)[kept] for name in ("years", "catch", *AT_AGE)}
        return replace(self, **cut)

    def filled(self, *, quiet: bool = False) -> "Assessment":
        """Return the assessment with no gap left but in `catch_numbers` and `catch`.

        Missing years are interpolated within each age, and missing numbers are the survivors of
        the year before. Stock and catch weights stand in for each other, and absent shares before
        spawning are 0. What was filled is added to `notes` and, unless `quiet`, warned of.
        """
        given = {name: getattr(self, name) for name in AT_AGE}
        tables, notes = _fill_gaps(given, self.years, self.ages, self.origin)
        if not quiet:
            for note in notes:
                warn_of(note)
        told = {"notes": (*self.notes, *texts(notes)), "_notes": (*self._notes, *notes)}
        return replace(self, **tables, **told)  # type: ignore[arg-type]


def tonnes(fish: Floats, weight: Floats) -> Floats:
    """Return each year's biomass [t] from weights [g]. An age without fish needs no weight."""
    return np.where(fish == 0, 0, fish * weight).sum(axis=1) / 1e6


def _fill_gaps(
    given: dict[str, Floats], years: Integers, ages: Integers, origin: str
) -> tuple[dict[str, Floats], list[Note]]:
    """Return the tables that a run needs, without NaN, and a note on each kind of gap."""
    tables: dict[str, Floats] = {}
    alike: dict[tuple[str, str], list[str]] = defaultdict(list)  # by where and how they were filled
    for name in ("f", "m", "maturity", *_OTHER_WEIGHT, *BEFORE_SPAWNING, "numbers"):
        gaps = np.isnan(given[name])
        if not gaps.any():
            tables[name] = given[name]
            continue
        where = f"in {spans(years[gaps.any(axis=1)])}, at age {spans(ages[gaps.any(axis=0)])}"
        if gaps.all():
            (tables[name], how), where = _whole_table(name, given, origin), ""
        elif name == "numbers":
            tables[name] = _survivors(given[name], tables["f"] + tables["m"])
            how = "taken as the survivors of the year before, or else from the nearest years"
        else:
            tables[name], how = _part_of_table(name, given, ages)
        alike[where, how].append(name)
    notes = []
    for (where, how), names in alike.items():
        labels, quantities = [LABELS[name] for name in names], " ".join(names)
        if not where:
            text = f"{origin} does not give {' or '.join(labels)}: {how}."
            notes.append(caution("assessment-lacks-table", text, quantities=quantities))
            continue
        text = f"{origin} has gaps in {', '.join(labels)} ({where}): {how}."
        share = max(np.isnan(given[name]).mean() for name in names)
        audience: Audience = MANAGER if share > _MANY_GAPS or "numbers" in names else ANALYST
        notes.append(
            caution("assessment-has-gaps", text, audience, quantities=quantities, share=share)
        )
    return tables, notes


def _whole_table(name: str, given: dict[str, Floats], origin: str) -> tuple[Floats, str]:
    if name in BEFORE_SPAWNING:
        return np.zeros_like(given[name]), "taken as 0, as for spawning on 1 January"
    if name in _OTHER_WEIGHT and not np.isnan(other := given[_OTHER_WEIGHT[name]]).all():
        return _weights_across_ages(_across_years(other)), f"{LABELS[_OTHER_WEIGHT[name]]} are used"
    if name == "m" and not np.isnan(m := _m_from_survival(given["numbers"], given["f"])).all():
        m = _nearest_age(m)
        return m, f"taken from the decline of the year classes, as {m.min():.2f} to {m.max():.2f}"
    raise InputError(f"{origin} does not give {LABELS[name]} in these years. Add the values.")


def _part_of_table(name: str, given: dict[str, Floats], ages: Integers) -> tuple[Floats, str]:
    table = _across_years(given[name])
    is_absent = np.isnan(table[0])
    ways = []
    if np.isnan(given[name][:, ~is_absent]).any():
        ways.append("filled from the nearest years")
    if name in _OTHER_WEIGHT:
        other = _across_years(given[_OTHER_WEIGHT[name]])
        stand_in, way = other, f"has the {LABELS[_OTHER_WEIGHT[name]]}"
    else:  # tables of F and maturity often leave out the ages that are too young for either
        is_too_young = (np.cumsum(~is_absent) == 0) & (name in ("f", "maturity"))
        stand_in, way = np.where(is_too_young, 0, table), "is taken as 0"
    table = np.where(is_absent, stand_in, table)
    is_left = np.isnan(table[0])
    if (is_absent & ~is_left).any():
        ways.append(f"age {spans(ages[is_absent & ~is_left])} {way}")
    if is_left.any():
        ways.append(f"age {spans(ages[is_left])} follows the nearest ages")
    across_ages = _weights_across_ages if name in _OTHER_WEIGHT else _nearest_age
    return across_ages(table), "; ".join(ways)


def _across_years(table: Floats) -> Floats:
    """Interpolate within each age, and hold the first and last value beyond them."""
    filled, rows = table.copy(), np.arange(len(table))
    for column in filled.T:
        is_known = ~np.isnan(column)
        if is_known.any():
            column[:] = np.interp(rows, rows[is_known], column[is_known])
    return filled


def _nearest_age(table: Floats) -> Floats:
    return _across_years(table.T).T


def _weights_across_ages(table: Floats) -> Floats:
    """Below the first weighed age, each age weighs half as much as the next."""
    ages_below = np.maximum(np.isnan(table[0]).argmin() - np.arange(table.shape[1]), 0)
    return _nearest_age(table) * 0.5**ages_below


def decline_of(numbers: Floats) -> Floats:
    """Return ln(N / next year's N), with NaN where that is unknown or takes in the plus group."""
    logs = log(np.where(numbers > 0, numbers, np.nan))
    decline = np.full_like(logs, np.nan)
    decline[:-1, :-2] = logs[:-1, :-2] - logs[1:, 1:-1]
    return decline


def _m_from_survival(numbers: Floats, f: Floats) -> Floats:
    """Return each age's median of ln(N / next year's N) − F, which the plus group would spoil."""
    yearly = decline_of(numbers) - f
    m = np.full_like(f, np.nan)
    for age in np.flatnonzero(~np.isnan(yearly).all(axis=0)):
        m[:, age] = max(np.nanmedian(yearly[:, age]), 0)
    return m


def _survivors(numbers: Floats, z: Floats) -> Floats:
    filled = numbers.copy()
    nearest = _nearest_age(_across_years(numbers))
    for year in range(len(filled)):
        expected = nearest[year]
        if year > 0:
            expected = a_year_older(filled[year - 1] * exp(-z[year - 1]), expected[0])
        filled[year] = np.where(np.isnan(filled[year]), expected, filled[year])
    return filled
