"""The smelt model, as the shared code sees it."""

import functools
from typing import Any, ClassVar

import numpy as np

from spelagent._core import exp, log
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, MONTHS_PER_YEAR, Calendar
from spelagent.base.errors import InputError
from spelagent.base.notes import Note, caution
from spelagent.forcing import Quantity, ResolvedForcing
from spelagent.models.smelt.config import HIGHEST_RATE, MOST_TONNES, Patches, Prey, SmeltConfig
from spelagent.simulation.definition import (
    Arrays,
    Fishery,
    Forcings,
    ModelDefinition,
    Resolver,
    flat_settings,
    refuse_changes,
    spread_ratio,
)

FISH = "agents/agents/"


def baltic_temperature(periods: int) -> Floats:
    """Return a made-up year [°C], from 1 in mid-February to 17, in the middle of equal periods."""
    days = (np.arange(periods) + 0.5) * DAYS_PER_YEAR / periods
    # Rounding hides the last bits, in which the cosines of different CPUs differ.
    return np.round(9 - 8 * np.cos(2 * np.pi * (days - 45) / DAYS_PER_YEAR), 6)


def quantities(steps_per_year: int) -> list[Quantity]:
    periods = MONTHS_PER_YEAR if steps_per_year == MONTHS_PER_YEAR else DAYS_PER_YEAR
    built_in = {"baltic": functools.partial(baltic_temperature, periods)}
    return [
        Quantity("temperature", "°C", -2.0, 40.0, "temperature", built_in=built_in),
        Quantity("food", "t", 0.0, MOST_TONNES),
        Quantity("zooplankton_peak_day", "day of year", 0.0, 366.0),
        Quantity("predation", "1/y", 0.0, HIGHEST_RATE, "rate"),
        Quantity("natural_mortality", "1/y", 0.0, HIGHEST_RATE, "rate"),
        Quantity("fishing", "1/y", 0.0, HIGHEST_RATE, "rate"),
    ]


class Smelt(ModelDefinition[SmeltConfig]):
    name = "smelt"
    description = "Baltic smelt with a Wisconsin energy budget, alone or inside Ecosim"
    credit = "the individual-based module of PyPath (pypath-ewe 0.3.0)"
    engine = "smelt"
    schema = SmeltConfig
    fixed_keys = ("options.steps_per_year", "parameters.life_span", "patches.count")
    fishery = Fishery(meaning="the fishing mortality of fish of every size")
    headline_columns: ClassVar = {
        "biomass": "Biomass",
        "adult_biomass": "Adult biomass",
        "catch": "Yearly catch",
        "recruits": "Yearly recruits",
        "adult_length": "Adult length",
        "f": "Feeding level",
    }

    def calendar(self, config: SmeltConfig) -> Calendar:
        return Calendar(config.start, config.options.steps_per_year)

    def idle_keys(self, config: SmeltConfig) -> dict[str, str]:
        if config.initial.vbgf_k_mean is None:
            return {"initial.vbgf_k_sd": "initial.vbgf_k_mean is given"}
        return {}

    def adapt_state(self, before: SmeltConfig, after: SmeltConfig, state: Arrays) -> Arrays:
        """Give each fish the traits that its own draws would give it under the new parameters."""
        old, new = before.parameters, after.parameters
        if list(before.prey) != list(after.prey):
            raise InputError(
                "a branch cannot change the kinds of 'prey', as each has its columns in the "
                "tables. List them all from the start, with a share of 0 for one that comes later."
            )
        reason = "has tied each living fish's length to its weight"
        refuse_changes(before, after, "length_coefficient length_exponent", reason)

        adapted = {}
        if (widening := spread_ratio(before, after, "appetite_noise")) != 1:
            adapted[FISH + "appetite"] = 1 + widening * (state[FISH + "appetite"] - 1)
        widening = spread_ratio(before, after, "max_length_sd")
        if widening != 1 or new.max_length != old.max_length:
            limit = new.max_length + widening * (state[FISH + "max_length"] - old.max_length)
            # A fish stops growing, but never shortens.
            limit = np.maximum(limit, state[FISH + "length"])
            adapted[FISH + "max_length"] = limit
            max_soma = exp(log(limit / new.length_coefficient) / new.length_exponent)
            adapted[FISH + "_max_soma"] = max_soma
        return adapted

    def forcing(self, config: SmeltConfig, resolve: Resolver) -> dict[str, ResolvedForcing]:
        forcing = {
            quantity.name: resolve(getattr(config.forcing, quantity.name), quantity)
            for quantity in quantities(config.options.steps_per_year)
        }
        for name, prey in config.prey.items():
            share = Quantity(f"{name}_share", "", 0.0, MOST_TONNES)
            forcing[share.name] = resolve(prey.share, share)
        return forcing

    def settings(self, config: SmeltConfig, forcing: Forcings) -> dict[str, Any]:
        energy, profitability = _prey_qualities(config)
        return {
            **flat_settings(config.parameters, config.options),
            **landscape_settings(config.patches),
            **{f"prey_name_{index}": name for index, name in enumerate(config.prey)},
            "prey_energy_density": energy,
            "prey_profitability": profitability,
            "start_year": config.start.year,
        }

    def initial(self, config: SmeltConfig, forcing: Forcings) -> dict[str, Any]:
        energy, diet = _prey_qualities(config)
        year = config.options.steps_per_year
        shares = [forcing[f"{name}_share"].values[:year].mean() for name in config.prey]
        if any(shares):
            diet = diet * shares
        mean_energy = np.average(energy, weights=diet)
        return flat_settings(config.initial) | {"prey_energy_density": mean_energy}

    def caveats(self, config: SmeltConfig) -> list[Note]:
        if config.species != "smelt":
            return []
        text = "The built-in smelt is tuned to be believable, and not fitted to survey data."
        return [caution("unfitted-species", text)]


def _prey_qualities(config: SmeltConfig) -> tuple[Floats, Floats]:
    """Return each prey's energy density [kJ/g], and that over its handling time."""
    kinds = list(config.prey.values()) or [Prey()]
    energy = np.array([prey.energy_density for prey in kinds])
    return energy, energy / [prey.handling_time for prey in kinds]


def relative(values: Floats) -> Floats:
    """Return values over their mean, so that their unit does not sway the fish."""
    mean = values.sum() / len(values)
    return values / mean if mean > 0 else values


def landscape_settings(patches: Patches) -> dict[str, Any]:
    count = patches.count
    line = [(patch, patch + 1) for patch in range(count - 1)]
    pairs = np.array(line if patches.neighbours is None else patches.neighbours, np.int64)
    pairs = pairs.reshape(-1, 2)
    even = (1.0,) * count
    return {
        "origins": pairs.ravel(),
        "destinations": pairs[:, ::-1].ravel(),
        "habitat": np.array(patches.habitat or even),
        "food": relative(np.array(patches.food or even)),
        "predators": relative(np.array(patches.predators or even)),
    }
