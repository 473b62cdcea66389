"""The fish of a Stock Synthesis run, by area, morph and season, and their sum as one stock.

A morph is a sex, a growth pattern and a time of settlement. Mortality is worked out from the
numbers and the dead catch. The table F_AT_AGE would not do: it counts discards that survive, and
under Pope's method holds harvest rates.
"""

from dataclasses import dataclass

import numpy as np

from spelagent.base.age_arithmetic import mean_survival
from spelagent.base.arrays import Floats, Integers
from spelagent.base.errors import InputError
from spelagent.readers.assessments.fleets import mean_weight, ratio
from spelagent.readers.assessments.synthesis_report import Report, Table

_PREDATOR = 4  # a type of fleet, whose catch is part of M
_FEMALE = 1


@dataclass(frozen=True)
class Population:
    years: Integers
    morphs: Integers
    is_female: np.ndarray  # by morph
    durations: Floats  # of the seasons [y]
    # Areas × morphs × years × seasons × ages:
    numbers: Floats  # at the start of the season [thousands]
    z: Floats  # over the season [-]
    f: Floats
    # Fleets × morphs × years × seasons × ages:
    caught: Floats  # [thousands]
    fleets: Integers
    before_settling: Floats  # the part of its first season [y] without a morph, as morphs × ages

    @property
    def ages(self) -> Integers:
        return np.arange(self.numbers.shape[-1])

    @property
    def axes(self) -> dict[str, Integers]:
        seasons = np.arange(1, len(self.durations) + 1)
        return {"morph": self.morphs, "yr": self.years, "seas": seasons}

    def yearly(self) -> tuple[Floats, Floats, Floats]:
        """Return the numbers by morph, and the F and M of them all, as years × ages.

        As in Stock Synthesis's own yearly F, M is what would die without fishing, and F is the
        rest of what does. A morph's recruits are counted when they settle.
        """
        numbers = self.numbers.sum(axis=0)
        alive, unfished = (
            ratio((self.numbers * np.exp(-rate)).sum(axis=0), numbers, 1.0)
            for rate in (self.z, self.z - self.f)
        )
        season = (numbers > 0).argmax(axis=2, keepdims=True)
        first, kept = (np.take_along_axis(x, season, axis=2)[:, :, 0] for x in (numbers, unfished))
        left, left_unfished = ((first * x.prod(axis=2)).sum(axis=0) for x in (alive, unfished))
        # Stock Synthesis enters recruits at the season's start, with those that M takes until then.
        first = first * kept ** (self.before_settling[:, None] / self.durations[season[:, :, 0]])
        f = np.log(ratio(left_unfished, left, 1.0))
        return first, f.clip(0), np.log(ratio(first.sum(axis=0), left_unfished, 1.0)).clip(0)

    def catch_weight(self, selex: Table) -> Floats:
        axes = {"fleet": self.fleets} | self.axes
        weights = selex.where("factor", "bodywt").at_age(axes, len(self.ages), carried=True)
        shape = -1, len(self.years), len(self.ages)
        return mean_weight(*(np.moveaxis(x, 3, 0).reshape(shape) for x in (weights, self.caught)))


def read_population(report: Report) -> Population:
    table = report.table("NUMBERS_AT_AGE", "beg/mid").where("era", "TIME")
    if not table.rows or "0" not in table.header:
        raise table.fault("has no years or no ages")
    durations, ages = _durations(report), len(table.header) - table.header.index("0")
    listed = report.table("TIME_SERIES", "era").where("era", "TIME").keys("yr")
    listed = np.union1d(listed, table.keys("yr"))
    years = np.arange(listed[0], listed[-1] + 1)
    morphs, rows = np.unique(table.keys("morph"), return_index=True)
    areas = np.unique(table.keys("area"))
    axes = {"morph": morphs, "yr": years, "seas": np.arange(1, len(durations) + 1)}
    start, middle = (_fish(table.where("beg/mid", x), {"area": areas} | axes, ages) for x in "BM")
    start = _with_late_recruits(start, middle)
    is_wrong = (middle > start) | ((middle == 0) & (start > 0))
    _refuse(table, is_wrong, years, "has numbers in mid-season that cannot be")
    z = 2 * np.log(ratio(start, middle, 1.0))

    catches = report.table("CATCH_AT_AGE", "fleet")
    fleets, fleet_rows = np.unique(catches.keys("fleet"), return_index=True)
    is_fishery = ~np.isin(fleets, _predators(report))
    fleets, its_area = fleets[is_fishery], catches.keys("area")[fleet_rows[is_fishery]]
    if not len(fleets):
        raise catches.fault("has no fishery")
    caught = _fish(catches, {"fleet": fleets} | axes, ages)
    share = ratio(np.array([caught[its_area == area].sum(axis=0) for area in areas]), start)
    f = share / mean_survival(z)  # Baranov's equation
    _refuse(catches, f > 1.001 * z + 1e-4, years, "has more fish caught than died")  # six digits
    if report.mentions("Pope's_approx"):
        # The catch is taken in mid-season, so e^−Z = x² − share·x, where x = e^(−M/2).
        f = z + 2 * np.log(share / 2 + np.sqrt(share**2 / 4 + np.exp(-z)))
    is_female = table.keys("sex")[rows] == _FEMALE
    delays = _before_settling(report, table, rows, ages)
    return Population(years, morphs, is_female, durations, start, z, f, caught, fleets, delays)


def _durations(report: Report) -> Floats:
    durations = report.numbers("Season_Durations")
    if not len(durations) or not (durations > 0).all():
        raise InputError(f"{report.origin} does not give its Season_Durations. Copy it again.")
    if abs(durations.sum() - 1) > 0.01:
        raise InputError(
            f"{report.origin} has seasons that last {12 * durations.sum():.3g} months in all, so "
            "its years and ages are not whole years. Give a run with seasons within years."
        )
    return durations


def _with_late_recruits(start: Floats, middle: Floats) -> Floats:
    """Recruits of the season's own spawning may be missing at its start, and there in its middle.

    They died as fast in its first half as in its second, and in the last year as in the one before.
    """
    is_late = ((start == 0) & (middle > 0)).any(axis=(0, 2), keepdims=True)
    is_late &= (start[:, :, 1:] == 0).all(axis=(0, 2), keepdims=True)
    if not is_late.any():
        return start
    now = start.sum(axis=0)
    end = np.roll(now, -1, axis=2)
    end[:, :-1, -1, :-1] = now[:, 1:, 0, 1:]
    gain = ratio(middle.sum(axis=0), end)
    gain[:, -1, -1] = gain[:, -2:, -1][:, 0]
    return np.where(is_late, middle * gain, start)


def _refuse(table: Table, is_wrong: np.ndarray, years: Integers, what: str) -> None:
    if is_wrong.any():
        _, _, year, _, age = np.argwhere(is_wrong)[0]
        raise table.fault(f"{what}, in {years[year]} at age {age}")


def _fish(table: Table, axes: dict[str, Integers], ages: int) -> Floats:
    values = table.at_age(axes, ages)
    if (is_wrong := ~np.isfinite(values) | (values < 0)).any():
        raise table.fault(f"has {values[is_wrong][0]:g} for a number of fish")
    return values


def _predators(report: Report) -> Integers:
    fleets = report.optional_table("Fleet fleet_type", "fleet_type")
    if fleets is None:
        return np.empty(0, np.int64)
    return fleets.keys("fleet")[fleets.keys("fleet_type") == _PREDATOR]


def _before_settling(report: Report, numbers: Table, rows: Integers, ages: int) -> Floats:
    """`rows` has one row of `numbers` for each morph. Version 3.24 settles as a season starts."""
    delays = np.zeros((len(rows), ages))
    table = report.optional_table("RECRUITMENT_DIST", "time_w/in_seas")
    if table and {"settle_timing#", "age"} <= set(table.header) and "settlement" in numbers.header:
        settlements = numbers.keys("settlement")[rows]
        columns = table.keys("settle_timing#"), table.keys("age"), table.numbers("time_w/in_seas")
        for settlement, age, delay in zip(*columns, strict=True):
            delays[np.ix_(settlements == settlement, np.arange(ages) == age)] = delay
    return delays
