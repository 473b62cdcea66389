"""A stock assessment as plain arrays in fixed units."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from spelagent.base.age_arithmetic import baranov_catch
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn_of
from spelagent.base.notes import Note, texts
from spelagent.readers.assessments.gaps import fill_gaps
from spelagent.readers.text.dates import Integers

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

    def __post_init__(self) -> None:
        for name in ("years", "ages", "catch", *AT_AGE):
            array = np.array(getattr(self, name))
            array.flags.writeable = False
            object.__setattr__(self, name, array)

    def ssb(self) -> Floats:
        """Return each year's spawning stock biomass [t], or NaN where a gap bears on it.

        It is Σ numbers × stock weight × maturity × survival until spawning.
        """
        before = self.f * self.f_before_spawning + self.m * self.m_before_spawning
        spawners = np.where(self.maturity == 0, 0, self.numbers * self.maturity * np.exp(-before))
        return tonnes(spawners, self.stock_weight)

    def baranov_numbers(self) -> Floats:
        """Return the catch [fish] that the numbers, F and M imply, by year and age."""
        return baranov_catch(self.numbers, self.f, self.m)

    def baranov_catch(self) -> Floats:
        """Return each year's weight of `baranov_numbers` [t], or NaN where a gap bears on it."""
        return tonnes(self.baranov_numbers(), self.catch_weight)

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
        tables, notes = fill_gaps(given, self.years, self.ages, self.origin)
        if not quiet:
            for note in notes:
                warn_of(note)
        told = {"notes": (*self.notes, *texts(notes)), "_notes": (*self._notes, *notes)}
        return replace(self, **tables, **told)  # type: ignore[arg-type]


def tonnes(fish: Floats, weight: Floats) -> Floats:
    """Return each year's biomass [t] from weights [g]. An age without fish needs no weight."""
    return np.where(fish == 0, 0, fish * weight).sum(axis=1) / 1e6
