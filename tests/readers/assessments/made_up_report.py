"""A small population that is run forward, and written in the layout of a Report.sso."""

import itertools
from dataclasses import dataclass

import numpy as np

YEARS, AGES = np.arange(2001, 2013), np.arange(6)
MATURITY = np.array([0, 0.4, 0.9, 1, 1, 1])


@dataclass
class Run:
    sexes: int = 1
    areas: int = 1  # each with its own fleet
    seasons: tuple = (1.0,)
    spawning: tuple = (0, 0.0)  # the season, and the time within it [y]
    settling: tuple = (0, 0.0)
    eggs_per_kg: float = 1.0
    female_share: float = 1.0
    predator: float = 0.0  # its M [1/y]
    basis: str = "_abs_F;_with_F=Z-M;_for_ages_unweighted_2_3"
    is_pope: bool = False  # whether the catch is all taken in mid-season
    is_old: bool = False  # version 3.24

    def __post_init__(self):
        self.rows = {x: [] for x in ("numbers", "catch", "selex", "weights", "series", "derived")}
        self.truth = {x: np.zeros(len(YEARS)) for x in ("ssb", "mature", "recruits", "catch", "f")}
        self.m = (0.6 - 0.05 * AGES) * np.array([1, 1.3])[: self.sexes, None] + self.predator
        fish = np.ones((self.areas, self.sexes, 1)) * 9000 * np.exp(-0.8 * AGES) * (AGES > 0)
        for y in range(len(YEARS)):
            unfished = (fish * np.exp(-self.m)).sum(axis=(0, 1))
            for season in range(len(self.seasons)):
                fish = self._season(fish, y, season)
            self.truth["f"][y] = np.log(unfished[2:4] / fish.sum(axis=(0, 1))[2:4]).mean()
            older = np.roll(fish, 1, axis=2) * (AGES > 0)
            fish = older + fish * (AGES == AGES[-1])
            ssb = self.truth["ssb"][y]
            self.add("derived", f"{'SPB' if self.is_old else 'SSB'}_{YEARS[y]}", ssb, 0.1 * ssb)
            self.add("derived", f"F_{YEARS[y]}", self.truth["f"][y], 0.01)

    def add(self, table, *cells):
        flat = [x for cell in cells for x in np.ravel(cell).tolist()]
        self.rows[table].append(" ".join(f"{x:g}" if type(x) is float else str(x) for x in flat))

    def _weight(self, sex, time):
        return 0.06 * (1 - 0.2 * sex) * (1 - np.exp(-0.5 * (AGES + time + 0.5))) ** 3

    def _season(self, fish, y, season):
        year, length, time = YEARS[y], self.seasons[season], sum(self.seasons[:season])
        recruits = 9000 * (1.2 + np.sin(y)) * (season == self.settling[0])
        fish[:, :, 0] += recruits * np.exp(self.m[:, 0] * self.settling[1])
        self.truth["recruits"][y] += recruits * self.areas * self.sexes
        spawn = MATURITY * self._weight(0, time + self.spawning[1])
        if season == self.spawning[0]:
            self.add("selex", "Fecund NA", year, season + 1, "1 1 x", self.eggs_per_kg * spawn)
        left = fish.copy()
        for area, sex in itertools.product(range(self.areas), range(self.sexes)):
            n, when, morph = fish[area, sex], (year, season + 1), sex + 1
            f = (0.2 + 0.02 * y) * (1 + area) * (1 + 0.3 * season + 0.2 * sex) * AGES / 5
            z = f + self.m[sex]
            dying = n * (1 - np.exp(-z * length)) / z
            left[area, sex] = n * np.exp(-z * length)
            caught = f * dying
            if self.is_pope:
                caught = n * np.exp(-self.m[sex] * length / 2) * (1 - np.exp(-f * length))
            place = area + 1, 1, morph, 1, 1, morph
            is_born_later = (AGES == 0) & (season == self.spawning[0]) & (self.spawning[1] > 0)
            self.add("numbers", place, when, "B TIME", n * ~is_born_later)
            self.add("numbers", place, when, "M TIME", n * np.exp(-z * length / 2))
            weight = self._weight(sex, time + length / 2) * (1 + 0.1 * area)
            self.add("selex", "bodywt", area + 1, when, morph, morph, "x", weight)
            self.add("catch", area + 1, area + 1, morph, "XX", morph, when, "TIME", caught)
            if self.predator:
                self.add("catch", 1, 9, morph, "XX", morph, when, "TIME", self.predator * dying)
            if area == 0 and (y == 0 or not self.is_old):
                self.add("weights", morph, when, self._weight(sex, time))
            self.truth["catch"][y] += (catch := caught @ weight)
            self.add("series", area + 1, year, "TIME", season + 1, "_", recruits, catch)
            if sex == 0 and season == self.spawning[0]:
                mature = n * np.exp(-z * self.spawning[1]) @ spawn
                self.truth["mature"][y] += mature
                self.truth["ssb"][y] += mature * self.eggs_per_kg * self.female_share
        if self.areas > 1:  # the fish move
            left += 0.2 * (left[::-1] - left)
        return left

    def text(self):
        rows = {name: "\n".join(each) for name, each in self.rows.items()}
        ages = " ".join(map(str, AGES))
        sex, mark = ("Gender", "") if self.is_old else ("Sex", " report:1")
        method = "Pope's_approx" if self.is_pope else "Continuous_F"
        month = 1 + 12 * (sum(self.seasons[: self.spawning[0]]) + self.spawning[1])
        biology = "\n".join(
            f"{season + 1} 1 {age} 1 {MATURITY[age]}"
            for season, age in itertools.product(range(len(self.seasons)), AGES)
        )
        return f"""#V3.{"24U" if self.is_old else "30.22.00;_safe"}

X NUMBERS_AT_AGE

DEFINITIONS{mark}
Season_Durations{"" if self.is_old else ":"}  {" ".join(map(str, self.seasons))}
{"" if self.is_old else f"Spawn_month: {month}"}
#
Fleet fleet_type timing
1 1 -1
9 4 -1

PARAMETERS{mark}
22 FracFemale_GP_1 0.5 _ -99

DERIVED_QUANTITIES{mark}
F_{"" if self.is_old else "std_"}report_basis: {self.basis}
Label Value StdDev
{rows["derived"]}

RECRUITMENT_DIST{mark}
Settle# settle_timing# Age Time_w/in_seas
1 1 0 {self.settling[1]}

TIME_SERIES{mark} {method}
Area Yr Era Seas SpawnBio Recruit_0 dead(B):_1
{rows["series"]}

AGE_SELEX{mark}
Factor Fleet {"year" if self.is_old else "Yr"} Seas {sex} Morph Label {ages}
{rows["selex"]}

NUMBERS_AT_AGE{mark}
Area Bio_Pattern {sex} BirthSeas Settlement Morph Yr Seas Beg/Mid Era {ages}
{rows["numbers"]}

CATCH_AT_AGE{mark}
Area Fleet {sex} XX Morph Yr Seas Era {ages}
{rows["catch"]}

BIOLOGY{mark}
Bin Wt_F Fec
1 0.01 {0.01 * self.eggs_per_kg}
2 0.02 {0.02 * self.eggs_per_kg}

Biology_at_age_in_endyr{"_with_CV=f(LAA)" if self.is_old else mark}
Seas Morph int_Age Len_Mat Age_Mat
{biology}

MEAN_BODY_WT({"begin" if self.is_old else "Begin"}){mark}
Morph Yr Seas {ages}
{rows["weights"]}

"""
