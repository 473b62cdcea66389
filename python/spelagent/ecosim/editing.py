"""Edits to a group's `individuals`, carried into the engine."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent.base.arrays import Mask
from spelagent.base.calendar import DAYS_PER_YEAR
from spelagent.base.errors import InputError, warn
from spelagent.ecosim.arguments import numbers, whole_numbers
from spelagent.ecosim.formulas import formulas
from spelagent.ecosim.individuals import Columns
from spelagent.model import Model
from spelagent.models.smelt.definition import FISH

MARGIN = 1e-9  # relative, for values that rounding may have parted
BOOKKEEPING = (FISH + "_first_row", FISH + "_next_id")


def pypath_columns(model: Model) -> Columns:
    """Return the default model's agents under the names of PyPath's `SuperIndividual`."""
    agents = model.agents
    return {
        "id": agents["id"],
        "n_represented": agents["count"],
        "weight": agents["weight"],
        "length": agents["length"],
        "age": agents["age"] / DAYS_PER_YEAR,
        "energy_reserve": model._simulation.engine.call("reserves", {})["values"],
        "patch_idx": agents["patch"],
        "is_mature": agents["stage"].astype(bool),
        "sex": agents["sex"] - 1,  # PyPath has 0 for females, and 1 for males
    }


def edited(model: Model, wanted: Columns) -> tuple[Model, Columns]:
    """Return a copy of `model` with the `wanted` fish, and their fields that follow from others.

    Fish are matched by id. The model's own editor sets them, so that the ledger stays true.
    """
    _check(model, wanted)
    before = pypath_columns(model)
    lives = wanted["n_represented"] > 0
    fish = {name: values[lives] for name, values in wanted.items()}
    is_new = ~np.isin(fish["id"], before["id"])
    changed = {name: is_new.copy() for name in fish}
    old_rows = _rows_of(fish["id"][~is_new], before["id"])
    for name, values in fish.items():
        changed[name][~is_new] = values[~is_new] != before[name][old_rows]

    model = copy.deepcopy(model)
    _make_room(model, fish, is_new)
    rows = _rows_of(fish["id"], model.agents["id"])
    attributes = _bodies(model, fish, changed, rows, is_new)
    attributes |= {"sex": fish["sex"] + 1, "patch": fish["patch_idx"]}
    for name, values in attributes.items():
        column = model.agents[name].astype(float)
        column[rows] = values
        model.agents.set(name, column)
    count = np.zeros(len(model.agents))
    count[rows] = fish["n_represented"]
    model.agents.set("count", count)

    after = pypath_columns(model)
    rows = _rows_of(fish["id"], after["id"])
    _compare(fish, {name: after[name][rows] for name in after}, changed, is_new)
    following = {}
    for name in ("weight", "age", "energy_reserve", "is_mature"):
        following[name] = wanted[name].astype(after[name].dtype)
        following[name][lives] = after[name][rows]
    return model, following


def _rows_of(ids: NDArray[Any], among: NDArray[Any]) -> NDArray[Any]:
    order = np.argsort(among)
    return order[np.searchsorted(among, ids, sorter=order)]


def _check(model: Model, wanted: Columns) -> None:
    ids, times = np.unique(wanted["id"], return_counts=True)
    if (times > 1).any():
        raise InputError(
            f"individuals has the id {ids[times > 1][0]:.0f} more than once. Give each its own."
        )
    numbers("individuals.n_represented", wanted["n_represented"], 0, 1e15)
    numbers("individuals.weight", wanted["weight"], 1e-6, 1e6)
    numbers("individuals.length", wanted["length"], 0.01, 1e3)
    whole_numbers("individuals.sex", wanted["sex"], 0, 1)
    last_patch = model.scenario["patches.count"] - 1
    whole_numbers("individuals.patch_idx", wanted["patch_idx"], 0, last_patch)
    numbers("individuals.age", wanted["age"], 0, model.scenario["parameters.life_span"])


def _make_room(model: Model, fish: Columns, is_new: Mask) -> None:
    """Add an empty agent for each new id, set the ages, and put the oldest first again."""
    engine, scenario = model._simulation.engine, model.scenario
    saved = engine.save()
    state = dict(saved)
    columns = [name for name in state if name.startswith(FISH) and name not in BOOKKEEPING]
    living = state[FISH + "fate"] == 0
    for name in columns:
        state[name] = np.pad(state[name][living], (0, int(is_new.sum())))
    state[FISH + "id"][living.sum() :] = fish["id"][is_new]

    steps_per_year = scenario["options.steps_per_year"]
    last_step = np.ceil((scenario["parameters.life_span"] - MARGIN) * steps_per_year) - 1
    ages = np.minimum(np.round(fish["age"] * steps_per_year), last_step)
    state[FISH + "_age"][_rows_of(fish["id"], state[FISH + "id"])] = ages
    order = np.argsort(-state[FISH + "_age"], kind="stable")
    # The rows of the dead go in front, where the engine skips them.
    for name in columns:
        state[name] = np.concatenate([saved[name][~living], state[name][order]])
    state[FISH + "_first_row"][0] = (~living).sum()
    state[FISH + "_next_id"] = np.maximum(
        state[FISH + "_next_id"], int(fish["id"].max(initial=-1)) + 1
    )
    engine.restore(state, engine.stop_reason())


def _bodies(
    model: Model, fish: Columns, changed: Columns, rows: NDArray[Any], is_new: Mask
) -> dict[str, Any]:
    """Return the engine's attributes of size, in the order in which they can be set."""
    species: Mapping[str, Any] = model.scenario["parameters"]
    engine, agents = formulas(species), model.agents
    by_reserve = changed["energy_reserve"] & ~changed["weight"]
    reserve = np.where(by_reserve, fish["energy_reserve"], 0)
    numbers("individuals.energy_reserve", reserve, 0, 1)
    arguments = {"length": fish["length"], "reserve": reserve}
    weight = engine.call("weight_with_reserve", arguments)["values"]
    weight = np.where(by_reserve, weight, fish["weight"])

    # In an adult, weight beyond what fits its length is gonad, until that is full.
    surplus = weight - engine.call("weight", arguments)["values"]
    full_gonad = weight * species["full_gonad"] / (1 + species["full_gonad"])
    gonad = np.where(agents["stage"][rows] == 1, np.clip(surplus, 0, full_gonad), 0)
    is_reweighed = by_reserve | changed["weight"]
    soma = np.where(is_reweighed, weight - gonad, agents["soma_weight"][rows])

    # A fish's own maximum length gives way, or the next step would shrink it again.
    a, b = (np.full(len(rows), species[f"length_{name}"]) for name in ("coefficient", "exponent"))
    fitting = engine.call("length", {"weight": soma, "a": a, "b": b})["values"] * (1 + MARGIN)
    limit = np.where(is_new, species["max_length"], agents["max_length"][rows])
    return {
        "max_length": np.max([limit, fish["length"], np.where(is_reweighed, fitting, 0)], axis=0),
        "length": fish["length"],
        "soma_weight": soma,
        "gonad_weight": np.where(is_reweighed, gonad, agents["gonad_weight"][rows]),
        "appetite": np.where(is_new, 1.0, agents["appetite"][rows]),
    }


def _compare(fish: Columns, found: Columns, changed: Columns, is_new: Mask) -> None:
    """Speak up where a field that follows from others was given another value."""
    maturity = changed["is_mature"] & (fish["is_mature"] != found["is_mature"])
    if (refused := maturity & ~is_new).any():
        raise InputError(
            f"the individual with id {fish['id'][refused][0]:.0f} has a new is_mature, but that "
            "follows from age in the default model. Put it back, and change its age or the "
            "parameter maturity_age."
        )
    gap = np.abs(fish["energy_reserve"] - found["energy_reserve"])
    for name, source, differs in (
        ("is_mature", "age", maturity),
        ("energy_reserve", "weight and length", changed["energy_reserve"] & (gap > MARGIN)),
    ):
        if differs.any():
            warn(
                "derived-field-not-set",
                f"{name} follows from {source} in the default model, so the value given for "
                f"{differs.sum()} of the individuals was not used. They now show the model's.",
            )
