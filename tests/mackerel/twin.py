"""The mackerel's deaths, energy budget and spawning in plain Python, school by school.

It has its own copy of the default parameters. It does not move: the engine tells it where each
school swam, and how fast. Units are g, cm, kJ, days, °C and km/h.
"""

import math
from collections import Counter
from dataclasses import dataclass

from spelagent import _core

MONTH_STARTS = [0, 6, 12, 18, 24, 30, 36, 43, 49, 55, 61, 67, 73]  # steps
F_SHARES = [0.22, 0.07, 0.14, 0.12, 0.004, 0.02, 0.08, 0.08, 0.09, 0.11, 0.05, 0.02]
H, C, M_E, M_A = 1.26, 1.8e-11, 0.3, 0.000411
EGG_WEIGHT, LIPID, TISSUE = 0.001, 39.3, 7 + 6  # [g], [kJ/g], [kJ/g]
ACTIVATION = 0.5 / 8.62e-5  # [K]
BATCH_STEPS = (14, 16, 18, 20, 22)
PREY = 4  # the engine's purpose for the draw


@dataclass
class School:
    id: int
    stage: str
    count: float
    length: float = 0.3
    weight: float = EGG_WEIGHT
    reserve: float = 0.0
    age: int = 0
    gonad_weight: float = 0.0
    potential_fecundity: float = 0.0
    kept_reserve: float = 0.0
    eggs_released: float = 0.0
    batches_spawned: int = 0
    length_at_puberty: float = math.nan
    cell: int = -1
    speed: float = 0.0

    @property
    def is_grown(self):
        return self.stage in ("juvenile", "adult")

    @property
    def is_female(self):
        return self.id % 2 == 0


def structure(length):
    return 0.0022 * length**3.325


class Twin:
    def __init__(self, schools, fishing_at_age, is_spawning_area, seed):
        self.schools, self.fishing_at_age = schools, fishing_at_age
        self.is_spawning_area, self.seed = is_spawning_area, seed
        self.steps = 0

    def take_step(self, places, temperature, food):
        """`places` has each survivor's cell and speed by id. The maps have a value for each cell.

        Return the step's totals under the names of the engine's outputs.
        """
        self.totals, step = Counter(), self.steps % 73
        for school in self.schools:
            if school.stage == "egg":
                school.stage = "yolk_sac_larva"
        self.schools = [school for school in self.schools if self.survives(school, step)]

        crowding = Counter()
        for school in self.schools:
            school.cell, school.speed = places[school.id]
            crowding[school.cell] += school.count * school.weight
        prey = [school for school in self.schools if school.length <= 0.33]
        eaten = [self.eat(each, step, temperature, food, crowding, prey) for each in self.schools]
        for school, energy in zip(self.schools, eaten, strict=True):
            self.spend(school, 0.95 * energy, temperature[school.cell])
            self.change_stage(school, step)
            if school.stage == "adult":
                self.reproduce(school, step)
            lipid = max(school.reserve, 0) / LIPID
            school.weight = structure(school.length) + lipid + school.gonad_weight
            school.age += 5

        new_ids = sorted(places.keys() - {school.id for school in self.schools})
        self.schools += [
            School(new_id, "egg", self.totals["eggs_spawned"] / len(new_ids)) for new_id in new_ids
        ]
        self.steps += 1
        return self.totals

    def survives(self, school, step):
        month = sum(step >= start for start in MONTH_STARTS[1:])
        share = F_SHARES[month] / sum(F_SHARES) / (MONTH_STARTS[month + 1] - MONTH_STARTS[month])
        fishing = share * self.fishing_at_age[min(school.age // 365, 12)]
        if school.stage == "adult":
            natural = 5 * M_A
        elif school.stage == "juvenile":
            natural = 5 * M_A * max(1, 26.2 / school.length)
        else:
            natural = 5 * M_E
        dead = school.count * (1 - math.exp(-fishing - natural))
        caught = dead * fishing / (fishing + natural) if school.is_grown else 0
        school.count -= dead
        self.totals["deaths_natural"] += dead - caught
        self.totals["deaths_fished"] += caught
        self.totals["catch"] += caught * school.weight / 1e6  # [t]

        if school.count < 1 or school.age >= 15 * 365:
            self.totals["deaths_removed"] += school.count
            return False
        if school.reserve < 0:
            self.totals["deaths_starved"] += school.count
            return False
        return True

    def eat(self, school, step, temperature, food, crowding, prey):
        """Return the energy in one fish's food."""
        is_fasting = school.stage == "adult" and not 23 <= step <= 54
        if school.stage == "yolk_sac_larva" or is_fasting:
            return 0.0
        cell = school.cell
        fullness = food[cell] / (food[cell] + H + C * crowding[cell])
        grams = 5 * 0.69 * arrhenius(temperature[cell]) * school.weight ** (2 / 3) * fullness
        if nearby := [each for each in prey if each.cell == cell]:
            bits = _core.random_bits(self.seed, self.steps, PREY, 0, school.id)[0]
            victim = nearby[bits * len(nearby) // 2**32]
            if school.length > 3.5 * victim.length:
                taken = min(0.064 * grams * school.count / EGG_WEIGHT, victim.count)
                victim.count -= taken
                self.totals["deaths_predation"] += taken
                return grams * (0.936 * 6.02 + 0.064 * 7)
        return grams * 6.02

    def spend(self, school, assimilated, celsius):
        """Pay for maintenance, then for growth, and store the rest."""
        rate = max(44_546_413, 88_557_766 * school.speed)
        maintenance = 5 * rate * school.weight**0.75 * math.exp(-ACTIVATION / (celsius + 273.15))
        surplus = assimilated - maintenance

        if school.age <= 240:
            daily_growth = 0.0255 * school.length * math.log(20 / school.length)
        else:
            k = 0.314 / 365 * (2 if school.stage == "adult" else 1)
            daily_growth = k * (42.4 - school.length)
        growth = 5 * arrhenius(celsius) * daily_growth

        if school.stage == "yolk_sac_larva":
            school.length += growth
        elif surplus > 0:
            cost = TISSUE * (structure(school.length + growth) - structure(school.length))
            paid = min(cost, surplus / 2 if school.is_grown else surplus)
            school.length += growth * paid / cost
            if school.is_grown:
                stored = (surplus - paid) * LIPID / (LIPID + 14.7)
                full = 0.78 * LIPID * structure(school.length)
                school.reserve = min(school.reserve + stored, full)
        elif school.is_grown:
            school.reserve += surplus

    def change_stage(self, school, step):
        if school.stage == "yolk_sac_larva" and school.length >= 0.61:
            school.stage = "larva"
        if school.stage == "larva" and school.length >= 3:
            school.stage = "juvenile"
        if school.stage == "juvenile" and step == 5 and school.length >= 26.2:
            school.stage, school.length_at_puberty = "adult", school.length

    def reproduce(self, school, step):
        if step == 11:
            school.potential_fecundity = 8.8 * school.length**3.02
            school.kept_reserve = 0.1 * max(school.reserve, 0)
            school.eggs_released, school.batches_spawned = 0.0, 0
        if not self.is_spawning_area[school.cell]:
            return
        if step in BATCH_STEPS and school.gonad_weight > 0:
            eggs, school.gonad_weight = school.gonad_weight / EGG_WEIGHT, 0.0
            school.eggs_released += eggs
            school.batches_spawned += 1
            if school.is_female:
                self.totals["eggs_spawned"] += school.count * eggs
        if 13 <= step <= 21:
            instalment = TISSUE * EGG_WEIGHT * school.potential_fecundity / 10
            spare = school.reserve - school.kept_reserve
            paid = instalment if spare >= instalment else max(spare, 0) / 2
            self.totals["short_instalments"] += paid < instalment
            school.reserve -= paid
            school.gonad_weight += paid / TISSUE


def arrhenius(celsius):
    return math.exp(-ACTIVATION * (1 / (celsius + 273.15) - 1 / 285.15))
