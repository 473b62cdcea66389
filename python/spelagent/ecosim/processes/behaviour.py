"""Where fish go, and what they choose to eat."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError, warn
from spelagent.ecosim.arguments import (
    broadcast,
    flags,
    numbers,
    survey,
    temperatures,
    whole_numbers,
)
from spelagent.ecosim.formulas import formulas, read, shaped
from spelagent.ecosim.individuals import columns_of, with_field
from spelagent.ecosim.interface import SpatialContext
from spelagent.ecosim.names import profitability
from spelagent.ecosim.parameters import ForagingParams, MovementParams

ROUNDING = 1e-9  # relative


def calculate_movement_probabilities(
    current_patch: ArrayLike,
    adjacency: Any,
    habitat_quality: ArrayLike,
    food_density: ArrayLike,
    predator_density: ArrayLike,
    params: MovementParams,
) -> Floats:
    """Return the chance of going to each patch, with a row for each `current_patch` of an array.

    A fish stays or goes to a neighbour, in proportion to a weighted sum of habitat, food and
    1/(1 + predators). Its own patch counts 2 − `base_speed` times. If all score 0, it stays.
    """
    landscape = _landscape(adjacency, habitat_quality, food_density, predator_density)
    patches = len(landscape["habitat"])
    patch = whole_numbers("current_patch", current_patch, 0, patches - 1)
    chances = formulas(read(params, "movement")).call("move_chances", landscape | {"patch": patch})
    return chances["values"].reshape(*patch.shape, patches)


def move_individual(
    individual: Any,
    adjacency: Any,
    habitat_quality: ArrayLike,
    food_density: ArrayLike,
    predator_density: ArrayLike,
    params: MovementParams,
    rng: np.random.Generator | None = None,
) -> Any:
    """Return a copy of a super-individual, list or table, with a newly drawn `patch_idx`.

    The chances are those of `calculate_movement_probabilities`. Each takes one number from `rng`,
    in order. Without a generator the moves cannot be repeated.
    """
    landscape = _landscape(adjacency, habitat_quality, food_density, predator_density)
    patch = columns_of(individual, ["patch_idx"], "individual")["patch_idx"]
    whole_numbers("individual.patch_idx", patch, 0, len(landscape["habitat"]) - 1)
    engine = formulas(read(params, "movement"))
    rng = np.random.default_rng() if rng is None else rng
    if not isinstance(rng, np.random.Generator | np.random.RandomState):
        raise InputError(f"rng is {rng!r}. Give a generator, such as numpy.random.default_rng(1).")
    draws = {"patch": patch, "chance": rng.random(patch.size)}
    moved = engine.call("destination", landscape | draws)["values"]
    return with_field(individual, "patch_idx", moved.astype(int).reshape(patch.shape))


def should_migrate(temperature: ArrayLike, month: ArrayLike, params: MovementParams) -> Any:
    """Return whether the water [°C] is above the threshold, in one of the `migration_months`.

    No step of `SmeltIBM` asks this, here or in PyPath. It is for rules of your own.
    """
    season = read(params, "movement")
    now, shape = broadcast(
        {
            "temperature": temperatures("temperature", temperature),
            "month": whole_numbers("month", month, 1, 12),
        }
    )
    is_warm = now["temperature"] > season["migration_temp_threshold"]
    return shaped(is_warm & np.isin(now["month"], season["migration_months"]), shape)


def adaptive_forage(
    prey_available: Mapping[int, ArrayLike] | ArrayLike,
    max_consumption: ArrayLike,
    individual_length: ArrayLike,
    params: ForagingParams,
    *,
    legacy: bool = True,
) -> Any:
    """Return what a fish eats of each prey, in the unit of `prey_available` and `max_consumption`.

    It chooses in proportion to amount × energy content / handling time, and takes no more of a
    prey than there is. A dict by group index gives a dict. A flat array gives an array, whose last
    axis is the prey. Fish do not compete, and `individual_length` has no effect, as in PyPath.

    When a prey runs out, or is listed in a dict with 0, PyPath's rule can eat more than
    `max_consumption`, and you are warned. `legacy=False` takes the default model's rule, which
    never does.
    """
    offered = _by_group_index(prey_available)
    # PyPath's result depends on the order in which a set gives up the indices.
    order = list(set(offered.keys()))
    names = [f"prey_available[{index}]" for index in order]
    fish, shape = broadcast(
        {name: offered[index] for name, index in zip(names, order, strict=True)}
        | {
            "max_consumption": numbers("max_consumption", max_consumption, 0),
            "individual_length": numbers("individual_length", individual_length, 0),
        }
    )
    hunger = fish["max_consumption"].ravel()
    available = np.reshape([fish[name] for name in names], (len(order), hunger.size)).T
    arguments = {
        "hunger": hunger,
        "available": available,
        "profitability": _profitability_of(order, available.any(axis=0), params),
        "legacy": flags("legacy", legacy),
    }
    eaten = formulas({}).call("meals", arguments)["values"].reshape(available.shape)
    if (eaten.sum(axis=1) > hunger * (1 + ROUNDING)).any():
        warn(
            "consumption-above-limit",
            "adaptive_forage gave a fish more than max_consumption, as PyPath's rule does once a "
            "prey has run out. Pass legacy=False for a rule that keeps to the limit.",
        )
    if isinstance(prey_available, Mapping):
        by_index = dict(zip(order, eaten.T, strict=True))
        return {index: shaped(by_index[index], shape) for index in offered}
    table = np.zeros((hunger.size, np.size(prey_available)))
    table[:, order] = eaten
    return table.reshape(*shape, table.shape[1])


def _by_group_index(prey: Any) -> dict[int, Floats]:
    if isinstance(prey, Mapping):
        return {
            whole_number("a key of prey_available", index, 0, 100_000): numbers(
                f"prey_available[{index}]", amount, 0
            )
            for index, amount in prey.items()
        }
    amounts = numbers("prey_available", prey, 0)
    if amounts.ndim != 1:
        raise InputError(
            f"prey_available has the shape {amounts.shape}. Give a flat array by group index, or "
            "a dict that has an array of amounts for each index."
        )
    return {index: np.asarray(amounts[index]) for index in np.flatnonzero(amounts).tolist()}


def _profitability_of(indices: list[int], is_present: Any, params: Any) -> Floats:
    values = read(params, "foraging")
    present = np.array(indices, int)[is_present]
    for name, by_index in values.items():
        if by_index.ndim != 1 or present.max(initial=-1) >= len(by_index):
            raise InputError(
                f"params.{name} has the shape {by_index.shape}. Give a number for each group "
                f"index from 0 to {present.max(initial=0)}."
            )
    worth = np.zeros(len(indices))
    worth[is_present] = profitability(*(by_index[present] for by_index in values.values()))
    return worth


def _landscape(adjacency: Any, habitat: Any, food: Any, predators: Any) -> dict[str, Any]:
    patches = numbers("habitat_quality", habitat, 0).size
    return survey(SpatialContext(adjacency, habitat, food, predators, max(patches, 1)), label="")
