"""The default smelt's energy budget and deaths in plain Python, fish by fish, in one patch.

It shares no code with the engine. It is told when the fish spawn, and it makes no recruits.
"""

import math
from collections import Counter
from dataclasses import dataclass


@dataclass
class Fish:
    count: float
    soma_weight: float  # [g]
    gonad_weight: float  # [g]
    length: float  # [cm]
    age: float  # [y]
    max_length: float  # [cm]
    appetite: float

    @property
    def tonnes(self):
        return self.count * (self.soma_weight + self.gonad_weight) / 1e6


def weight_at(p, length):
    return (length / p.length_coefficient) ** (1 / p.length_exponent)


def feed_and_grow(p, stock, temperature, prey, prey_energy, dt, ledger):
    active_days = 365 * dt * p.q10 ** ((temperature - p.reference_temperature) / 10)
    comfort = (p.feeding_stops_at - temperature) / (p.feeding_stops_at - p.feeding_declines_from)
    feeding_days = active_days * min(max(comfort, 0), 1)

    def max_ration(fish):  # [g]
        daily = p.ration_coefficient * fish.soma_weight**p.ration_exponent
        return fish.appetite * daily * feeding_days

    demand = sum(fish.count * max_ration(fish) for fish in stock) / 1e6
    supply = prey * (1 - math.exp(-p.prey_turnover * dt))
    feeding_level = supply / (demand + supply) if demand > 0 else 0
    ledger["food_eaten"] = feeding_level * demand

    for fish in stock:
        before = fish.tonnes
        intake = feeding_level * max_ration(fish) * prey_energy  # [kJ]
        oxygen = p.respiration_coefficient * fish.soma_weight ** (1 + p.respiration_exponent)
        useful = intake * (1 - p.unassimilated_fraction - p.sda_fraction)
        gain = (useful - p.oxygen_equivalent * oxygen * active_days) / p.energy_density
        if gain < 0:
            to_gonad = -min(-gain, fish.gonad_weight)
        elif fish.age >= p.maturity_age - 1e-9:
            least = p.reproduction_fraction
            to_gonad = gain * min(1, least + (1 - least) * (fish.length / fish.max_length) ** 3)
        else:
            to_gonad = 0
        soma = min(max(fish.soma_weight + gain - to_gonad, 1e-6), weight_at(p, fish.max_length))
        fish.soma_weight = soma
        fish.gonad_weight = min(fish.gonad_weight + to_gonad, p.full_gonad * soma)
        fish.length = max(fish.length, p.length_coefficient * soma**p.length_exponent)
        ledger["growth"] += fish.tonnes - before


def shed_gonads(stock, ledger):
    for fish in stock:
        ledger["spawn"] += fish.count * fish.gonad_weight / 1e6
        fish.gonad_weight = 0


def die(fish, share, cause, ledger):
    ledger[f"deaths_{cause}"] += share * fish.count
    ledger["catch" if cause == "fished" else f"deaths_{cause}_biomass"] += share * fish.tonnes


def suffer_predation(p, stock, rate, dt, ledger):
    """Find by bisection the hazard at which predators get their mass."""

    def share_eaten(fish, hazard):
        distance = math.log(fish.length / p.predation_length) / p.predation_width
        return 1 - math.exp(-hazard * max(0.01, math.exp(-0.5 * distance**2)))

    kill = sum(fish.tonnes for fish in stock) * min(1 - math.exp(-rate * dt), 0.9)
    low, high = 0, 300
    for _ in range(60):
        hazard = (low + high) / 2
        if sum(fish.tonnes * share_eaten(fish, hazard) for fish in stock) < kill:
            low = hazard
        else:
            high = hazard
    for fish in stock:
        die(fish, share_eaten(fish, low), "predation", ledger)
        fish.count *= 1 - share_eaten(fish, low)


def suffer_other_deaths(p, stock, background, dt, ledger):
    for fish in stock:
        condition = fish.soma_weight / weight_at(p, fish.length)
        hunger = 20 * max(0.8 - condition, 0)
        dying = 1 - math.exp(-(background + hunger) * dt)
        die(fish, dying * background / (background + hunger), "natural", ledger)
        die(fish, dying * hunger / (background + hunger), "starved", ledger)
        fish.count *= 1 - dying
        fish.age += dt
        if fish.age >= p.life_span - 1e-9:
            cause = "old_age"
        elif condition < 0.4:
            cause = "starved"
        elif fish.count <= 1e-9:
            cause = "natural"
        else:
            continue
        die(fish, 1, cause, ledger)
        fish.count = 0


def suffer_fishing(stock, fishing, dt, ledger):
    for fish in stock:
        die(fish, fishing * dt / (1 + fishing * dt), "fished", ledger)
        fish.count /= 1 + fishing * dt


def step(p, stock, forcing, prey_energy, spawns, dt):
    """Change the fish of `stock`, and return the step's ledger."""
    ledger = Counter()
    feed_and_grow(p, stock, forcing["temperature"], forcing["food"], prey_energy, dt, ledger)
    if spawns:
        shed_gonads(stock, ledger)
    suffer_predation(p, stock, forcing["predation"], dt, ledger)
    suffer_other_deaths(p, stock, forcing["natural_mortality"], dt, ledger)
    suffer_fishing(stock, forcing["fishing"], dt, ledger)
    return ledger
