"""Eggs, larvae and recruits."""

import random
from typing import Any

from numpy.typing import ArrayLike

from spelagent._core import MOST_AGENTS
from spelagent.base.arguments import whole_number
from spelagent.ecosim.arguments import broadcast, numbers, temperatures, whole_numbers
from spelagent.ecosim.formulas import for_each_fish, formulas, read, shaped
from spelagent.ecosim.individuals import columns_of
from spelagent.ecosim.interface import SuperIndividual
from spelagent.ecosim.parameters import ReproductionParams


def calculate_fecundity(weight: ArrayLike, params: ReproductionParams) -> Any:
    """Return the eggs of one female of a weight [g], or 0 for a weight of 0 or less."""
    arrays = {"weight": numbers("weight", weight)}
    return for_each_fish("fecundity", read(params, "reproduction"), arrays)


def larval_survival_probability(
    spawn_day: ArrayLike, zoo_peak_day: ArrayLike, params: ReproductionParams
) -> Any:
    """Return the share of eggs that recruit, which is highest if spawning meets the plankton peak.

    Both are days of the year. As in PyPath, `larval_duration_days` is not added to `spawn_day`.
    """
    arrays = {
        "spawn_day": numbers("spawn_day", spawn_day),
        "zoo_peak_day": numbers("zoo_peak_day", zoo_peak_day),
    }
    return for_each_fish("larval_survival", read(params, "reproduction"), arrays)


def spawn(individual: Any, temperature: ArrayLike, params: ReproductionParams) -> Any:
    """Return the eggs of all the fish of a super-individual, or of each in a list or table.

    Only mature females lay, and only if the temperature [°C] and their `energy_reserve` reach the
    two thresholds. Nothing is taken from the fish.
    """
    names = ["n_represented", "weight", "energy_reserve", "is_mature", "sex"]
    arrays, shape = broadcast(
        columns_of(individual, names, "individual")
        | {"temperature": temperatures("temperature", temperature)}
    )
    each = for_each_fish("eggs", read(params, "reproduction"), arrays)
    return shaped(arrays["n_represented"] * each, shape)


def create_recruits(
    total_eggs: ArrayLike,
    spawn_day: ArrayLike,
    zoo_peak_day: ArrayLike,
    patch_idx: ArrayLike,
    next_id: int,
    params: ReproductionParams,
    n_super_individuals: int = 1,
) -> list[SuperIndividual]:
    """Return the larvae that survive from a brood, shared equally among new super-individuals.

    A brood that leaves less than one fish gives none. Arrays stand for several broods, whose
    recruits come in one list, with ids from `next_id` on. As in PyPath, sexes are drawn from
    Python's `random` module, so `random.seed` repeats them.
    """
    next_id = whole_number("next_id", next_id, 0, 2**53)
    members = whole_number("n_super_individuals", n_super_individuals, 1, MOST_AGENTS)
    broods, _ = broadcast(
        {
            "total_eggs": numbers("total_eggs", total_eggs, 0),
            "spawn_day": numbers("spawn_day", spawn_day),
            "zoo_peak_day": numbers("zoo_peak_day", zoo_peak_day),
            "patch_idx": whole_numbers("patch_idx", patch_idx, 0, 2**31 - 1),
        }
    )
    values = read(params, "reproduction")
    survivors = broods["total_eggs"] * for_each_fish("larval_survival", values, broods)
    body = {name: one.item() for name, one in formulas(values).call("recruit", {}).items()}
    shares = [
        (float(fish) / members, int(patch))
        for fish, patch in zip(survivors.ravel(), broods["patch_idx"].ravel(), strict=True)
        if fish >= 1
        for _ in range(members)
    ]
    return [
        SuperIndividual(
            id=new_id,
            n_represented=fish,
            length=values["recruit_length"],
            age=0.0,
            patch_idx=patch,
            is_mature=False,
            sex=random.choice((0, 1)),
            **body,
        )
        for new_id, (fish, patch) in enumerate(shares, next_id)
    ]
