"""What a default group is told before it has any fish, and the scenario that comes of it."""

import dataclasses
import datetime
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from spelagent.base.arguments import whole_number
from spelagent.base.calendar import MONTHS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import number, refuse_unknown_keys
from spelagent.ecosim.formulas import formulas
from spelagent.ecosim.names import (
    FIRST_SIZES,
    MIGRATION,
    PYPATH_VALUES,
    built_in_values,
    checked,
    profitability,
    take_by_prey,
    take_migration,
    under_our_names,
)
from spelagent.ecosim.processes.bioenergetics import allometric_length
from spelagent.models.smelt.config import FISHING, NATURAL_MORTALITY, PREDATION, Initial
from spelagent.simulation.config import LAST_YEAR
from spelagent.simulation.scenario import Scenario

STEPS_PER_YEAR = (12, 73, 365)
SLACK = 1e-9  # for times that rounding may have parted


@dataclasses.dataclass(frozen=True)
class Start:
    """The conditions in which the stock starts. Rates are per year."""

    n_patches: int = 1
    dt: float = 1 / MONTHS_PER_YEAR
    start_year: int = 2000
    predation_mortality: float = PREDATION
    other_mortality: float = NATURAL_MORTALITY
    fishing_mortality: float = FISHING

    @classmethod
    def from_params(cls, params: Mapping[str, Any]) -> "Start":
        refuse_unknown_keys("params", params, [field.name for field in dataclasses.fields(cls)])
        return cls(**params)

    @property
    def steps_per_year(self) -> int:
        for steps in STEPS_PER_YEAR:
            if abs(number("params['dt']", self.dt) * steps - 1) < SLACK:
                return steps
        raise InputError(f"params['dt'] is {self.dt:g}. Give 1/12, 1/73 or 1/365.")


@dataclasses.dataclass(frozen=True)
class Web:
    """What a food web adds to the start."""

    diet: dict[int, float]  # by group index [t/y]
    years: int


class Recipe:
    """What a group is told before it has any fish."""

    def __init__(
        self, n_groups: int, params: Any, seed: int | None, drivers: Mapping[str, Any]
    ) -> None:
        self.n_groups, self.seed = n_groups, 1 if seed is None else seed
        self.parameters = under_our_names(params)
        self.energy, self.handling_time = take_by_prey(self.parameters, n_groups)
        self.migration = take_migration(self.parameters)
        self.first_sizes = {
            name: self.parameters.pop(name) for name in FIRST_SIZES if name in self.parameters
        }
        if "vbgf_k_sd" in self.first_sizes:
            self.first_sizes.setdefault("vbgf_k_mean", PYPATH_VALUES["vbgf_k_mean"])
        self.drivers = {name: given for name, given in drivers.items() if given is not None}
        self.values()  # to fail early
        if not self.edible:
            raise InputError(
                "every prey has an energy_content or handling_time of 0, so none can be eaten. "
                "For a stock without food, give compute_step no prey."
            )

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.migration, self.first_sizes = MIGRATION, {}  # which earlier releases did not have
        vars(self).update(state)

    @property
    def edible(self) -> list[int]:
        """The group indices that the fish eat when they run alone."""
        return np.flatnonzero(profitability(self.energy, self.handling_time)).tolist()

    def parameters_in_force(self) -> dict[str, Any]:
        """Return the scenario's parameters. A recruit's weight alone also sets its length."""
        given = dict(self.parameters)
        if given.get("recruit_weight") is not None and "recruit_length" not in given:
            shape = {**built_in_values(), **given}
            given["recruit_length"] = allometric_length(
                checked("recruit_weight", given["recruit_weight"]),
                checked("a_length", shape["length_coefficient"]),
                checked("b_length", shape["length_exponent"]),
            )
        keys = {"model": "smelt", "parameters": given, "initial": self.first_sizes}
        return Scenario.from_dict(keys)["parameters"]

    def values(self) -> dict[str, Any]:
        """Return every parameter that is in force, under our names."""
        values = self.parameters_in_force()
        values["recruit_weight"] = formulas(values).call("recruit", {})["weight"].item()
        first_sizes = {name: Initial.model_fields[name].default for name in FIRST_SIZES}
        return values | first_sizes | self._besides_parameters()

    def with_params(self, params: Any) -> "Recipe":
        return Recipe(self.n_groups, params, self.seed, self.drivers)

    def with_changes(self, changes: dict[str, Any]) -> "Recipe":
        return self.with_params(self.parameters | self._besides_parameters() | changes)

    def _besides_parameters(self) -> dict[str, Any]:
        by_prey = {"energy_content": self.energy.copy(), "handling_time": self.handling_time.copy()}
        return by_prey | self.first_sizes | self.migration

    def prey(self, indices: Iterable[int]) -> dict[str, dict[str, float]]:
        return {
            f"group_{j}": {"energy_density": self.energy[j], "handling_time": self.handling_time[j]}
            for j in indices
        }

    def scenario(self, biomass: float, agents: int, start: Start, web: Web | None) -> Scenario:
        patches = whole_number("params['n_patches']", start.n_patches, 1, 100_000)
        year = whole_number("params['start_year']", start.start_year, 1, LAST_YEAR - 1)
        steps = start.steps_per_year
        rates = {
            "predation": start.predation_mortality,
            "natural_mortality": start.other_mortality,
            "fishing": start.fishing_mortality,
        }
        # Of a function, the scenario needs only the first year. Later steps are held one by one.
        drivers = {
            name: {"value": [given((k + 0.5) / steps) for k in range(steps)], "repeat": True}
            if callable(given)
            else given
            for name, given in self.drivers.items()
        }
        return Scenario.from_dict(
            {
                "model": "smelt",
                "title": "Smelt in an Ecosim food web" if web else "Smelt as a PyPath group",
                "seed": self.seed,
                "start": datetime.date(year, 1, 1),
                "years": web.years if web else 1,
                "initial": {
                    "biomass": biomass * patches,
                    "n_agents": agents,
                    **rates,
                    **self.first_sizes,
                },
                "parameters": self.parameters_in_force(),
                "options": {"steps_per_year": steps},
                "forcing": rates | drivers,
                "prey": self.prey(web.diet if web else self.edible),
                "patches": {"count": patches},
            }
        )
