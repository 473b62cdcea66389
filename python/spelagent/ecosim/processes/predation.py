"""Which fish the predators take."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spelagent.base.arrays import Floats
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import number, numbers
from spelagent.ecosim.formulas import for_each_fish, formulas, read
from spelagent.ecosim.individuals import columns_of, is_list, selected, with_field
from spelagent.ecosim.parameters import PredationParams


def size_selectivity(length: ArrayLike, params: PredationParams) -> Any:
    """Return how well predators like a length [cm]: a bell in log length, with its peak at 1.

    It is 0 for a length of 0 or less.
    """
    arrays = {"length": numbers("length", length)}
    return for_each_fish("selectivity", read(params, "predation"), arrays)


def distribute_mortality(
    individuals: Any, total_mortality_rate: float, dt: float, params: PredationParams
) -> Any:
    """Return the fish that each super-individual loses in `dt` years, at a rate [1/y].

    Rate × `dt` of all the fish die, in proportion to `n_represented` × `size_selectivity`. None
    loses more than it has, and the others do not make up for that. A list gives a list, and a
    table an array.
    """
    _, deaths = _fish_and_deaths(individuals, total_mortality_rate, dt, params)
    return deaths.tolist() if is_list(individuals) else deaths


def apply_predation_mortality(
    individuals: Any, total_mortality_rate: float, dt: float, params: PredationParams
) -> Any:
    """Return a copy of the list or table after `distribute_mortality`, without the empty ones."""
    fish, deaths = _fish_and_deaths(individuals, total_mortality_rate, dt, params)
    return selected(with_field(individuals, "n_represented", fish - deaths), fish > deaths)


def _fish_and_deaths(individuals: Any, rate: Any, dt: Any, params: Any) -> tuple[Floats, Floats]:
    columns = columns_of(individuals, ["n_represented", "length"])
    if np.ndim(columns["length"]) != 1:
        raise InputError(
            f"individuals has fields of the shape {columns['length'].shape}. Give the whole stock, "
            "as a list or as flat columns."
        )
    share = number("total_mortality_rate", rate) * number("dt", dt)
    deaths = formulas(read(params, "predation")).call("deaths", columns | {"share": share})
    return columns["n_represented"], deaths["values"]
