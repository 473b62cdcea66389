"""The default model behind a group."""

import dataclasses
import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spelagent._core import Engine
from spelagent.base.arguments import whole_number
from spelagent.base.arrays import Floats
from spelagent.base.calendar import DAYS_PER_YEAR, MONTHS_PER_YEAR
from spelagent.base.errors import InputError
from spelagent.ecosim.arguments import Call, Outcome, number, refuse_unknown_keys, survey
from spelagent.ecosim.names import take_by_prey, under_our_names
from spelagent.model import Model
from spelagent.models.smelt.config import FISHING, NATURAL_MORTALITY, PREDATION
from spelagent.models.smelt.landscape import relative
from spelagent.simulation.config import LAST_YEAR
from spelagent.simulation.inputs import read_inputs
from spelagent.simulation.scenario import Scenario
from spelagent.simulation.time_loop import Simulation

STEPS_PER_YEAR = (12, 73, 365)
SLACK = 1e-9  # for times that rounding may have parted
ENV_FORCING = {
    "temperature": "temperature",
    "zoo_peak_day": "zooplankton_peak_day",
    "fishing_mortality": "fishing",
}
CAUSES = ("predation", "natural", "starved", "old_age", "fished", "removed")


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
        self.drivers = {name: given for name, given in drivers.items() if given is not None}
        Scenario.from_dict({"model": "smelt", "parameters": self.parameters})  # to fail early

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
        prey = {
            f"group_{j}": {"energy_density": self.energy[j], "handling_time": self.handling_time[j]}
            for j in (web.diet if web else range(self.n_groups))
        }
        return Scenario.from_dict(
            {
                "model": "smelt",
                "title": "Smelt in an Ecosim food web" if web else "Smelt as a PyPath group",
                "seed": self.seed,
                "start": datetime.date(year, 1, 1),
                "years": web.years if web else 1,
                "initial": {"biomass": biomass * patches, "n_agents": agents, **rates},
                "parameters": self.parameters,
                "options": {"steps_per_year": steps},
                "forcing": rates | drivers,
                "prey": prey,
                "patches": {"count": patches},
            }
        )


class Stock:
    """A smelt `Model` with `biomass` tonnes in each patch."""

    def __init__(
        self, recipe: Recipe, biomass: float, agents: int, start: Start, web: Web | None = None
    ) -> None:
        inputs = read_inputs(recipe.scenario(biomass, agents, start, web))
        self.prey = list(web.diet if web else range(recipe.n_groups))  # their group indices
        if web:
            diet = list(web.diet.values())
            in_the_web = {
                "consumption_rate": sum(diet) / biomass,
                "prey_energy_density": np.average(recipe.energy[self.prey], weights=diet),
            }
            inputs = dataclasses.replace(inputs, initial=inputs.initial | in_the_web)
        self.model = Model._around(Simulation.begin(inputs, threads=1))
        self.model._simulation.recorder.stop_listing_calls()  # the food web acts between steps
        self.n_groups, self.patches = recipe.n_groups, start.n_patches
        self.steps_per_year = start.steps_per_year
        self._functions = {name: f for name, f in recipe.drivers.items() if callable(f)}
        self._shares = [f"group_{j}_share" for j in self.prey]
        self.eaten = np.zeros(self.n_groups)  # in the last call that took a step [t]
        self.patch_biomass: Floats = self.engine.call("report", {})["biomass"]

    @property
    def engine(self) -> Engine:
        return self.model._simulation.engine

    @property
    def biomass(self) -> float:
        return float(self.patch_biomass.sum())

    def compute_step(self, call: Call) -> Outcome:
        """Run alone, on prey biomasses and a predation rate."""
        if "Ftime" in call.forcing:
            raise InputError(
                "Ecosim called a smelt group that was not attached. Use "
                "spelagent.ecosim.attach(scenario, group) instead of setting ibm_groups; only a "
                "group with legacy=True is installed that way."
            )
        steps = self._steps_in(call.dt)
        held = self._read_forcing(call.forcing)
        held |= {"food": float(call.prey.sum()), "predation": call.predation}
        held |= zip(self._shares, call.prey.tolist(), strict=True)
        self.survey(call.context)
        return self.advance(steps, held)

    def survey(self, context: Any) -> None:
        """Take in the patches' habitat, food and predators."""
        if context is None and self.patches == 1:
            return
        found = 1 if context is None else context.n_patches
        if found != self.patches:
            raise InputError(
                f"this call has {found} patch(es), but the group was set up with {self.patches}. "
                "Give every call a spatial_context, and initialize_from_ecosim its size in "
                "params={'n_patches': ...}."
            )
        landscape = survey(context)
        scaled = {name: relative(landscape[name]) for name in ("food", "predators")}
        self.engine.call("survey", landscape | scaled)

    def advance(self, steps: int, held: dict[str, Any]) -> Outcome:
        eaten, deaths, recruits = np.zeros(self.n_groups), 0.0, 0.0
        for _ in range(steps):
            time = (self.model.steps_taken + 0.5) / self.steps_per_year
            self.model.step(1, **{name: f(time) for name, f in self._functions.items()} | held)
            report, latest = self.engine.call("report", {}), self.model.latest
            self.patch_biomass = report["biomass"]
            eaten[self.prey] += report["eaten"]
            deaths += sum(latest[f"deaths_{cause}"] for cause in CAUSES)
            recruits += latest["recruits"]
        self.eaten = eaten
        by_patch = self.patch_biomass.copy() if self.patches > 1 else None
        return Outcome(self.biomass, eaten.copy(), deaths, recruits, by_patch)

    def yearly_demand(self) -> float:
        """Return what the fish could eat in a year at the next step's temperature [t]."""
        step = self.model.steps_taken
        if function := self._functions.get("temperature"):
            time = (step + 0.5) / self.steps_per_year
            temperature = self.model._checked("temperature", function(time))
        else:
            # After a series' last step it wraps round, and no step is left to use the answer.
            values = self.model._simulation.inputs.forcing["temperature"].values
            temperature = values[step % len(values)]
        demand = self.engine.call("yearly_demand", {"temperature": temperature})["demand"]
        return float(demand.sum())

    def columns(self) -> dict[str, NDArray[Any]]:
        """Return the agents under the names of PyPath's `SuperIndividual`."""
        agents = self.model.agents
        return {
            "id": agents["id"],
            "n_represented": agents["count"],
            "weight": agents["weight"],
            "length": agents["length"],
            "age": agents["age"] / DAYS_PER_YEAR,
            "energy_reserve": agents["gonad_weight"],
            "patch_idx": agents["patch"],
            "is_mature": agents["stage"].astype(bool),
            "sex": agents["sex"] - 1,  # PyPath has 0 for females, and 1 for males
        }

    def _steps_in(self, dt: float) -> int:
        steps = round(dt * self.steps_per_year)
        if steps < 1 or abs(dt * self.steps_per_year - steps) > SLACK * steps:
            raise InputError(
                f"dt is {dt:g}, which is not a whole number of the group's steps of "
                f"1/{self.steps_per_year} year. For other steps, give initialize_from_ecosim "
                "params={'dt': 1/73} or {'dt': 1/365}."
            )
        return steps

    def _read_forcing(self, forcing: Mapping[str, Any]) -> dict[str, Any]:
        refuse_unknown_keys("env_forcing", forcing, [*ENV_FORCING, "month"])
        step = self.model.steps_taken % self.steps_per_year
        # A step that straddles two twelfths of the year, or two calendar months, belongs to both.
        twelfths = {int((step + end) * 12 / self.steps_per_year) + 1 for end in (0, 1 - SLACK)}
        if "month" in forcing and forcing["month"] not in {*twelfths, self.model.date.month}:
            raise InputError(
                f"env_forcing['month'] is {forcing['month']}, but the group's clock, which started "
                f"on 1 January, is in month {self.model.date.month}. Leave 'month' out, or take "
                "the months in order."
            )
        return {ours: forcing[name] for name, ours in ENV_FORCING.items() if name in forcing}
