"""One day of the pelagic model in plain Python, to read beside the ODD and to check the engine.

Equation numbers are the ODD's (Donati 2025); docs/models/pelagic.md says where we differ from it.
Units: cm, g, J and days. `draws` supplies every random number.
"""

import math
from dataclasses import dataclass, field
from statistics import fmean

YEAR = 365
EGG_LENGTH = 0.001


@dataclass
class Agent:
    """A super-individual: `count` identical fish, or eggs."""

    id: int
    stage: str  # "egg", "juvenile" or "adult"
    count: float
    first_count: float
    L: float  # structural length
    E: float  # reserve
    p_Am: float
    p_M: float
    E_Hp: float
    zoom: float = 1.0
    age: int = 0  # days since it was spawned
    E_H: float = 0.0  # maturity
    overdraft: float = 0.0  # reserve spent beyond what it had
    E_R: float = 0.0  # reproduction buffer
    s_M: float = 1.0  # acceleration
    L_b: float = math.nan
    age_at_puberty: float = math.nan
    egg_energy: float = math.nan  # of its last batch; before that, of its own egg
    batches: int = 0
    assimilation: float = 0.0  # today's
    death: str | None = None  # "removed" or "starved"


@dataclass
class Environment:
    day_of_year: int
    temperature: float  # [°C]
    food: float  # [J]
    natural_mortality: tuple  # by age class [1/y]
    fishing: tuple  # by age class [1/y]
    egg_survival: float = 1.0


@dataclass
class Deaths:
    stage: str
    age_class: int
    cause: str  # "natural", "fished", "starved" or "removed"
    count: float
    weight: float  # of each


@dataclass
class Batch:
    mother: Agent
    eggs: float  # of all her females
    egg_energy: float


@dataclass
class Day:
    """Creating a day works out T_c and f; `run` then lives it, changing the agents in place.

    `p.death_threshold` must be a number; `survival` gives its default.
    """

    agents: list[Agent]
    environment: Environment
    p: object  # the species' parameters
    options: object
    draws: object
    next_id: int
    min_length: float = 0.0  # of landed fish
    recruits: float = 0.0
    deaths: list[Deaths] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)

    def __post_init__(self):
        self.agents = [agent for agent in self.agents if not agent.death]
        p, kelvin = self.p, self.environment.temperature + 273
        self.T_c = math.exp(p.T_A / 293 - p.T_A / kelvin)  # eq. 6
        feeders = [a for a in self.agents if a.stage != "egg"]
        demand = sum(a.count * a.p_Am * a.s_M * self.T_c * a.L**2 for a in feeders)
        self.f = min(1.0, self.environment.food * p.kappa_X / demand) if feeders else 1.0  # eq. 40
        if self.options.fixed_f is not None:
            self.f = self.options.fixed_f
        self.age_class = {a.id: min(4, a.age // YEAR) for a in self.agents}  # holds all day

    def run(self):
        for agent in self.agents:
            agent.age += 1
            agent.assimilation = 0.0
            if agent.stage != "egg":
                self.die(agent)
            if not agent.death:
                self.develop(agent)
            if agent.stage == "adult" and not agent.death and self.in_season(agent):
                self.spawn(agent)
        self.agents = self.agents + self.egg_masses()  # the dead are dropped tomorrow
        return self

    # The body

    def length(self, a):
        return a.L / self.p.delta_M  # eq. 1

    def weight(self, a):
        p = self.p
        return p.wet_to_dry * (p.d_V * a.L**3 + p.w_E / p.mu_E * (a.E + a.E_R))  # eq. 19

    def gonad_weight(self, a):
        return self.p.wet_to_dry * self.p.w_E / self.p.mu_E * a.E_R

    def condition(self, a):
        return 100 * self.weight(a) / self.length(a) ** 3

    def scaled_reserve(self, a):
        return a.E / a.L**3 / (a.p_Am / self.p.v)

    # Deaths

    def die(self, a):
        age_class = self.age_class[a.id] if a.stage == "adult" else 0
        natural = self.environment.natural_mortality[age_class] / YEAR + self.thinning(a)
        fishing = self.fishing_mortality(a) / YEAR
        total = natural + fishing  # eq. 20
        dead = self.draws.deaths(a.id, a.count, -math.expm1(-total))  # eq. 24
        dead_naturally = dead
        if fishing > 0:
            natural_share = natural / total
            if self.options.catch_split == "odd":
                natural_share = 1 - math.exp(-natural_share)  # eq. 25
            dead_naturally = self.draws.natural_deaths(a.id, dead, natural_share)
        self.book(a, "natural", dead_naturally)
        self.book(a, "fished", dead - dead_naturally)  # eq. 26
        if a.count <= a.first_count * self.p.death_threshold:  # eq. 28
            self.kill(a, "removed")

    def fishing_mortality(self, a):
        p, by_age = self.p, self.environment.fishing
        if self.length(a) < self.min_length:
            return 0.0
        if self.options.selectivity == "length":
            excess = (self.length(a) - p.selectivity_length) / p.selectivity_width
            return max(by_age) / (1 + math.exp(-excess))
        if a.stage == "juvenile":
            return by_age[0] if self.length(a) > p.juvenile_fishing_length else 0.0
        return by_age[self.age_class[a.id]]

    def thinning(self, a):
        if a.stage != "juvenile" or not self.options.thinning:
            return 0.0
        p, e = self.p, min(1.0, max(0.0, self.scaled_reserve(a)))
        L_m = p.kappa * a.p_Am * a.s_M / a.p_M
        g = p.E_G / (p.kappa * a.p_Am / p.v)
        r = self.T_c * a.s_M * p.v * (e / a.L - 1 / (L_m * a.s_M)) / (e + g)  # eq. 21
        return max(0.0, 2 / 3 * r / p.thinning_divisor)  # eq. 23

    def book(self, a, cause, count):
        self.deaths.append(Deaths(a.stage, self.age_class[a.id], cause, count, self.weight(a)))
        a.count -= count

    def kill(self, a, cause):
        self.book(a, cause, a.count)
        a.death = cause

    # The energy budget and the life cycle

    def develop(self, a):
        for _ in range(self.options.substeps):
            accelerating = a.stage == "juvenile" and a.E_H < self.p.E_Hj
            self.spend_energy(a, dt=1 / self.options.substeps)
            if a.death:
                return
            if accelerating:
                a.s_M = a.L / a.L_b
            if a.stage == "egg" and a.E_H >= self.p.E_Hb:
                self.hatch(a)
            elif a.stage == "juvenile" and a.E_H >= a.E_Hp:
                a.stage, a.E_H, a.E_R, a.age_at_puberty = "adult", a.E_Hp, 0.0, a.age
            if a.death:
                return

    def spend_energy(self, a, dt):
        """One Euler step of Table 2."""
        p, T_c, V = self.p, self.T_c, a.L**3
        assimilation = 0.0 if a.stage == "egg" else self.f * a.p_Am * a.s_M * T_c * a.L**2
        maintenance = a.p_M * T_c * V
        conductance = p.v * a.s_M * T_c
        E = a.E - a.overdraft
        mobilisation = (  # eq. 5
            E * (p.E_G * conductance * a.L**2 + maintenance) / (p.kappa * E + p.E_G * V)
        )
        growth = max(0.0, p.kappa * mobilisation - maintenance)
        shortfall = max(0.0, maintenance - p.kappa * mobilisation)
        reproduction = max(0.0, (1 - p.kappa) * mobilisation - p.k_J * T_c * a.E_H)
        reserve = E + (assimilation - mobilisation) * dt
        V += growth / p.E_G * dt

        if self.starves(a, shortfall * dt, reserve, V, assimilation):
            self.kill(a, "starved")
            return
        a.E, a.overdraft = max(reserve, 0.0), max(-reserve, 0.0)
        a.assimilation += assimilation * dt
        a.L = math.cbrt(V)
        if a.stage == "adult":
            a.E_R += (reproduction - shortfall) * dt  # eq. 31
        else:
            a.E_H += reproduction * dt

    def starves(self, a, shortfall, reserve, V, assimilation):
        """Eq. 29 and 30. The young may overdraw their reserve if the next meal repays it."""
        if a.stage == "adult":
            return shortfall > a.E_R or reserve < 0
        if a.overdraft > 0:
            return assimilation == 0 or reserve <= 0
        return shortfall > 0 or -reserve > self.p.E_G * V / 2

    def hatch(self, a):
        surviving = min(1.0, (1 - self.p.egg_mortality) * self.environment.egg_survival)
        hatched = math.ceil(surviving * a.count)
        if hatched == 0:
            self.kill(a, "removed")
            return
        self.book(a, "natural", a.count - hatched)
        a.stage, a.L_b, a.first_count = "juvenile", a.L, hatched
        self.recruits += a.count

    # Reproduction

    def in_season(self, a):
        p, today = self.p, self.environment.day_of_year
        start = p.spawning_start + self.draws.season_shift(a.id, p.spawning_start_shift)  # eq. 32
        end = p.spawning_end + (YEAR if p.spawning_start > p.spawning_end else 0)
        return any(start <= day <= end for day in (today - YEAR, today, today + YEAR))

    def spawn(self, a):
        p = self.p
        z_fecundity, z_energy, z_efficiency = self.draws.spawning_noise(a.id)
        fecundity = p.fecundity + p.fecundity_sd * z_fecundity
        eggs = math.floor(fecundity * (self.weight(a) - self.gonad_weight(a)))  # eq. 33
        slope = (p.E_0 - p.E_0min) / (1 - p.e_pmin)
        egg_energy = p.E_0min + slope * (self.scaled_reserve(a) - p.e_pmin)  # eq. 35
        egg_energy += p.egg_energy_noise * p.E_0min * z_energy
        usable = a.E_R * min(1.0, p.kappa_R * (1 + p.kappa_R_noise * z_efficiency))
        if eggs > 0 and egg_energy > 0 and eggs * egg_energy <= usable:  # eq. 36 and 37
            a.E_R -= eggs * egg_energy
            a.batches += 1
            a.egg_energy = egg_energy
            self.batches.append(Batch(a, eggs * math.ceil(a.count / 2), egg_energy))  # eq. 34

    def egg_masses(self):
        if not self.batches:
            return []
        each, spare = divmod(sum(b.eggs for b in self.batches), self.options.cohorts_per_day)
        counts = [each + (k < spare) for k in range(self.options.cohorts_per_day)]
        E_0 = fmean(batch.egg_energy for batch in self.batches)
        return [
            Agent(id, "egg", count, count, EGG_LENGTH, E_0, egg_energy=E_0, **self.traits(id))
            for id, count in enumerate(counts, self.next_id)
            if count > 0
        ]

    def traits(self, id):
        p = self.p
        if self.options.inheritance == "none":  # eq. 7 and 8
            return {
                "p_Am": p.p_Am,
                "p_M": p.p_M * math.exp(p.trait_noise * self.draws.trait(id, "p_M")),
                "E_Hp": p.E_Hp * math.exp(p.trait_noise * self.draws.trait(id, "E_Hp")),
            }
        if self.options.inheritance == "zoom":  # eq. 9 to 13
            zoom, p_M = self.inherit(id, "zoom", p.zoom_sd), self.inherit(id, "p_M", p.p_M_zoom_sd)
            return {"zoom": zoom, "p_Am": p.p_Am * zoom, "p_M": p_M, "E_Hp": p.E_Hp * zoom}
        return {  # eq. 14 to 17
            "p_Am": self.inherit(id, "p_Am", p.p_Am_sd),
            "p_M": self.inherit(id, "p_M", p.p_M_sd),
            "E_Hp": self.inherit(id, "E_Hp", p.E_Hp_sd),
        }

    def inherit(self, id, trait, founders_sd):
        """A positive draw around the mean of today's mothers."""
        weights = [b.eggs if self.options.weighted_inheritance else 1 for b in self.batches]
        mean = fmean([getattr(batch.mother, trait) for batch in self.batches], weights)
        sd = founders_sd * math.sqrt(self.p.segregation_variance)
        attempt = 0
        while (value := mean + sd * self.draws.trait(id, trait, attempt)) <= 0:
            attempt += 1
        return value


def survival(natural_mortality, years):
    """The share of a cohort that natural mortality alone leaves after so many years."""
    in_class = [min(1, max(0, years - age)) for age in range(4)] + [max(0, years - 4)]
    return math.exp(-sum(M * time for M, time in zip(natural_mortality, in_class, strict=True)))
