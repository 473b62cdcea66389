"""The pelagic model in vectorised NumPy: a loop over days, with whole-array operations inside."""

from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import common
from .common import ADULT, AGES, EGG, FISHED, JUVENILE, NATURAL, REMOVED, STARVED, YEAR, Array


class Stock:
    """The agents, as one array per attribute, and the sums that they leave behind."""

    def __init__(self, parameters: dict[str, Any], years: int, seed: int) -> None:
        values = {"death_threshold": common.death_threshold(parameters)} | parameters
        self.p = SimpleNamespace(**values)
        self.rng = np.random.default_rng(seed)
        self.sums = common.empty_sums(years)
        self.agents = self.egg_masses(common.EGG_MASSES, common.EGGS_PER_MASS, self.p.E_0)

    def egg_masses(self, n: int, eggs: float, energy: float) -> SimpleNamespace:
        p = self.p
        same = {"stage": EGG, "age": 0, "count": int(eggs), "first_count": int(eggs), "batches": 0}
        same |= {"L": common.EGG_LENGTH, "E": energy, "E_H": 0.0, "E_R": 0.0, "s_M": 1.0}
        same |= {"L_b": 0.0, "age_at_puberty": 0.0, "p_Am": p.p_Am}
        return SimpleNamespace(
            **{name: np.full(n, value) for name, value in same.items()},
            p_M=p.p_M * self.rng.lognormal(0, p.trait_noise, n),
            E_Hp=p.E_Hp * self.rng.lognormal(0, p.trait_noise, n),
        )

    def wet_weight(self) -> Array:
        a, p = self.agents, self.p
        return p.wet_to_dry * (p.d_V * a.L * a.L * a.L + p.w_E / p.mu_E * (a.E + a.E_R))

    def groups(self) -> NDArray[np.int64]:
        """Each agent's cell in a table of stages × ages."""
        return self.agents.stage * AGES + np.minimum(self.agents.age // YEAR, AGES - 1)

    def book(self, day: int, cause: int, dead: Array, weight: Array, groups: Array) -> None:
        for unit, amount in enumerate((dead, dead * weight)):
            table = np.bincount(groups, amount, 3 * AGES).reshape(3, AGES)[:EGG]
            self.sums.deaths[day, :, cause, unit] = table.sum(axis=1)
            self.sums.deaths_at_age[day // YEAR, :, cause, unit] += table[JUVENILE] + table[ADULT]
        self.agents.count -= dead

    def functional_response(self, food: float, T_c: float) -> float:
        a = self.agents
        demand = T_c * (a.count * (a.stage != EGG)) @ (a.p_Am * a.s_M * a.L**2)
        return min(1.0, food * self.p.kappa_X / demand) if demand > 0 else 1.0

    def thinning(self, young: Array, T_c: float) -> Array:
        a, p = self.agents, self.p
        L, s_M, p_Am = a.L[young], a.s_M[young], a.p_Am[young]
        e = np.minimum(a.E[young] * p.v / (p_Am * L * L * L), 1.0)
        L_m = p.kappa * p_Am * s_M / a.p_M[young]
        r = T_c * p.v * s_M * (e / L - 1 / (L_m * s_M)) / (e + p.E_G * p.v / p.kappa / p_Am)
        return np.maximum(0.0, 2 / 3 / p.thinning_divisor * r)

    def die(self, day: int, natural: Array, fishing: Array, T_c: float) -> None:
        a, p = self.agents, self.p
        weight, groups, feeds = self.wet_weight(), self.groups(), a.stage != EGG
        age, young = groups % AGES, np.flatnonzero(a.stage == JUVENILE)
        M, F = natural[age], fishing[age]
        M[young] = natural[0] + self.thinning(young, T_c)
        F[young] = fishing[0] * (a.L[young] > p.juvenile_fishing_length * p.delta_M)
        dead = self.rng.binomial(a.count * feeds, -np.expm1(-M - F))
        if fishing.any():
            caught = self.rng.binomial(dead, F / (M + F))
            self.book(day, FISHED, caught, weight, groups)
            dead -= caught
        self.book(day, NATURAL, dead, weight, groups)
        spent = a.count <= a.first_count * p.death_threshold
        if spent.any():
            self.book(day, REMOVED, a.count * spent, weight, groups)

    def grow(self, day: int, f: float, T_c: float) -> None:
        a, p = self.agents, self.p
        adult, area = a.stage == ADULT, a.L**2
        V, surface = area * a.L, T_c * a.s_M * area
        p_A = f * a.p_Am * surface * (a.stage != EGG)
        p_S = T_c * a.p_M * V
        p_C = a.E * (p.E_G * p.v * surface + p_S) / (p.kappa * a.E + p.E_G * V)
        p_G = p.kappa * p_C - p_S
        p_R = np.maximum(0.0, (1 - p.kappa) * p_C - p.k_J * T_c * a.E_H)
        starved = p_G + a.E_R < 0  # only adults have a buffer
        if starved.any():
            self.book(day, STARVED, a.count * starved, self.wet_weight(), self.groups())
        accelerating = np.flatnonzero((a.stage == JUVENILE) & (a.E_H < p.E_Hj))
        a.E += p_A - p_C
        a.L = np.cbrt(V + np.maximum(p_G, 0.0) / p.E_G)
        a.E_R += adult * (p_R + np.minimum(p_G, 0.0))
        a.E_H += ~adult * p_R
        a.s_M[accelerating] = a.L[accelerating] / a.L_b[accelerating]
        a.age += 1

    def remove_dead(self) -> None:
        alive = self.agents.count > 0
        if not alive.all():
            self.agents = SimpleNamespace(**{k: x[alive] for k, x in vars(self.agents).items()})

    def change_stage(self) -> float:
        """Hatch and mature; returns the recruits."""
        a, p = self.agents, self.p
        matured = np.flatnonzero((a.stage == JUVENILE) & (a.E_H >= a.E_Hp))
        a.stage[matured] = ADULT
        a.E_H[matured] = a.E_Hp[matured]
        a.age_at_puberty[matured] = a.age[matured]
        hatched = np.flatnonzero((a.stage == EGG) & (a.E_H >= p.E_Hb))
        a.stage[hatched] = JUVENILE
        a.L_b[hatched] = a.L[hatched]
        survivors = np.ceil((1 - p.egg_mortality) * a.count[hatched])
        a.count[hatched] = a.first_count[hatched] = survivors
        return survivors.sum()

    def in_season(self, day_of_year: int) -> NDArray[np.int64]:
        """The adults that may spawn today."""
        p, adults = self.p, np.flatnonzero(self.agents.stage == ADULT)
        noise, start = p.spawning_start_shift, np.full(len(adults), p.spawning_start)
        if abs(day_of_year - p.spawning_start) <= noise:  # on other days the shift cannot matter
            start += self.rng.integers(-noise, noise + 1, len(adults))
        begun, not_over = day_of_year >= start, day_of_year <= p.spawning_end
        return adults[begun | not_over if p.spawning_start > p.spawning_end else begun & not_over]

    def spawn(self, day_of_year: int) -> float:
        """Add the day's egg mass; returns its eggs."""
        a, p, ready = self.agents, self.p, self.in_season(day_of_year)
        if len(ready) == 0:
            return 0.0
        V, E, z = a.L[ready] ** 3, a.E[ready], self.rng.standard_normal((3, len(ready)))
        gonad_free = p.wet_to_dry * (p.d_V * V + p.w_E / p.mu_E * E)
        batch = np.floor((p.fecundity + p.fecundity_sd * z[0]) * gonad_free)
        e = E * p.v / (a.p_Am[ready] * V)
        energy = p.E_0min + (p.E_0 - p.E_0min) / (1 - p.e_pmin) * (e - p.e_pmin)
        energy += p.egg_energy_noise * p.E_0min * z[1]
        cost, usable = batch * energy, a.E_R[ready] * p.kappa_R * (1 + p.kappa_R_noise * z[2])
        spawns = (batch > 0) & (energy > 0) & (cost <= usable)
        spawners = ready[spawns]
        if len(spawners) == 0:
            return 0.0
        a.E_R[spawners] -= cost[spawns]
        a.batches[spawners] += 1
        eggs = batch[spawns] @ ((a.count[spawners] + 1) // 2)
        for name, new in vars(self.egg_masses(1, eggs, energy[spawns].mean())).items():
            setattr(a, name, np.concatenate((getattr(a, name), new)))
        return eggs

    def record(self, day: int) -> None:
        a, sums = self.agents, self.sums
        length, weight = a.L / self.p.delta_M, self.wet_weight()
        condition = 100 * weight / (length * length * length)
        values = np.array([length, weight, condition, a.age_at_puberty, a.p_Am, a.p_M, a.E_Hp])
        by_stage = np.array([a.stage == JUVENILE, a.stage == ADULT]) * a.count.astype(float)
        sums.fish[day] = by_stage.sum(axis=1)
        sums.moments[day, :, :, 0] = by_stage @ values.T
        sums.moments[day, :, :, 1] = by_stage @ (values * values).T
        age, fish = np.minimum(a.age // YEAR, AGES - 1), by_stage[JUVENILE] + by_stage[ADULT]
        for k, amount in enumerate((fish, fish * length, fish * weight, by_stage[ADULT])):
            sums.stock_at_age[day // YEAR, :, k] += np.bincount(age, amount, AGES)


def run(
    parameters: dict[str, Any],
    temperature: ArrayLike,
    food: ArrayLike,
    fishing: ArrayLike,
    years: int,
    seed: int,
) -> dict[str, Any]:
    """Run the model; `common` describes the inputs and the result."""
    forcing = common.daily_forcing(parameters, temperature, food, fishing, years)
    stock = Stock(parameters, years, seed)
    T_A = parameters["T_A"]
    for day, T_c in enumerate(np.exp(T_A / 293 - T_A / (forcing.temperature + 273))):
        f = stock.functional_response(forcing.food[day], T_c)
        stock.die(day, forcing.natural, forcing.fishing[day], T_c)
        stock.grow(day, f, T_c)
        stock.remove_dead()
        recruits = stock.change_stage()
        eggs = stock.spawn(day % YEAR + 1)
        stock.record(day)
        stock.sums.totals[day] = f, len(stock.agents.count), eggs, recruits
    return common.tables(forcing, stock.sums)
