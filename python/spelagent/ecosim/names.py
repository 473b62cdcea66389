"""PyPath's names for the parameters, its values and their limits."""

import dataclasses
import functools
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.ecosim.arguments import (
    LEAST_POSITIVE,
    TEMPERATURES,
    amounts,
    number,
    numbers,
    refuse_unknown_keys,
    whole_numbers,
)
from spelagent.models.smelt.config import PREY_ENERGY_DENSITY
from spelagent.models.smelt.parameters import SmeltParameters
from spelagent.simulation.scenario import Scenario

OUR_NAMES = {
    "ra": "respiration_coefficient",
    "rb": "respiration_exponent",
    "t_ref": "reference_temperature",
    "a_length": "length_coefficient",
    "b_length": "length_exponent",
    "vbgf_linf_mean": "max_length",
    "vbgf_linf_sd": "max_length_sd",
    "max_age": "life_span",
    "spawning_temp_threshold": "spawning_temperature",
    "larval_base_survival": "larval_survival",
    "larval_duration_days": "larval_duration",
    "zooplankton_match_window": "match_width",
    "optimal_prey_length": "predation_length",
    "selectivity_sd": "predation_width",
    "base_speed": "mobility",
}
BY_PREY = {"energy_content": PREY_ENERGY_DENSITY, "handling_time": 1.0}
FIRST_SIZES = ("vbgf_k_mean", "vbgf_k_sd")
MIGRATION: dict[str, Any] = {"migration_temp_threshold": 4.0, "migration_months": (3, 4, 5)}
# Where PyPath's Baltic smelt differs from the built-in one.
PYPATH_VALUES = {
    "length_coefficient": 0.55,
    "max_length_sd": 3.0,
    "maturity_age": 2.0,
    "vbgf_k_mean": 0.3,
    "vbgf_k_sd": 0.05,
    "recruit_weight": 0.5,
    "maturity_energy_threshold": 0.5,
}
PYPATH_PREY = 20  # the length of its arrays by prey

POSITIVE, NOT_NEGATIVE, SHARE = (LEAST_POSITIVE, math.inf), (0, math.inf), (0, 1)
# Within these, PyPath's formulas make sense. The default model's scenario has narrower limits.
BOUNDS: dict[str, tuple[float, float]] = {
    "ra": NOT_NEGATIVE,
    "rb": (-10, 10),
    "q10": POSITIVE,
    "t_ref": TEMPERATURES,
    "sda_fraction": SHARE,
    "unassimilated_fraction": SHARE,
    "a_length": POSITIVE,
    "b_length": (0.01, 10),
    "energy_density": POSITIVE,
    "reproduction_fraction": SHARE,
    "optimal_prey_length": POSITIVE,
    "selectivity_sd": POSITIVE,
    "base_speed": SHARE,
    "habitat_weight": NOT_NEGATIVE,
    "food_weight": NOT_NEGATIVE,
    "predator_weight": NOT_NEGATIVE,
    "migration_temp_threshold": TEMPERATURES,
    "fecundity_coefficient": NOT_NEGATIVE,
    "fecundity_exponent": (0, 10),
    "larval_base_survival": SHARE,
    "zooplankton_match_window": POSITIVE,
    "maturity_energy_threshold": NOT_NEGATIVE,
    "spawning_temp_threshold": TEMPERATURES,
    "larval_duration_days": NOT_NEGATIVE,
    "recruit_weight": POSITIVE,
    "recruit_length": POSITIVE,
    "vbgf_k_mean": NOT_NEGATIVE,
    "vbgf_k_sd": NOT_NEGATIVE,
    "vbgf_linf_mean": POSITIVE,
    "vbgf_linf_sd": NOT_NEGATIVE,
    "max_age": POSITIVE,
}


def checked(name: str, value: Any) -> Any:
    """Return the value of the parameter that PyPath calls `name`."""
    label = f"params.{name}"
    if name in BY_PREY:
        return numbers(label, value, 0)
    if name == "migration_months":
        months = sorted(value) if isinstance(value, set | frozenset) else value
        return tuple(int(month) for month in whole_numbers(label, months, 1, 12).ravel())
    return number(label, value, *BOUNDS[name])


@functools.cache
def built_in_values() -> Mapping[str, Any]:
    return Scenario.from_dict({"model": "smelt"})["parameters"]


def pypath_values() -> dict[str, Any]:
    """Return PyPath's Baltic smelt, under our names."""
    by_prey = {name: np.full(PYPATH_PREY, value) for name, value in BY_PREY.items()}
    return {**built_in_values(), **PYPATH_VALUES, **MIGRATION, **by_prey}


def under_pypath_names(values: Mapping[str, Any]) -> dict[str, Any]:
    theirs = {ours: name for name, ours in OUR_NAMES.items()}
    return {theirs.get(name, name): value for name, value in values.items()}


def flattened(params: Any) -> Any:
    """Return a `SmeltParams` or one of its parts as one dict, and anything else as it is."""
    if not dataclasses.is_dataclass(params) or isinstance(params, type):
        return params
    flat: dict[str, Any] = {}
    for name, value in vars(params).items():
        flat |= flattened(value) if dataclasses.is_dataclass(value) else {name: value}
    return flat


def under_our_names(params: Any) -> dict[str, Any]:
    """Return parameters that were given under PyPath's names or ours."""
    params = flattened(params)
    if not isinstance(params, Mapping):
        raise InputError(
            f"params is {params!r}. Give a SmeltParams, or a dict such as {{'q10': 2.3}}."
        )
    known = [*OUR_NAMES, *SmeltParameters.model_fields, *BY_PREY, *FIRST_SIZES, *MIGRATION]
    refuse_unknown_keys("params", params, known)
    renamed: dict[str, Any] = {}
    for name, value in params.items():
        ours = OUR_NAMES.get(name) or name
        if ours in renamed:
            raise InputError(f"params gives {ours} twice, under two names. Remove {name!r}.")
        renamed[ours] = value
    return renamed


def take_by_prey(params: dict[str, Any], n_groups: int) -> list[Floats]:
    """Remove the energy contents and handling times, and return them by group index."""
    arrays = []
    for name, default in BY_PREY.items():
        given = numbers(name, params.pop(name, default), 0)
        # PyPath's own arrays have one value twenty times, whatever the size of the web.
        if given.ndim <= 1 and len(np.unique(given)) == 1:
            given = np.full(n_groups, given.flat[0])
        arrays.append(
            amounts(name, np.atleast_1d(given)[:n_groups], n_groups, "group index from 0")
        )
    return arrays


def take_migration(params: dict[str, Any]) -> dict[str, Any]:
    """Remove the two parameters of `should_migrate`, and return them."""
    season = {name: checked(name, params.pop(name, usual)) for name, usual in MIGRATION.items()}
    if unusual := [name for name in season if season[name] != MIGRATION[name]]:
        warn(
            "idle-key",
            f"only should_migrate reads {' and '.join(unusual)}. As in PyPath, the group's own "
            "fish move in every month, whatever the temperature.",
        )
    return season


def profitability(energy: Floats, handling_time: Floats) -> Floats:
    """Return each prey's energy over its handling time, or 0 if that time is 0."""
    return energy / np.where(handling_time > 0, handling_time, np.inf)
