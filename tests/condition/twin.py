"""The condition model's day in plain Python, fish by fish, with the engine's random numbers.

Unlike the engine it keeps the egg masses that are too small to yield a hatchling, steps the
structural volume, and visits every male that may change sex. It is told who is caught or dies
naturally, since the engine draws those by row.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from statistics import fmean

from spelagent import _core
from spelagent.simulation.scenario import config_of

SEX, SEX_CHANGE = 1, 2


@dataclass
class Fish:
    stage: str
    V: float
    E: float
    E_H: float = 0.0
    E_R: float = 0.0
    s_M: float = 1.0
    age: int = 0
    id: int = -1
    sex: str = "none"
    count: int = 1
    L_b: float = math.nan
    age_at_puberty: float = math.nan
    seasons: int = 0

    @property
    def L(self):
        return self.V ** (1 / 3)


class Twin:
    def __init__(self, model):
        """Take over the founders of a model that has not stepped."""
        self.config = config = config_of(model.scenario)
        self.p, self.step = config.parameters, 0
        self.fish = [
            Fish("adult", r.structural_length**3, r.reserve, r.maturity, 0.0, r.acceleration,
                 int(r.age), r.id, r.sex)
            for r in model.agents.to_frame().itertuples()
        ]  # fmt: skip
        self.next_id = len(self.fish)
        self.food_left = self.p.chemostat_ceiling * config.capacity.food

    def bits(self, purpose, fish):
        return _core.random_bits(self.config.seed, self.step, purpose, 0, fish.id)

    def uniform(self, purpose, fish):
        return (self.bits(purpose, fish)[0] + 0.5) / 2**32

    def of(self, stage, sex=None):
        return [each for each in self.fish if each.stage == stage and sex in (None, each.sex)]

    def weight(self, fish):
        p = self.p
        return p.wet_to_dry * (p.d_V * fish.V + p.w_E / p.mu_E * (fish.E + fish.E_R))

    def length(self, fish):
        is_larva = fish.E_H < self.p.E_Hj and self.p.delta_M_larva
        return fish.L / (self.p.delta_M_larva if is_larva else self.p.delta_M)

    def scaled_reserve(self, fish):
        return fish.E / fish.V / (self.p.p_Am / self.p.v)

    def live_a_day(self, temperature, deaths):
        """`deaths` holds "natural" or "fished" by id."""
        p, basin = self.p, self.config.capacity
        self.row = row = Counter()
        warmth = math.exp(p.T_A / 293 - p.T_A / (temperature + 273))
        food = basin.food
        if self.config.options.food_supply == "chemostat":
            food = self.food_left + p.chemostat_rate * (p.chemostat_ceiling * food - self.food_left)
        demand = sum(warmth * p.p_Am * x.s_M * x.L**2 for x in self.fish if x.stage != "egg")
        f = min(p.kappa_X * food * basin.volume_litres / demand, 1) if demand else 1
        row.update(food=food, f=f)

        self.fish = [x for x in self.fish if self.survives(x, deaths.get(x.id))]
        self.assimilated = 0.0
        self.fish = [x for x in self.fish if self.grows(x, f, warmth)]
        self.food_left = max(0, food - self.assimilated / (p.kappa_X * basin.volume_litres))
        self.change_stages()
        self.spawn(self.step % 365 + 1)
        if p.sex_change:
            self.change_sex(p.sex_change)
        self.step += 1
        return {**row, **self.census()}

    def survives(self, fish, fate):
        if fate == "natural":
            self.row.update(["deaths_natural", f"{fish.stage}_deaths_natural"])
        elif fate == "fished":
            self.row.update(deaths_fished=1, catch=self.weight(fish) / 1e6)
        return fate is None

    def grows(self, fish, f, warmth):
        p, area = self.p, fish.L**2
        p_A = 0 if fish.stage == "egg" else f * warmth * p.p_Am * fish.s_M * area
        p_S = warmth * p.p_M * fish.V
        density = fish.E / fish.V
        p_C = density * (warmth * p.v * fish.s_M * p.E_G * area + p_S) / (p.kappa * density + p.E_G)
        p_G = p.kappa * p_C - p_S
        p_R = max((1 - p.kappa) * p_C - warmth * p.k_J * fish.E_H, 0)
        self.assimilated += p_A
        if fish.E_R + p_G < 0 or fish.E + p_A - p_C < 0:
            if fish.stage == "egg":
                self.row["recruits_lost"] += fish.count
            else:
                self.row.update(["deaths_starved", f"{fish.stage}_deaths_starved"])
            return False
        fish.age += 1
        fish.E += p_A - p_C
        fish.V += max(p_G, 0) / p.E_G
        if fish.stage == "juvenile" and fish.E_H < p.E_Hj:
            fish.s_M = fish.L / fish.L_b
        if fish.stage == "adult":
            fish.E_R += min(p_G, 0) + p_R
        else:
            fish.E_H += p_R
        return True

    def change_stages(self):
        for fish in self.of("juvenile"):
            if fish.E_H >= self.p.E_Hp:
                fish.stage, fish.E_H, fish.age_at_puberty = "adult", self.p.E_Hp, fish.age
                self.fish.append(replace(fish))  # adults stand in the order of their puberty
                fish.stage = "gone"
        for mass in self.of("egg"):
            if mass.E_H >= self.p.E_Hb:
                for _ in range(mass.count):
                    fish = replace(mass, stage="juvenile", id=self.next_id, count=1, L_b=mass.L)
                    fish.sex = "female" if self.uniform(SEX, fish) < self.p.female_share else "male"
                    self.fish.append(fish)
                    self.next_id += 1
                self.row["recruits"] += mass.count
                mass.stage = "gone"
        self.fish = [fish for fish in self.fish if fish.stage != "gone"]

    def spawn(self, day_of_year):
        p = self.p
        days_left = (p.spawning_end - day_of_year) % 365 + 1
        if days_left > (p.spawning_end - p.spawning_start) % 365 + 1:
            return
        males, females = self.of("adult", "male"), self.of("adult", "female")
        ranked = sorted(females, key=lambda fish: (-fish.V, fish.id))
        paired = {fish.id for fish in ranked[: p.females_per_male * len(males)]}
        self.row["unpaired"] = len(females) - len(paired)
        for fish in self.of("adult"):
            fish.seasons += days_left == 1
            released = fish.E_R / days_left if fish.sex == "male" or fish.id in paired else 0
            fish.E_R -= released
            if fish.id in paired:
                slope = (p.E_0 - p.E_0min) / (1 - p.e_pmin)
                E_0 = p.E_0min + slope * (self.scaled_reserve(fish) - p.e_pmin)
                eggs = math.floor(p.kappa_R * released / E_0)
                hatchlings = math.floor((1 - p.egg_mortality) * eggs + 1e-9)
                self.row.update(eggs_spawned=eggs, empty_masses=hatchlings == 0)
                self.fish.append(Fish("egg", 0.001**3, E_0, count=hatchlings))

    def change_sex(self, rule):
        males, females = len(self.of("adult", "male")), len(self.of("adult", "female"))
        ready = [x for x in self.of("adult", "male") if x.seasons and x.age >= rule.age]
        for fish in sorted(ready, key=lambda fish: self.bits(SEX_CHANGE, fish)[1]):
            is_scarce = males < rule.males_per_female * females
            if self.uniform(SEX_CHANGE, fish) < (rule.reduced_chance if is_scarce else rule.chance):
                fish.sex, males, females = "female", males - 1, females + 1
                self.row["sex_changes"] += 1

    def census(self):
        def mean(values):
            return fmean(values) if values else math.nan

        groups = {
            "juvenile": self.of("juvenile"),
            "adult": self.of("adult"),
            "female": self.of("adult", "female"),
        }
        row = {"egg_masses": sum(mass.count > 0 for mass in self.of("egg"))}
        for name, group in groups.items():
            lengths, weights = list(map(self.length, group)), list(map(self.weight, group))
            row[f"{name}s"] = len(group)
            row[f"{name}_biomass"] = sum(weights) / 1e6
            row[f"{name}_length"], row[f"{name}_weight"] = mean(lengths), mean(weights)
            row[f"{name}_scaled_reserve"] = mean(list(map(self.scaled_reserve, group)))
            row[f"{name}_condition"] = mean(
                [100 * w / x**3 for w, x in zip(weights, lengths, strict=True)]
            )
        ages = [fish.age_at_puberty for fish in groups["adult"] if fish.age_at_puberty > 0]
        return row | {
            "males": row["adults"] - row["females"],
            "biomass": row["juvenile_biomass"] + row["adult_biomass"],
            "n_agents": row["juveniles"] + row["adults"] + row["egg_masses"],
            "age_at_puberty": mean(ages),
            "female_buffer": mean([fish.E_R for fish in groups["female"]]),
        }
